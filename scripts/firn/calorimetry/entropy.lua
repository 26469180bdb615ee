-- Entropy, the integral of C/T over Steffen's interpolation. The errors of the points are independent, and add in
-- quadrature; that of a fitted background is common to them all, and is propagated by the delta method.
local check = require "firn.check"
local core = require "firn.core"
local curves = require "firn.calorimetry.curves"
local object = require "firn.object"
local points = require "firn.fitting.points"
local solution = require "firn.fitting.solution"
local Table = require "firn.tables.table".Table
local units = require "firn.calorimetry.units"

local entropy = {}

---@class firn.FittedBackground a fit that was subtracted
---@field name string
---@field factor number from its unit to the data's
---@field gradients fun(data: firn.TableState, positions: integer[]): firn.Solution?, firn.Gradient[]

-- All points share a fitted background's error, so no column can hold it. A table keeps the fits in its meta.
local BackgroundError = object.class {
  name = "background error",
  metamethods = {
    __tostring = function(backgrounds)
      local names = {}
      for i, background in ipairs(backgrounds) do names[i] = background.name end
      return "that of the fit of " .. table.concat(names, ", and of ")
    end,
  },
}

---Notes in a table's meta that its C was multiplied by a factor, and that a fit was then subtracted.
---@param meta table
---@param factor number
---@param subtracted? firn.FittedBackground
function entropy.track(meta, factor, subtracted)
  local backgrounds = {}
  for i, old in ipairs(BackgroundError.state(rawget(meta, "background_error")) or {}) do
    backgrounds[i] = { name = old.name, factor = factor * old.factor, gradients = old.gradients }
  end
  backgrounds[#backgrounds + 1] = subtracted
  if backgrounds[1] then meta.background_error = BackgroundError.new(backgrounds) end
end

---@class firn.EntropyOptions
---@field start? number S at each curve's lowest temperature
---@field by? string the column that tells curves apart, in place of B and series

---The integral of C/T up to each temperature of a curve.
---@param curve firn.MeasuredCurve
---@return number[]
local function integrate(curve)
  local T, ratios = curve.T, {}
  if #T < 2 then return { 0.0 } end
  for i, C in ipairs(curve.C) do ratios[i] = C / T[i] end
  if T[1] == 0 then -- 0/0: continue the next points' line, without crossing 0
    local slope = T[3] and (ratios[3] - ratios[2]) / (T[3] - T[2]) or 0
    local limit = ratios[2] - slope * T[2]
    ratios[1] = limit * ratios[2] > 0 and limit or 0.0
  end
  return core.integrate(T, ratios)
end

---Its error, from independent errors of C under the trapezoid rule.
---@param curve firn.MeasuredCurve
---@return number[]
local function propagate(curve)
  local T, spreads, settled = curve.T, {}, 0
  for i, spread in ipairs(curve.C_err) do
    local height = T[i] > 0 and spread / T[i] / 2 or 0
    spreads[i] = math.sqrt(settled + (height * (T[i] - (T[i - 1] or T[i]))) ^ 2)
    settled = settled + (height * ((T[i + 1] or T[i]) - (T[i - 1] or T[i]))) ^ 2
  end
  return spreads
end

---Adds the error that a fitted background brings: the integral of each parameter's derivative, propagated.
---@param spreads number[] changed in place
---@param data firn.TableState
---@param curve firn.MeasuredCurve
---@param background firn.FittedBackground
local function add_background(spreads, data, curve, background)
  local positions, integrals = {}, {}
  for i, rows in ipairs(curve.positions) do positions[i], integrals[i] = rows[1], {} end
  local found, gradients = background.gradients(data, positions)
  for slot = 1, found and #found.values or 0 do
    local slopes, matters = {}, false
    for i, gradient in ipairs(gradients) do slopes[i], matters = gradient[slot] or 0.0, matters or gradient[slot] end
    for i, value in ipairs(matters and integrate { T = curve.T, C = slopes } or {}) do
      integrals[i][slot] = value ~= 0 and background.factor * value or nil
    end
  end
  for i, gradient in ipairs(found and integrals or {}) do
    spreads[i] = math.sqrt((spreads[i] or 0) ^ 2 + solution.error_of(found, gradient) ^ 2)
  end
end

---Adds the column S, the integral of C/T from each curve's lowest temperature.
---@param data firn.Table
---@param given? firn.EntropyOptions
---@return firn.Table
function entropy.integrate(data, given)
  local state = Table.kind(data, "the data")
  local options = check.options(given, { start = check.finite, by = check.name })
  points.numbers(state, "T")
  points.numbers(state, "C")
  local backgrounds = BackgroundError.state(rawget(state.meta, "background_error")) or {}
  local added = { S = {}, S_err = (state.by_name.C_err or backgrounds[1]) and {} }
  for _, cells in pairs(added) do
    for position = 1, state.count do cells[position] = 0 / 0 end
  end
  for _, positions in ipairs(curves.split(state, options.by and { options.by } or curves.keys(state))) do
    local curve = curves.through(state, positions)
    local integrals, spreads = integrate(curve), curve.C_err and propagate(curve) or {}
    for _, background in ipairs(curve.T[1] and backgrounds or {}) do
      add_background(spreads, state, curve, background)
    end
    for i, rows in ipairs(curve.positions) do
      for _, position in ipairs(rows) do
        added.S[position] = (options.start or 0) + integrals[i]
        if spreads[i] then added.S_err[position] = spreads[i] end
      end
    end
  end
  local result = data:with(added)
  units.label(result.meta, "S")
  return result
end

return entropy
