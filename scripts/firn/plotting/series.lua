-- Turns a layer into series, each the points of one curve with its style: its data by group, and its fits with
-- their components and residuals.
local Axis = require "firn.plotting.axis"
local colors = require "firn.plotting.colors"
local curves = require "firn.tables.curves"
local errors = require "firn.errors"
local text = require "firn.plotting.text"

local series = {}

---@class firn.Series
---@field x number[]
---@field y number[]
---@field error? number[]
---@field second? boolean whether it goes on the second y axis
---@field style string as the option
---@field color string in gnuplot's words
---@field pen integer picks the marker, and the character in a terminal
---@field dash? integer
---@field marker? integer picks the marker instead, where it tells layers apart
---@field width? number of the line, in points
---@field title? string in the legend
---@field row? firn.Row its values in the columns grouped by
---@field noautoscale? boolean it does not widen the axes
---@field common? boolean the legend shows it once, in black, for all groups

---Each curve's pen by its name, so that it keeps its colour in every layer and inset of a panel.
---@alias firn.Pens { count: integer, [string]: integer }

local DIGITS = { "%.4g", "%.8g", "%.17g" }
local FIELD_AT = { ["B"] = 1, ["B\0series"] = 1, ["series\0B"] = 2 } -- in the groupings of a measurement
local MOST_CURVES = 1000
local MOST_IN_LEGEND = 12 -- above this, numbered curves get a colour bar
local FEW_POINTS = 12
local CURVE_POINTS = 300
local SURROUNDINGS = 0.25 -- how much data shows on each side of the fitted range, as a share of it

---@param layer firn.Layer
---@param name string of a column
---@param rows integer[]
---@return number[]
local function gather(layer, name, rows)
  local column, values = curves.numbers(layer.data, name), {}
  for i, row in ipairs(rows) do values[i] = column[row] + 0.0 end
  return values
end

---Computed curves are lines; measured, fitted and scattered data are points.
---@param layer firn.Layer
---@param x number[]
---@return string
local function natural_style(layer, x)
  if layer.fits[1] or layer.data.meta.unit or layer.errors and not layer.data.meta.method then return "points" end
  local rises, falls = true, true
  for i = 2, #x do
    if x[i] <= x[i - 1] then rises = false end
    if x[i] >= x[i - 1] then falls = false end
  end
  if not (rises or falls) then return "points" end
  return #x <= FEW_POINTS and "linespoints" or "lines"
end

---@param layer firn.Layer
---@param rows integer[]
---@return number[]? errors nil where there is none above 0
local function errors_of(layer, rows)
  if not layer.errors then return nil end
  local values, any = gather(layer, layer.errors, rows), false
  for i, value in ipairs(values) do
    if value < 0 then
      errors.raise("row %d of column %s must be an error of at least 0, got %s", rows[i],
        errors.describe(layer.errors), value)
    end
    values[i] = value <= 1e300 and value or 0
    any = any or values[i] > 0
  end
  return any and values or nil
end

---The colour bar for a layer of many numbered curves. A frame has one, which layers grouped alike share.
---@param layer firn.Layer
---@param parts firn.CurveRows[]
---@param frame firn.Frame gets the bar, if it has none
---@return firn.Axis?
local function bar_for(layer, parts, frame)
  if #parts <= MOST_IN_LEGEND or #layer.by > 1 or layer.color then return nil end
  local bar = Axis.new(text.column_label(layer.data, layer.by[1]))
  for _, part in ipairs(parts) do
    if type(part.values[1]) ~= "number" or not bar:admits(part.values[1]) then return nil end
    bar:include(part.values[1])
  end
  frame.cb = frame.cb or bar
  return frame.cb.label == bar.label and frame.cb or nil
end

---Puts a measurement's curves in the order of its reports: by series, then by rising field.
---@param by string[]
---@param parts firn.CurveRows[]
local function sort_by_field(by, parts)
  local at, ranks, first = FIELD_AT[table.concat(by, "\0")], {}, {}
  if not (at and parts[1] and type(parts[1].values[at]) == "number") then return end
  for i, part in ipairs(parts) do
    local other = tostring(part.values[3 - at])
    first[other] = first[other] or i
    ranks[part] = first[other]
  end
  table.sort(parts, function(a, b)
    if ranks[a] ~= ranks[b] then return ranks[a] < ranks[b] end
    local left, right = a.values[at], b.values[at]
    return left < right or left == left and right ~= right
  end)
end

---A layer's series, one for each group.
---@param layer firn.Layer
---@param frame firn.Frame
---@return firn.Series[]
function series.of_data(layer, frame)
  local parts = curves.split(layer.data, layer.by)
  if #parts > MOST_CURVES then
    errors.raise("grouping by '%s' gives %d curves; the limit is %d (option 'z' draws a map)",
      table.concat(layer.by, "', '"), #parts, MOST_CURVES)
  end
  sort_by_field(layer.by, parts)
  local choices = {}
  for i, part in ipairs(parts) do -- a group's name has as many digits as it takes to tell it apart
    choices[i] = {}
    for way, format in ipairs(DIGITS) do choices[i][way] = text.group(layer.data, layer.by, part.values, format) end
  end
  local bar, pens, is_grouped, list = bar_for(layer, parts, frame), frame.pens, #layer.by > 0, {}
  for i, name in ipairs(text.distinct(choices)) do
    local part, row = parts[i], {}
    for k, column in ipairs(layer.by) do row[column] = part.values[k] end
    local key = is_grouped and "group " .. name or ("%p %s"):format(layer.data, layer.y)
    if not pens[key] then pens[key], pens.count = pens.count + 1, pens.count + 1 end
    local shade = bar and bar:fraction(part.values[1]) or #parts > colors.DISTINCT and (i - 1) / (#parts - 1)
    local title = layer.label or layer.label == nil and layer.fits[1] and "data"
    if is_grouped then title = not bar and layer.label ~= false and name end
    local x = gather(layer, layer.vs, part.rows)
    list[i] = {
      x = x, y = gather(layer, layer.y, part.rows), error = errors_of(layer, part.rows), second = layer.second,
      style = layer.style or natural_style(layer, x), row = row, pen = pens[key], title = title or nil,
      color = layer.color or shade and colors.shade(shade) or colors.distinct(pens[key]),
    }
  end
  return list
end

---@param low number
---@param high number
---@param share number
---@param log? boolean
---@return number
local function between(low, high, share, log)
  return log and low > 0 and low * (high / low) ^ share or low + (high - low) * share
end

---The range of x that keeps the fits large, where the data go on far beyond them.
---@param layers firn.Layer[]
---@param log? boolean
---@return number[]? range nil unless every layer has a fit
function series.fit_range(layers, log)
  local low, high = math.huge, -math.huge
  for _, layer in ipairs(layers) do
    if not layer.fits[1] then return nil end
    for _, fit in ipairs(layer.fits) do
      low, high = math.min(low, fit.range[1]), math.max(high, fit.range[2])
    end
  end
  if low >= high then return nil end
  local from, to = between(low, high, -SURROUNDINGS, log), between(low, high, 1 + SURROUNDINGS, log)
  local window = { -math.huge, math.huge }
  for _, layer in ipairs(layers) do
    for _, x in ipairs(layer.data:column(layer.vs)) do
      if x < from then window[1] = from elseif x > to then window[2] = to end
    end
  end
  return window
end

---A fit's curves over the range that was fitted: one for each series, since a model may read the field.
---@param fit firn.Fit
---@param layer firn.Layer
---@param measured firn.Series[] the layer's series
---@param frame firn.Frame
---@param alone boolean whether the frame has one fit of one series; else a fit takes the colour of its data
---@return firn.Series[] curves each followed by its components, unless there is only one
---@return firn.Series residuals
function series.of_fit(fit, layer, measured, frame, alone)
  local xs, list, rank, fitted = {}, {}, 1, {}
  for _, one in ipairs(measured) do
    if one.row[fit.by] == nil or one.row[fit.by] == fit.group then fitted[#fitted + 1] = one end
  end
  fitted = fitted[1] and fitted or measured
  for i = 1, CURVE_POINTS - 1 do
    xs[i] = between(fit.range[1], fit.range[2], (i - 1) / (CURVE_POINTS - 1), frame.x.log)
  end
  xs[CURVE_POINTS] = fit.range[2]
  while layer.fits[rank] ~= fit do rank = rank + 1 end
  local own_color = #layer.fits > 1 and #fitted == #measured and colors.distinct(#measured + rank)
  for _, one in ipairs(fitted) do
    local color = alone and colors.BLACK or own_color or one.color
    list[#list + 1] = {
      x = xs, y = fit:predict(xs, one.row), second = layer.second, style = "lines", width = 1, pen = 2, color = color,
      title = own_color and "fit " .. rank or "fit", common = not (alone or own_color),
    }
    local components = layer.components and fit:components(xs, one.row) or {}
    for i, component in ipairs(components[2] and components or {}) do
      list[#list + 1] = {
        x = xs, y = component.values, second = layer.second, style = "lines", dash = i + 1, width = 0.9,
        color = alone and colors.distinct(i + 1) or color, pen = i + 2, title = component.name,
        noautoscale = frame.y.log, common = not alone,
      }
    end
  end
  local residuals = fit:residuals()
  return list, {
    x = residuals:column(fit.vs), y = residuals:column "residual", style = "points", pen = fitted[1].pen,
    marker = fitted[1].marker, color = own_color or #fitted == 1 and fitted[1].color or colors.BLACK,
  }
end

return series
