-- A panel of curves: its main frame, with the legend, the insets and the residuals.
local Axis = require "firn.plotting.axis"
local Script = require "firn.plotting.script"
local colors = require "firn.plotting.colors"
local errors = require "firn.errors"
local frames = require "firn.plotting.frame"
local layers = require "firn.plotting.layers"
local margins = require "firn.plotting.margins"
local placement = require "firn.plotting.placement"
local series = require "firn.plotting.series"
local text = require "firn.plotting.text"

local chart = {}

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

---@param script firn.Script
---@param frame firn.Frame
---@param outer firn.Box
---@param size number
---@return firn.Margins
local function lay_out(script, frame, outer, size)
  local scale = size == TYPE and frame.scale
  local bar = scale and Axis.new(scale.label, false, { scale.low, scale.high }):fix_range(0) or nil
  return margins.layout(script, frame, outer, size, bar)
end

---Raises the top of the y axes, if a box has no clear place and that gives it one.
---@param frame firn.Frame
---@param occupied firn.Occupancy
---@param width number as a share of the frame
---@param height number
---@param most number how many times taller the axes may get
---@return firn.Occupancy
local function make_room(frame, occupied, width, height, most)
  local _, clear = placement.emptiest(occupied, width, height)
  local factor, axes = placement.headroom(occupied, width, height), { frame.y, frame.y2 }
  if clear or factor > most or not (frame.y:is_open() and axes[#axes]:is_open()) then return occupied end
  for _, axis in ipairs(axes) do axis.high = axis:value(factor) end
  return placement.occupancy(frame)
end

---Makes room for the first inset, or else for the legend, unless their positions are given.
---@param script firn.Script
---@param panel table
---@param frame firn.Frame
---@param outer firn.Box
---@return firn.Occupancy
local function reserve_room(script, panel, frame, outer)
  local occupied, inset = placement.occupancy(frame), panel.inset and panel.inset[1]
  if script.as_text or inset and inset.at then return occupied end
  if inset then return make_room(frame, occupied, INSET_SIDES[3], INSET_SIDES[3], 2) end
  if not frame.legend[1] or panel.legend == false or type(panel.legend) == "string" then return occupied end
  local box, width, height = lay_out(script, frame, outer, TYPE).box, legend_size(frame.legend, TYPE - 1)
  local tall = (box.top - box.bottom) * (panel.residuals and 0.97 - RESIDUALS_SHARE or 1)
  return make_room(frame, occupied, 1.05 * width / (box.right - box.left), height / tall, 1.45)
end

---@param inset table its options
---@param occupied firn.Occupancy
---@return firn.Box share of the main frame
local function place_inset(inset, occupied)
  local at, box, clear = inset.at, nil, false
  if at then box = { left = at[1], bottom = at[2], right = at[1] + at[3], top = at[2] + at[4] } end
  for _, side in ipairs(at and {} or INSET_SIDES) do
    if not clear then box, clear = placement.emptiest(occupied, side, side) end
  end
  placement.take(occupied, box)
  return box
end

---@class firn.Legend
---@field entries firn.Series[]
---@field size number of its type
---@field left number
---@field top number

---Moves the frame aside for a legend, whose type shrinks until it fits.
---@param script firn.Script
---@param layout firn.Margins
---@param legend firn.Legend
---@return firn.Margins
local function place_outside(script, layout, legend)
  local outer, box = layout.outer, layout.box
  local width, height = legend_size(legend.entries, 1)
  local tall = box.top - box.bottom -- gnuplot breaks a longer legend into columns, which would leave the picture
  local room = math.min(0.4 * (outer.right - outer.left) / width, tall / height)
  legend.size = math.max(5, math.min(legend.size, math.floor(room)))
  local row_size = math.max(legend.size, script.terminal.smallest)
  local most = math.max(1, math.floor((tall / row_size - LEGEND_PADDING) / LEGEND_ROW))
  if #legend.entries > most then
    errors.warn("the legend has room for %d of its %d entries; option 'size' makes a larger picture", most,
      #legend.entries)
    legend.entries = { table.unpack(legend.entries, 1, most) }
  end
  legend.left = outer.right - math.min(width * legend.size, (outer.right - outer.left) / 2)
  legend.top = box.top
  local narrower = { left = outer.left, right = legend.left + 2, bottom = outer.bottom, top = outer.top }
  return lay_out(script, layout.axes, narrower, layout.size)
end

---Puts the legend where it is asked for, or where it hides nothing, or else beside the frame.
---@param script firn.Script
---@param layout firn.Margins
---@param wanted string|boolean|nil the option
---@param occupied firn.Occupancy
---@return firn.Margins
---@return firn.Legend
local function place_legend(script, layout, wanted, occupied)
  local legend = { entries = wanted ~= false and layout.axes.legend or {}, size = layout.size - 1 }
  if #legend.entries == 0 or script.as_text then return layout, legend end
  local box, width, height = layout.box, legend_size(legend.entries, legend.size)
  width, height = width / (box.right - box.left), height / (box.top - box.bottom)
  local share, clear = placement.emptiest(occupied, width, height)
  if wanted == "outside" or type(wanted) ~= "string" and not clear then
    return place_outside(script, layout, legend), legend
  end
  local place = part_of(box, type(wanted) == "string" and placement.box(wanted, width, height) or share)
  legend.left, legend.top = place.left, place.top
  return layout, legend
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

---Bars under points, a band under a line.
---@param script firn.Script
---@param one firn.Series
---@param scale number
---@return string? columns
---@return string? clause
local function error_clause(script, one, scale)
  if one.style:find "points" then
    return "1:2:3:4", script.as_text and "with yerrorbars linetype 0 pointtype 0"
      or Script.format("with yerrorbars linecolor %s linewidth %s pointtype -1", one.color, 0.7 * scale)
  elseif not script.as_text then
    return "1:3:4", ("with filledcurves fillcolor %s fillstyle transparent solid 0.25 noborder")
      :format(one.color)
  end
end

---Adds the command that draws a frame's series and its legend.
---@param script firn.Script
---@param frame firn.Frame
---@param legend firn.Series[]
---@param scale number of lines and markers
---@param bar boolean whether to show the colour bar
local function emit_plot(script, frame, legend, scale, bar)
  local under, over = {}, {}
  for _, one in ipairs(frame.series) do
    local data = data_of(script, one, one.second and frame.y2 or frame.y)
    local axes = one.second and "x1y2" or "x1y1"
    if data then
      local columns, words = nil, nil
      if one.error then columns, words = error_clause(script, one, scale) end
      if columns then
        under[#under + 1] = ("%s using %s axes %s %s notitle"):format(data, columns, axes, words)
      end
      over[#over + 1] = ("%s using 1:2 axes %s %s notitle"):format(data, axes, style_clause(script, one, scale))
    end
  end
  for _, entry in ipairs(legend) do
    over[#over + 1] = ("keyentry %s title %s"):format(style_clause(script, entry, scale),
      script:label((script.as_text and " " or "") .. entry.title:gsub("[\r\n]+", " ")))
  end
  if bar and not script.as_text then -- gnuplot shows the bar only if something uses the palette
    over[#over + 1] = "keyentry with lines linecolor palette fraction 0 notitle"
  end
  table.move(over, 1, #over, #under + 1, under)
  script:add("set errorbars %s\nset pointintervalbox 0", script.as_text and 0 or 0.5)
  script:add("plot %s", table.concat(under, ", \\\n  "))
end

---@param script firn.Script
---@param layout firn.Margins
---@param legend? firn.Legend
local function emit(script, layout, legend)
  local entries = legend and legend.entries or {}
  margins.emit(script, layout)
  script:add(colors.CURVE_PALETTE)
  if entries[1] and script.as_text then
    script:add "set key below horizontal Left reverse samplen 2"
  elseif entries[1] then
    script:add('set key at %s left top vertical maxcols 1 Left reverse samplen 2 spacing %s font ",%s"',
      script:at(legend.left, legend.top), LEGEND_ROW / script.terminal.leading, legend.size)
  end
  if layout.size == INSET_TYPE and not script.as_text then
    script:add("set object rectangle from graph 0,0 to graph 1,1 behind "
      .. "fillcolor rgb 'white' fillstyle solid noborder")
  end
  emit_plot(script, layout.axes, entries, layout.size / TYPE, layout.bar ~= nil)
end

---Gives the lower part of a layout to its residuals.
---@param script firn.Script
---@param main firn.Margins
---@return firn.Margins
local function split_for_residuals(script, main)
  local box, frame = main.box, frames.of_residuals(main.axes)
  local below = margins.layout(script, frame, main.outer, main.size)
  local top = box.bottom + RESIDUALS_SHARE * (box.top - box.bottom)
  below.ticks.y = frame.y:ticks(8, false, script.as_text)
  below.ticks.x = {}
  for i, tick in ipairs(main.ticks.x) do below.ticks.x[i] = { value = tick.value, label = tick.label } end
  box.left = math.max(box.left, below.box.left)
  below.box = { left = box.left, right = box.right, bottom = box.bottom, top = top }
  box.bottom, main.shares_x = top + 0.6 * main.size, true
  return below
end

---@param script firn.Script
---@param inset table its options
---@param panel table
---@param box firn.Box
---@param pen_for fun(owner: any, name: string): integer
local function draw_inset(script, inset, panel, box, pen_for)
  if not (inset.data or inset.fit or inset.y or inset.y2 or inset.layers) then
    inset.fit, inset.layers, inset.style = panel.fit, panel.layers, inset.style or panel.style
    inset.data, inset.y, inset.vs = panel.data, panel.y, inset.vs or panel.vs
    inset.by, inset.color = inset.by or panel.by, inset.color or panel.color
  elseif not inset.layers then
    layers.inherit(inset, panel)
  end
  if inset.color then pen_for = series.pens() end -- with no colour to match, the markers start again
  local frame = frames.new(inset, pen_for, script.as_text)
  local is_long = text.width(frame.y.label or "", INSET_TYPE) > INSET_LABEL * (box.top - box.bottom)
  if is_long and not inset.ylabel then frame.y.label = frame.y_columns end
  emit(script, place_legend(script, lay_out(script, frame, box, INSET_TYPE), inset.legend or false,
    placement.occupancy(frame)))
end

---Draws a panel of curves.
---@param script firn.Script
---@param panel table its options
---@param outer firn.Box
function chart.draw(script, panel, outer)
  local pen_for, shares = series.pens(), {}
  local frame = frames.new(panel, pen_for, script.as_text)
  local occupied = reserve_room(script, panel, frame, outer)
  for i, inset in ipairs(panel.inset or {}) do shares[i] = place_inset(inset, occupied) end
  local layout = lay_out(script, frame, outer, TYPE)
  local below = panel.residuals and split_for_residuals(script, layout)
  local final, legend = place_legend(script, layout, panel.legend, occupied)
  if below and final ~= layout then below = split_for_residuals(script, final) end
  emit(script, final, legend)
  if below then emit(script, below) end
  for i, inset in ipairs(panel.inset or {}) do
    draw_inset(script, inset, panel, part_of(final.box, shares[i]), pen_for)
  end
end

return chart
