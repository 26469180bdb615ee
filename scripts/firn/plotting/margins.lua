-- What surrounds a frame: ticks, labels, title and colour bar, and the room that they need.
-- gnuplot's own margins count characters of the 10-point type, so they squeeze an inset and cut off a colour bar's
-- label; and a legend cannot be placed without knowing the frame's size.
local Axis = require "firn.plotting.axis"
local text = require "firn.plotting.text"

local margins = {}

---@class firn.Axes what a frame of curves and a map have in common; `lay_out` adds the last three
---@field x firn.Axis
---@field y firn.Axis
---@field y2? firn.Axis
---@field cb? firn.Axis the colour bar's
---@field title? string
---@field below? firn.Axes takes over the label of the x axis
---@field size number of the tick labels' type, in points
---@field box firn.Box inside the axes
---@field outer firn.Box with all that surrounds them
---@field ticks table<string, firn.Tick[]>

local LABEL = 1.1 -- an axis label's size over a tick label's
local LEADING = 1.25 -- the distance between its lines, as a share of its size
local BAR_WIDTH, BAR_GAP = 0.9, 0.8

---@param words? string
---@param size number
---@return number
local function label_room(words, size)
  return text.lines(words) * size * LABEL * LEADING
end

---The room beside an upright axis: its numbers, and then its label.
---@param axes firn.Axes
---@param name "y"|"y2"|"cb"
---@return number
local function side_room(axes, name)
  local axis, size = axes[name], axes.size
  return axis and Axis.label_width(axes.ticks[name], size) + 0.9 * size + label_room(axis.label, size) or 0
end

---A box less some room on each side, which leaves at least a third of it.
---@param box firn.Box
---@param room firn.Box
---@return firn.Box
function margins.shrink(box, room)
  local across = math.min(1, 0.67 * (box.right - box.left) / (room.left + room.right))
  local up = math.min(1, 0.67 * (box.top - box.bottom) / (room.top + room.bottom))
  return {
    left = box.left + room.left * across, right = box.right - room.right * across,
    bottom = box.bottom + room.bottom * up, top = box.top - room.top * up,
  }
end

---The room for a title.
---@param title? string
---@param size number
---@return number
function margins.title_room(title, size)
  return label_room(title, size) + 0.8 * size
end

---Lays out axes in a box.
---@param script firn.Script
---@param axes firn.Axes
---@param outer firn.Box
function margins.lay_out(script, axes, outer)
  local ticks, size = {}, axes.size
  axes.ticks, axes.outer = ticks, outer
  for name, axis in pairs { y = axes.y, y2 = axes.y2, cb = axes.cb } do
    ticks[name] = axis:ticks((outer.top - outer.bottom) / size - 4, false, script.as_text)
  end
  local right = side_room(axes, "y2") + margins.bar_room(axes)
  local room = {
    left = side_room(axes, "y") + 0.4 * size, right = right + 0.4 * size,
    bottom = 2.1 * size + label_room(axes.x.label, size), top = margins.title_room(axes.title, size),
  }
  ticks.x = axes.x:ticks((outer.right - outer.left - room.left - room.right) / size, true, script.as_text)
  room.right = math.max(room.right, Axis.label_width(ticks.x, size) / 2 + 0.4 * size)
  axes.box = margins.shrink(outer, room)
end

---The type for a label, made smaller where the label would be longer than its room.
---@param words string
---@param room number
---@param size number of the tick labels' type
---@return number
local function fitting(words, room, size)
  return math.max(size / 2, math.min(size * LABEL, room // math.max(1, text.width(words, 1))))
end

---Writes a title above a box.
---@param script firn.Script
---@param title? string
---@param box firn.Box
---@param size number
function margins.title(script, title, box, size)
  if text.lines(title) == 0 then return end
  if script.as_text then return script:add("set title %s", script:label(title)) end
  local middle = (box.left + box.right) / 2
  local room = 1.9 * math.min(script.width - middle, middle)
  local height = box.top + 0.3 * size + label_room(title, size) / 2
  script:caption(title, middle, height, fitting(title, room, size))
end

---Writes an axis' label, centred along the axis.
---@param script firn.Script
---@param axes firn.Axes
---@param name "x"|"y"|"y2"|"cb"
---@param edge number where its room ends: on the left for y, on the right for y2 and cb, at the top for x
local function add_label(script, axes, name, edge)
  local words, box, outer = axes[name].label or "", axes.box, axes.outer
  if words == "" then return end
  if script.as_text then return script:add("set %slabel %s", name, script:label(words)) end
  local across = edge + (name == "y" and 1 or -1) * label_room(words, axes.size) / 2
  local low, high = name == "x" and "left" or "bottom", name == "x" and "right" or "top"
  local middle = (box[low] + box[high]) / 2
  local size = fitting(words, 2 * math.min(middle - outer[low], outer[high] - middle), axes.size)
  if name == "x" then return script:caption(words, middle, across, size) end
  script:caption(words, across, middle, size, 90)
end

---The room to the right of a frame for its colour bar, whose ticks are chosen.
---@param axes firn.Axes
---@return number
function margins.bar_room(axes)
  return axes.cb and (BAR_GAP + BAR_WIDTH) * axes.size + side_room(axes, "cb") or 0
end

---Adds the commands for a frame's colour bar, if it has one.
---@param script firn.Script
---@param axes firn.Axes
function margins.emit_bar(script, axes)
  if script.as_text or not axes.cb then return end
  local box, size = axes.box, axes.size
  local left = box.right + side_room(axes, "y2") + BAR_GAP * size
  axes.cb:emit(script, "cb", axes.ticks.cb, ('font ",%d" out nomirror scale 0.3,0.15 offset -0.6,0'):format(size))
  script:add("set colorbox vertical user origin %s size %s noborder",
    script:at(left, box.bottom), script:at(BAR_WIDTH * size, box.top - box.bottom))
  add_label(script, axes, "cb", left + BAR_WIDTH * size + side_room(axes, "cb"))
end

---Starts a frame, and adds the commands for all that surrounds it.
---@param script firn.Script
---@param axes firn.Axes
function margins.emit(script, axes)
  local box, size, ticks = axes.box, axes.size, axes.ticks
  script:frame(box)

  ---@param right number in characters; gnuplot leaves more room by the axis than type this small needs
  ---@param up number
  ---@return string
  local function nudged(right, up)
    return script.as_text and "" or script.format('font ",%s" offset %s,%s', size, right, up)
  end
  axes.x:emit(script, "x", ticks.x, nudged(0, 1 - 0.096 * size / script.terminal.leading))
  axes.y:emit(script, "y", ticks.y, nudged(0.4, 0) .. (axes.y2 and " nomirror" or ""))
  if axes.y2 then axes.y2:emit(script, "y2", ticks.y2, nudged(-0.4, 0)) end
  if not axes.below then add_label(script, axes, "x", box.bottom - 1.7 * size) end
  add_label(script, axes, "y", axes.outer.left + 0.4 * size)
  if axes.y2 then add_label(script, axes, "y2", box.right + side_room(axes, "y2")) end
  margins.title(script, axes.title, box, size)
  margins.emit_bar(script, axes)
end

return margins
