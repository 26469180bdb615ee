-- The `plot` command for a frame: each series' data and how gnuplot is to draw it.
local Script = require "firn.plotting.script"

local strokes = {}

local MARKERS = { 7, 5, 9, 13, 11, 6, 4, 8, 12, 10 } -- filled, then open: circle, square, triangles, diamond
local LAYER_MARKERS = { 7, 4, 9, 12, 11 } -- filled and open by turns, since their colours are the same
local DASHES = { "solid", "(5,4)", "(1,3)", "(7,3,1,3)", "(10,4)" }
local DASH_OF_STYLE = { dashed = 2, dotted = 3 }
local CHARACTERS = { "o", "x", "+", "#", "%", "&", "=" }

---@param script firn.Script
---@param one firn.Series
---@param scale number of lines and markers
---@return string
local function look(script, one, scale)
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
  local crowding = one.x and #one.x > 400 and 0.5 or one.x and #one.x > 100 and 0.7 or 1
  local markers = one.marker and LAYER_MARKERS or MARKERS
  return Script.format("%s pointtype %s pointsize %s", words,
    markers[((one.marker or one.pen) - 1) % #markers + 1], script.terminal.marker * scale * crowding)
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
---@return string? look
local function error_look(script, one, scale)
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
function strokes.plot(script, frame, legend, scale, bar)
  local under, over = {}, {}
  for _, one in ipairs(frame.series) do
    local data = data_of(script, one, one.second and frame.y2 or frame.y)
    local axes = one.second and "x1y2" or "x1y1"
    if data then
      local columns, words = nil, nil
      if one.error then columns, words = error_look(script, one, scale) end
      if columns then
        under[#under + 1] = ("%s using %s axes %s %s notitle"):format(data, columns, axes, words)
      end
      over[#over + 1] = ("%s using 1:2 axes %s %s notitle"):format(data, axes, look(script, one, scale))
    end
  end
  for _, entry in ipairs(legend) do
    over[#over + 1] = ("keyentry %s title %s"):format(look(script, entry, scale),
      script:label((script.as_text and " " or "") .. entry.title:gsub("[\r\n]+", " ")))
  end
  if bar and not script.as_text then -- gnuplot shows the bar only if something uses the palette
    over[#over + 1] = "keyentry with lines linecolor palette fraction 0 notitle"
  end
  table.move(over, 1, #over, #under + 1, under)
  script:add("set errorbars %s\nset pointintervalbox 0", script.as_text and 0 or 0.5)
  script:add("plot %s", table.concat(under, ", \\\n  "))
end

return strokes
