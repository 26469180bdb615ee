-- Entropy from heat capacity.
local check = require "firn.check"
local core = require "firn.core"
local curves = require "firn.calorimetry.curves"
local points = require "firn.fitting.points"
local Table = require "firn.tables.table".Table
local units = require "firn.calorimetry.units"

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

---Adds the column S, the integral of C/T from each curve's lowest temperature.
---@param data firn.Table
---@param given? firn.EntropyOptions
---@return firn.Table
return function(data, given)
  local state = Table.kind(data, "the data")
  local options = check.options(given, { start = check.finite, by = check.name })
  points.numbers(state, "T")
  points.numbers(state, "C")
  local added = { S = {}, S_err = state.by_name.C_err and {} }
  for _, cells in pairs(added) do
    for position = 1, state.count do cells[position] = 0 / 0 end
  end
  for _, positions in ipairs(curves.split(state, options.by and { options.by } or curves.keys(state))) do
    local curve = curves.through(state, positions)
    local integrals, spreads = integrate(curve), curve.C_err and propagate(curve)
    for i, rows in ipairs(curve.positions) do
      for _, position in ipairs(rows) do
        added.S[position] = (options.start or 0) + integrals[i]
        if spreads then added.S_err[position] = spreads[i] end
      end
    end
  end
  local result = data:with(added)
  units.label(result.meta, "S")
  return result
end
