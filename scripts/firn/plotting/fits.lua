-- The series that show a fit: its curve, its components and its residuals.
local colors = require "firn.plotting.colors"

local fits = {}

---@class firn.FitView how a panel shows its fits
---@field xlog? boolean
---@field ylog? boolean
---@field alone boolean whether it has one fit of one series; else a fit takes the colour of its data

local CURVE_POINTS = 300
local SURROUNDINGS = 0.25 -- how much data shows on each side of the fitted range, as a share of it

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
function fits.window(layers, log)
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
      guide = view.ylog, common = not view.alone,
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
function fits.series(fit, layer, measured, view)
  local xs, list, rank, owners = {}, {}, 1, fitted_series(fit, measured)
  for i = 1, CURVE_POINTS - 1 do
    xs[i] = between(fit.range[1], fit.range[2], (i - 1) / (CURVE_POINTS - 1), view.xlog)
  end
  xs[CURVE_POINTS] = fit.range[2]
  while layer.fits[rank] ~= fit do rank = rank + 1 end
  local rival_color = #layer.fits > 1 and #owners == #measured and colors.distinct(#measured + rank)
  for _, owner in ipairs(owners) do
    local curve = {
      x = xs, y = fit:predict(xs, owner.row), row = owner.row, second = layer.second, style = "lines",
      width = 1, pen = 2, color = view.alone and colors.BLACK or rival_color or owner.color,
      title = rival_color and "fit " .. rank or "fit", common = not (view.alone or rival_color),
    }
    list[#list + 1] = curve
    if layer.components then add_components(fit, curve, view, list) end
  end
  local residuals = fit:residuals()
  return list, {
    x = residuals:column(fit.vs), y = residuals:column "residual", style = "points", pen = owners[1].pen,
    marker = owners[1].marker,
    color = rival_color or #owners == 1 and owners[1].color or colors.BLACK,
  }
end

return fits
