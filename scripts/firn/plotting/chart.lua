-- A panel of curves: its main frame, with the legend, the insets and the residuals.
local Script = require "firn.plotting.script"
local colors = require "firn.plotting.colors"
local errors = require "firn.errors"
local frames = require "firn.plotting.frame"
local layers = require "firn.plotting.layers"
local margins = require "firn.plotting.margins"
local placement = require "firn.plotting.placement"
local text = require "firn.plotting.text"

local TYPE, INSET_TYPE = 10, 8 -- points
local RESIDUALS_SHARE = 0.24
local INSET_SIDES = { 0.52, 0.47, 0.42 } -- as shares of the frame; the first to hide nothing is taken
local INSET_LABEL = 0.7 -- the share of its height above which an inset names just the column
local LEGEND_ROW, LEGEND_SAMPLE, LEGEND_PADDING = 1.3, 3, 0.3 -- in sizes of the legend's type

local MARKERS = { 7, 5, 9, 13, 11, 6, 4, 8, 12, 10 } -- filled, then open: circle, square, triangles, diamond
local LAYER_MARKERS = { 7, 4, 9, 12, 11 } -- filled and open by turns, since their colours are the same
local DASHES = { "solid", "(5,4)", "(1,3)", "(7,3,1,3)", "(10,4)" }
local DASH_OF_STYLE = { dashed = 2, dotted = 3 }
local CHARACTERS = { "o", "x", "+", "#", "%", "&", "=" }

---@param box firn.Box
---@param share firn.Box
---@return firn.Box that share of the box
local function part_of(box, share)
  local width, height = box.right - box.left, box.top - box.bottom
  return {
    left = box.left + share.left * width, right = box.left + share.right * width,
    bottom = box.bottom + share.bottom * height, top = box.bottom + share.top * height,
  }
end

---@param entries firn.Series[]
---@param size number
---@return number width
---@return number height
local function legend_size(entries, size)
  local width = 0
  for _, entry in ipairs(entries) do
    width = math.max(width, text.width(entry.title:gsub("[\r\n]+", " "), size))
  end
  return width + (LEGEND_SAMPLE + 0.5) * size, (#entries * LEGEND_ROW + LEGEND_PADDING) * size
end

---Lays out a frame, and gives its lower part to the residuals.
---@param script firn.Script
---@param frame firn.Frame
---@param outer firn.Box
local function lay_out(script, frame, outer)
  margins.lay_out(script, frame, outer)
  local box, below = frame.box, frame.below
  if not below then return end
  margins.lay_out(script, below, outer)
  below.ticks = { x = frame.ticks.x, y = below.y:ticks(8, false, script.as_text) }
  if not script.as_text then
    frame.ticks.x = {}
    for i, tick in ipairs(below.ticks.x) do frame.ticks.x[i] = { value = tick.value, label = tick.label and "" } end
  end
  local top = box.bottom + RESIDUALS_SHARE * (box.top - box.bottom)
  box.left = math.max(box.left, below.box.left)
  below.box = { left = box.left, right = box.right, bottom = box.bottom, top = top }
  box.bottom = top + 0.6 * frame.size
end

---Raises the top of the y axes, if the first inset, or else the legend, has no clear place and that gives it one.
---@param script firn.Script
---@param panel table
---@param frame firn.Frame
---@param outer firn.Box
---@return firn.Occupancy
local function make_room(script, panel, frame, outer)
  local occupied, inset = placement.occupancy(frame), panel.inset and panel.inset[1]
  local is_to_place = inset and not inset.at or not inset and frame.legend[1] and type(panel.legend) ~= "string"
  if script.as_text or not is_to_place then return occupied end
  local width, height, most = INSET_SIDES[3], INSET_SIDES[3], 2 -- the last: how many times taller the axes may get
  if not inset then
    margins.lay_out(script, frame, outer)
    local box, wide, high = frame.box, legend_size(frame.legend, TYPE - 1)
    local tall = (box.top - box.bottom) * (frame.below and 0.97 - RESIDUALS_SHARE or 1)
    width, height, most = 1.05 * wide / (box.right - box.left), high / tall, 1.45
  end
  local _, clear = placement.emptiest(occupied, width, height)
  local factor, axes = placement.headroom(occupied, width, height), { frame.y, frame.y2 }
  if clear or factor > most or not (frame.y:is_open() and axes[#axes]:is_open()) then return occupied end
  for _, axis in ipairs(axes) do axis.high = axis:value(factor) end
  return placement.occupancy(frame)
end

---@param at? number[] the inset's option
---@param occupied firn.Occupancy
---@return firn.Box share of the main frame
local function place_inset(at, occupied)
  local box, clear = at and { left = at[1], bottom = at[2], right = at[1] + at[3], top = at[2] + at[4] }, at
  for _, side in ipairs(INSET_SIDES) do
    if not clear then box, clear = placement.emptiest(occupied, side, side) end
  end
  placement.take(occupied, box)
  return box
end

---Moves the frame aside for its legend, whose type shrinks until it fits.
---@param script firn.Script
---@param frame firn.Frame
---@return { left: number, top: number } corner
---@return number size of the type
local function place_outside(script, frame)
  local outer, box, width, height = frame.outer, frame.box, legend_size(frame.legend, 1)
  local tall = box.top - box.bottom -- gnuplot breaks a longer legend into columns, which would leave the picture
  local room = math.min(0.4 * (outer.right - outer.left) / width, tall / height)
  local size = math.max(5, math.min(frame.size - 1, math.floor(room)))
  local most = math.max(1, math.floor((tall / math.max(size, script.terminal.smallest) - LEGEND_PADDING) / LEGEND_ROW))
  if #frame.legend > most then
    errors.warn("the legend has room for %d of its %d entries; option 'size' makes a larger picture", most,
      #frame.legend)
    frame.legend = { table.unpack(frame.legend, 1, most) }
  end
  local left = outer.right - math.min(width * size, (outer.right - outer.left) / 2)
  lay_out(script, frame, { left = outer.left, right = left + 2, bottom = outer.bottom, top = outer.top })
  return { left = left, top = box.top }, size
end

---Puts the legend where it is asked for, or where it hides nothing, or else beside the frame.
---@param script firn.Script
---@param frame firn.Frame
---@param wanted string|boolean|nil the option
---@param occupied firn.Occupancy
---@return string command
local function place_legend(script, frame, wanted, occupied)
  if script.as_text then return "set key below horizontal Left reverse samplen 2" end
  local box, size = frame.box, frame.size - 1
  local width, height = legend_size(frame.legend, size)
  width, height = width / (box.right - box.left), height / (box.top - box.bottom)
  local corner
  local share, clear = placement.emptiest(occupied, width, height)
  if wanted == "outside" or type(wanted) ~= "string" and not clear then
    corner, size = place_outside(script, frame)
  else
    corner = part_of(box, type(wanted) == "string" and placement.box(wanted, width, height) or share)
  end
  return Script.format('set key at %s left top vertical maxcols 1 Left reverse samplen 2 spacing %s font ",%s"',
    script:at(corner.left, corner.top), LEGEND_ROW / script.terminal.leading, size)
end

---@param script firn.Script
---@param one firn.Series
---@param scale number of lines and markers
---@return string
local function style_clause(script, one, scale)
  local style = one.style:find "points" and one.style or "lines"
  if script.as_text then
    local character = Script.quote(CHARACTERS[(one.pen - 1) % #CHARACTERS + 1])
    local marker = style == "lines" and "" or " pointtype " .. character
    return ("with %s linetype %d%s"):format(style, (one.pen - 1) % 7 + 1, marker)
  end
  local words = Script.format("with %s linecolor %s linewidth %s", style, one.color,
    (style == "points" and 0.7 or one.width or 1.3) * scale)
  if style ~= "points" then
    words = words .. " dashtype " .. DASHES[((DASH_OF_STYLE[one.style] or one.dash or 1) - 1) % #DASHES + 1]
  end
  if style == "lines" then return words end
  local shrink = one.x and #one.x > 400 and 0.5 or one.x and #one.x > 100 and 0.7 or 1
  local markers = one.marker and LAYER_MARKERS or MARKERS
  return Script.format("%s pointtype %s pointsize %s", words,
    markers[((one.marker or one.pen) - 1) % #markers + 1], script.terminal.marker * scale * shrink)
end

---Columns x and y, then the ends of the error bar. A missing point breaks the curve.
---@param script firn.Script
---@param one firn.Series
---@param axis firn.Axis
---@return string? name nil if no point is left
local function data_of(script, one, axis)
  local any = false -- gnuplot 5.4.4 may crash on a block with no point
  for i = 1, #one.x do any = any or one.x[i] == one.x[i] end
  return any and script:data(function(row)
    for i = 1, #one.x do
      local x, y = one.x[i], one.y[i]
      if x ~= x then
        row()
      elseif one.error then
        local low, high = y - one.error[i], y + one.error[i]
        row(x, y, axis:admits(low) and low or math.min(y, axis.low), high)
      else
        row(x, y)
      end
    end
  end) or nil
end

---Adds the command that draws a frame's series and its legend. Errors go first: bars under points, a band under a line.
---@param script firn.Script
---@param frame firn.Frame
local function emit_plot(script, frame)
  local scale, sources = frame.size / TYPE, {}
  script:add("set errorbars %s\nset pointintervalbox 0", script.as_text and 0 or 0.5)
  for _, one in ipairs(frame.series) do
    local data, axes = data_of(script, one, one.second and frame.y2 or frame.y), one.second and "x1y2" or "x1y1"
    sources[one] = data and ("%s using 1:2 axes %s"):format(data, axes)
    if data and one.error and one.style:find "points" then
      script:plot("%s using 1:2:3:4 axes %s with yerrorbars %s notitle", data, axes, script.as_text
        and "linetype 0 pointtype 0" or Script.format("linecolor %s linewidth %s pointtype -1", one.color, 0.7 * scale))
    elseif data and one.error and not script.as_text then
      script:plot("%s using 1:3:4 axes %s with filledcurves fillcolor %s fillstyle transparent solid 0.25 noborder "
        .. "notitle", data, axes, one.color)
    end
  end
  for _, one in ipairs(frame.series) do
    if sources[one] then script:plot("%s %s notitle", sources[one], style_clause(script, one, scale)) end
  end
  for _, entry in ipairs(frame.legend) do
    script:plot("keyentry %s title %s", style_clause(script, entry, scale),
      script:label((script.as_text and " " or "") .. entry.title:gsub("[\r\n]+", " ")))
  end
  if frame.cb and not script.as_text then -- gnuplot shows the bar only if something uses the palette
    script:plot "keyentry with lines linecolor palette fraction 0 notitle"
  end
end

---Draws a frame in a box, with its legend and its residuals.
---@param script firn.Script
---@param frame firn.Frame
---@param outer firn.Box
---@param legend string|boolean|nil the option
---@param occupied firn.Occupancy
local function draw_frame(script, frame, outer, legend, occupied)
  lay_out(script, frame, outer)
  local key = frame.legend[1] and place_legend(script, frame, legend, occupied)
  for _, part in ipairs { frame, frame.below } do
    margins.emit(script, part)
    script:add(colors.CURVE_PALETTE)
    if part.legend[1] then script:add(key) end
    if part.size == INSET_TYPE and not script.as_text then
      script:add("set object rectangle from graph 0,0 to graph 1,1 behind fillcolor rgb 'white' "
        .. "fillstyle solid noborder")
    end
    for _, note in ipairs(part.notes or {}) do
      local x, y = note[1], note[2]
      if x >= part.x.low and x <= part.x.high and y >= part.y.low and y <= part.y.high then
        script:add('set label %s at first %s,%s center font ",%s" front', script:label(note[3]), Script.real(x),
          Script.real(y), part.size)
      end
    end
    emit_plot(script, part)
  end
end

---@param script firn.Script
---@param inset table its options
---@param panel table
---@param box firn.Box
---@param pens firn.Pens the panel's
local function draw_inset(script, inset, panel, box, pens)
  if not (inset.data or inset.fit or inset.y or inset.y2 or inset.layers) then
    for _, name in ipairs { "data", "fit", "y", "layers", "vs", "by", "style", "color" } do
      inset[name] = inset[name] or panel[name]
    end
  elseif not inset.layers then
    layers.inherit(inset, panel)
  end
  inset.legend = inset.legend or false
  -- With no colour to match, the markers start again.
  local frame = frames.new(inset, INSET_TYPE, script.as_text, not inset.color and pens or nil)
  local is_long = text.width(frame.y.label or "", INSET_TYPE) > INSET_LABEL * (box.top - box.bottom)
  if is_long and not inset.ylabel then frame.y.label = frame.y_columns end
  frame.cb = nil
  draw_frame(script, frame, box, inset.legend, placement.occupancy(frame))
end

---Draws a panel of curves.
---@param script firn.Script
---@param panel table its options
---@param outer firn.Box
local function draw(script, panel, outer)
  local frame, shares = frames.new(panel, TYPE, script.as_text), {}
  local occupied = make_room(script, panel, frame, outer)
  for i, inset in ipairs(panel.inset or {}) do shares[i] = place_inset(inset.at, occupied) end
  draw_frame(script, frame, outer, panel.legend, occupied)
  for i, inset in ipairs(panel.inset or {}) do
    draw_inset(script, inset, panel, part_of(frame.box, shares[i]), frame.pens)
  end
end

return draw
