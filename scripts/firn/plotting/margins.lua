-- What surrounds a frame: ticks, labels, title and colour bar, and the room that they need.
-- gnuplot's own margins count characters of the 10-point type, so they squeeze an inset and cut off a colour bar's
-- label; and a legend cannot be placed without knowing the frame's size.
local Axis = require "firn.plotting.axis"
local text = require "firn.plotting.text"

local margins = {}

---@class firn.Margins
---@field axes table with `x`, `y` and perhaps `y2` and `title`
---@field size number of the tick labels' type, in points
---@field box firn.Box inside the axes
---@field outer firn.Box with all that surrounds them
---@field ticks table<string, firn.Tick[]>
---@field bar? firn.Axis the colour bar's
---@field shares_x? boolean leaves the numbers and label of the x axis to a frame below

local LABEL = 1.1 -- an axis label's size over a tick label's
local BAR_WIDTH, BAR_GAP = 0.9, 0.8

---@param words? string
---@param size number
---@return number
local function label_room(words, size)
  return text.lines(words) * size * LABEL * text.LEADING
end

---The room beside an upright axis: its numbers, and then its label.
---@param axis? firn.Axis
---@param ticks firn.Tick[]
---@param size number
---@return number
local function side_room(axis, ticks, size)
  return axis and Axis.label_width(ticks, size) + 0.9 * size + label_room(axis.label, size) or 0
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
---@param axes table with `x`, `y` and perhaps `y2` and `title`
---@param outer firn.Box
---@param size number of the type
---@param bar? firn.Axis
---@return firn.Margins
function margins.layout(script, axes, outer, size, bar)
  local ticks, height = {}, (outer.top - outer.bottom) / size - 4
  for name, axis in pairs { y = axes.y, y2 = axes.y2, cb = bar } do
    ticks[name] = axis:ticks(height, false, script.as_text)
  end
  local right = side_room(axes.y2, ticks.y2, size)
    + (bar and (BAR_GAP + BAR_WIDTH) * size + side_room(bar, ticks.cb, size) or 0)
  local room = {
    left = side_room(axes.y, ticks.y, size) + 0.4 * size, right = right + 0.4 * size,
    bottom = 2.1 * size + label_room(axes.x.label, size), top = margins.title_room(axes.title, size),
  }
  ticks.x = axes.x:ticks((outer.right - outer.left - room.left - room.right) / size, true, script.as_text)
  room.right = math.max(room.right, Axis.label_width(ticks.x, size) / 2 + 0.4 * size)
  return {
    axes = axes, size = size, box = margins.shrink(outer, room), outer = outer, ticks = ticks, bar = bar,
  }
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

---How long a label may be that is centred on a place in a box.
---@param outer firn.Box
---@param middle number
---@param upright boolean
---@return number
local function span(outer, middle, upright)
  local low, high = upright and outer.bottom or outer.left, upright and outer.top or outer.right
  return 2 * math.min(middle - low, high - middle)
end

---@param script firn.Script
---@param layout firn.Margins
local function emit_bar(script, layout)
  local box, size, bar = layout.box, layout.size, layout.bar
  local left = box.right + side_room(layout.axes.y2, layout.ticks.y2, size) + BAR_GAP * size
  bar:emit(script, "cb", layout.ticks.cb,
    ('font ",%d" out nomirror scale 0.3,0.15 offset -0.6,0'):format(size))
  script:add("set colorbox vertical user origin %s size %s noborder",
    script:at(left, box.bottom), script:at(BAR_WIDTH * size, box.top - box.bottom))
  local x = left + BAR_WIDTH * size + side_room(bar, layout.ticks.cb, size) - label_room(bar.label, size) / 2
  local middle = (box.bottom + box.top) / 2
  script:caption(bar.label, x, middle, fitting(bar.label, span(layout.outer, middle, true), size), 90)
end

---@param script firn.Script
---@param layout firn.Margins
local function emit_labels(script, layout)
  local axes, box, size = layout.axes, layout.box, layout.size
  local middle = (box.bottom + box.top) / 2
  local centers = {
    x = { (box.left + box.right) / 2, box.bottom - 1.7 * size - label_room(axes.x.label, size) / 2 },
    y = { layout.outer.left + 0.4 * size + label_room(axes.y.label, size) / 2, middle },
    y2 = axes.y2 and {
      box.right + side_room(axes.y2, layout.ticks.y2, size) - label_room(axes.y2.label, size) / 2, middle,
    },
  }
  for _, name in ipairs { "x", "y", "y2" } do
    local label = axes[name] and not (name == "x" and layout.shares_x) and axes[name].label or ""
    if label ~= "" and script.as_text then
      script:add("set %slabel %s", name, script:label(label))
    elseif label ~= "" then
      local x, y, upright = centers[name][1], centers[name][2], name ~= "x"
      local room = span(layout.outer, upright and y or x, upright)
      script:caption(label, x, y, fitting(label, room, size), upright and 90 or 0)
    end
  end
end

---Starts a frame, and adds the commands for all that surrounds it.
---@param script firn.Script
---@param layout firn.Margins
function margins.emit(script, layout)
  local axes, ticks = layout.axes, layout.ticks
  script:frame(layout.box)
  if layout.shares_x and not script.as_text then
    for _, tick in ipairs(ticks.x) do tick.label = tick.label and "" end
  end

  ---@param right number in characters; gnuplot leaves more room by the axis than type this small needs
  ---@param up number
  ---@return string
  local function nudged(right, up)
    return script.as_text and "" or script.format('font ",%s" offset %s,%s', layout.size, right, up)
  end
  axes.x:emit(script, "x", ticks.x, nudged(0, 1 - 0.096 * layout.size / script.terminal.leading))
  axes.y:emit(script, "y", ticks.y, nudged(0.4, 0) .. (axes.y2 and " nomirror" or ""))
  if axes.y2 then axes.y2:emit(script, "y2", ticks.y2, nudged(-0.4, 0)) end
  emit_labels(script, layout)
  margins.title(script, axes.title, layout.box, layout.size)
  if layout.bar and not script.as_text then emit_bar(script, layout) end
end

return margins
