-- Turns a layer into series, each the points of one curve with its style: its data by group, and its fits with
-- their components and residuals.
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

---@class firn.Scale colours that stand for numbers
---@field label string
---@field low number
---@field high number

---@class firn.FitView how a panel shows its fits
---@field xlog? boolean
---@field ylog? boolean
---@field alone boolean whether it has one fit of one series; else a fit takes the colour of its data

local MOST_CURVES = 1000
local MOST_IN_LEGEND = 12 -- above this, numbered curves get a colour bar
local FEW_POINTS = 12
local CURVE_POINTS = 300
local SURROUNDINGS = 0.25 -- how much data shows on each side of the fitted range, as a share of it

---Hands out pens, so that a curve keeps its colour in every layer and inset of a panel.
---@return fun(owner: any, name: string): integer
function series.pens()
  local pens, count = {}, 0
  return function(owner, name)
    pens[owner] = pens[owner] or {}
    if not pens[owner][name] then
      count = count + 1
      pens[owner][name] = count
    end
    return pens[owner][name]
  end
end

---@param column number[]
---@param rows integer[]
---@return number[]
local function gather(column, rows)
  local values = {}
  for i, row in ipairs(rows) do values[i] = column[row] + 0.0 end
  return values
end

---@param values number[]
---@return boolean
local function monotonic(values)
  local rises, falls = true, true
  for i = 2, #values do
    if values[i] <= values[i - 1] then rises = false end
    if values[i] >= values[i - 1] then falls = false end
  end
  return rises or falls
end

---Computed curves are lines; measured, fitted and scattered data are points.
---@param layer firn.Layer
---@param x number[]
---@return string
local function natural_style(layer, x)
  if layer.fits[1] or layer.data.meta.unit or not monotonic(x) then return "points" end
  if layer.errors and not layer.data.meta.method then return "points" end
  return #x <= FEW_POINTS and "linespoints" or "lines"
end

---@param layer firn.Layer
---@param rows integer[]
---@return number[]? errors nil where there is none above 0
local function errors_of(layer, rows)
  if not layer.errors then return nil end
  local values, any = gather(curves.numbers(layer.data, layer.errors), rows), false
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

---The groups' names, with as many digits as it takes to tell them apart.
---@param layer firn.Layer
---@param parts firn.CurveRows[]
---@return string[]
local function group_names(layer, parts)
  local names = {}
  for _, format in ipairs { "%.4g", "%.8g", "%.17g" } do
    local seen, clash = {}, false
    for i, part in ipairs(parts) do
      names[i] = text.group(layer.data, layer.by, part.values, format)
      clash, seen[names[i]] = clash or seen[names[i]], true
    end
    if not clash then break end
  end
  return names
end

---@param layer firn.Layer
---@param parts firn.CurveRows[]
---@return firn.Scale?
local function scale_for(layer, parts)
  if #parts <= MOST_IN_LEGEND or #layer.by > 1 or layer.color then return nil end
  local scale = { label = text.column_label(layer.data, layer.by[1]), low = math.huge, high = -math.huge }
  for _, part in ipairs(parts) do
    local value = part.values[1]
    if type(value) ~= "number" or value ~= value or math.abs(value) > 1e300 then return nil end
    scale.low, scale.high = math.min(scale.low, value + 0.0), math.max(scale.high, value + 0.0)
  end
  return scale
end

---@param layer firn.Layer
---@param part firn.CurveRows
---@return firn.Series
local function points_of(layer, part)
  local x, row = gather(curves.numbers(layer.data, layer.vs), part.rows), {}
  for i, name in ipairs(layer.by) do row[name] = part.values[i] end
  return {
    x = x, y = gather(curves.numbers(layer.data, layer.y), part.rows), error = errors_of(layer, part.rows),
    style = layer.style or natural_style(layer, x), second = layer.second, row = row,
  }
end

---Puts a measurement's curves in the order of its reports: by series, then by rising field.
---@param by string[]
---@param parts firn.CurveRows[]
local function sort_by_field(by, parts)
  local at, ranks, first = by[1] == "B" and 1 or by[2] == "B" and 2, {}, {}
  if not at or #by > 2 or #by == 2 and by[3 - at] ~= "series"
    or not math.type(parts[1] and parts[1].values[at] or "") then
    return
  end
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
---@param pen_for fun(owner: any, name: string): integer
---@param scale? firn.Scale the one that an earlier layer set up
---@return firn.Series[]
---@return firn.Scale?
function series.of_data(layer, pen_for, scale)
  local parts = curves.split(layer.data, layer.by)
  if #parts > MOST_CURVES then
    errors.raise("grouping by '%s' gives %d curves; the limit is %d (option 'z' draws a map)",
      table.concat(layer.by, "', '"), #parts, MOST_CURVES)
  end
  sort_by_field(layer.by, parts)
  local own_scale = scale_for(layer, parts)
  if own_scale and scale then own_scale = own_scale.label == scale.label and scale or nil end
  local names, list = group_names(layer, parts), {}
  for i, part in ipairs(parts) do
    local one, shade = points_of(layer, part), #parts > colors.DISTINCT and (i - 1) / (#parts - 1)
    if own_scale then shade = (part.values[1] - own_scale.low) / (own_scale.high - own_scale.low) end
    one.pen = #layer.by > 0 and pen_for("group", names[i]) or pen_for(layer.data, layer.y)
    one.color = layer.color or shade and colors.shade(shade) or colors.distinct(one.pen)
    one.title = #layer.by > 0 and not own_scale and layer.label ~= false and names[i] or nil
    list[i] = one
  end
  return list, own_scale or scale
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

---The series that a fit was made to.
---@param fit firn.Fit
---@param measured firn.Series[] its layer's
---@return firn.Series[]
local function fitted_series(fit, measured)
  local list = {}
  for _, one in ipairs(measured) do
    if one.row[fit.by] == nil or one.row[fit.by] == fit.group then list[#list + 1] = one end
  end
  return list[1] and list or measured
end

---@param fit firn.Fit
---@param curve firn.Series
---@param view firn.FitView
---@param list firn.Series[] gets the components, unless there is only one
local function add_components(fit, curve, view, list)
  local components = fit:components(curve.x, curve.row)
  for i, component in ipairs(#components > 1 and components or {}) do
    list[#list + 1] = {
      x = curve.x, y = component.values, second = curve.second, style = "lines", dash = i + 1, width = 0.9,
      color = view.alone and colors.distinct(i + 1) or curve.color, pen = i + 2, title = component.name,
      noautoscale = view.ylog, common = not view.alone,
    }
  end
end

---A fit's curves over the range that was fitted: one for each series, since a model may read the field.
---@param fit firn.Fit
---@param layer firn.Layer
---@param measured firn.Series[] the layer's series
---@param view firn.FitView
---@return firn.Series[] curves
---@return firn.Series residuals
function series.of_fit(fit, layer, measured, view)
  local xs, list, rank, fitted = {}, {}, 1, fitted_series(fit, measured)
  for i = 1, CURVE_POINTS - 1 do
    xs[i] = between(fit.range[1], fit.range[2], (i - 1) / (CURVE_POINTS - 1), view.xlog)
  end
  xs[CURVE_POINTS] = fit.range[2]
  while layer.fits[rank] ~= fit do rank = rank + 1 end
  local own_color = #layer.fits > 1 and #fitted == #measured and colors.distinct(#measured + rank)
  for _, one in ipairs(fitted) do
    local curve = {
      x = xs, y = fit:predict(xs, one.row), row = one.row, second = layer.second, style = "lines",
      width = 1, pen = 2, color = view.alone and colors.BLACK or own_color or one.color,
      title = own_color and "fit " .. rank or "fit", common = not (view.alone or own_color),
    }
    list[#list + 1] = curve
    if layer.components then add_components(fit, curve, view, list) end
  end
  local residuals = fit:residuals()
  return list, {
    x = residuals:column(fit.vs), y = residuals:column "residual", style = "points", pen = fitted[1].pen,
    marker = fitted[1].marker,
    color = own_color or #fitted == 1 and fitted[1].color or colors.BLACK,
  }
end

return series
