-- The series that show a fit: its curve, its components and its residuals.
local colors = require "firn.plotting.colors"

local fits = {}

local CURVE_POINTS = 300

---@param range number[]
---@param log? boolean
---@return number[]
local function grid(range, log)
  local low, high, xs = range[1], range[2], {}
  for i = 1, CURVE_POINTS - 1 do
    local share = (i - 1) / (CURVE_POINTS - 1)
    xs[i] = log and low > 0 and low * (high / low) ^ share or low + (high - low) * share
  end
  xs[CURVE_POINTS] = high
  return xs
end

---The series that a fit was made to, where that can be told.
---@param fit any
---@param list firn.Series[] its layer's
---@return firn.Series?
local function fitted_series(fit, list)
  if #list == 1 then return list[1] end
  for _, one in ipairs(list) do
    if #one.group == 1 and one.group[1] == fit.group then return one end
  end
end

---@param fit any
---@param curve firn.Series
---@param alone boolean whether it is the panel's only fit; else components take their fit's colour
---@param list firn.Series[] gets the components, unless there is only one
local function add_components(fit, curve, alone, list)
  local components = fit:components(curve.x)
  for i, component in ipairs(#components > 1 and components or {}) do
    list[#list + 1] = {
      x = curve.x, y = component.values, second = curve.second, style = "lines", dash = i + 1, width = 0.9,
      color = alone and colors.distinct(i + 1) or curve.color, pen = i + 2, title = component.name,
      guide = true, common = not alone,
    }
  end
end

---A fit's curves over the range that was fitted, and its residuals.
---@param fit any
---@param layer firn.Layer
---@param measured firn.Series[] the layer's series
---@param panel { xlog: boolean?, residuals: boolean? }
---@param alone boolean whether it is the panel's only fit
---@return firn.Series[] curves
---@return firn.Series? residuals
function fits.series(fit, layer, measured, panel, alone)
  local xs, owner = grid(fit.range, panel.xlog), fitted_series(fit, measured)
  local rank = 1
  while layer.fits[rank] ~= fit do rank = rank + 1 end
  local rivals = #layer.fits > 1 and (#measured == 1 or not owner)
  local curve = {
    x = xs, y = fit:predict(xs), second = layer.second, style = "lines", width = 1, pen = 2,
    color = alone and colors.BLACK or rivals and colors.distinct(#measured + rank) or (owner or measured[1]).color,
    title = rivals and "fit " .. rank or "fit", common = not (alone or rivals),
  }
  local list = { curve }
  if layer.components then add_components(fit, curve, alone, list) end
  if not panel.residuals then return list, nil end
  local residuals = fit:residuals()
  local look = not rivals and owner or curve
  return list, {
    x = residuals:column(fit.vs), y = residuals:column "residual", style = "points", color = look.color,
    pen = look.pen,
  }
end

return fits
