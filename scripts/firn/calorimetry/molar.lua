-- Heat capacity per mole.
local check = require "firn.check"
local entropy = require "firn.calorimetry.entropy"
local errors = require "firn.errors"
local points = require "firn.fitting.points"
local Table = require "firn.tables.table".Table
local units = require "firn.calorimetry.units"

---@class firn.MolarOptions
---@field mass? number mg
---@field molar_mass? number g/mol
---@field unit? string of C, where the data do not say
---@field per? string what to count in place of formula units, such as "Ce"
---@field count? number how many of those a formula unit holds

local OPTIONS = {
  mass = check.positive,
  molar_mass = check.positive,
  unit = check.name,
  per = check.kind("one word, such as 'Ce'", function(value)
    return type(value) == "string" and value:find "^[A-Za-z][A-Za-z0-9+]*$"
  end),
  count = check.positive,
}

local GRAMS = { mg = 1e-3, g = 1, kg = 1000 }
local MEANINGS = { mass = "the sample's mass in mg", molar_mass = "the formula weight in g/mol" }

---@param name any
---@return firn.HeatUnit
local function convertible_unit(name)
  if name == nil then
    errors.raise "the data do not say what unit C is in; give option 'unit', such as 'µJ/K' or 'J/(g K)'"
  end
  local unit = units.parse(name)
  if not unit or unit.per and unit.per ~= "mol" and not GRAMS[unit.per] then
    errors.raise("C in %s cannot be made molar; option 'unit' takes such units as 'µJ/K', 'J/(g K)' and "
      .. "'mJ/(mol K)'", errors.describe(name))
  end
  return unit
end

---The factor from C's own unit to J per mole of formula units and kelvin.
---@param unit firn.HeatUnit
---@param options firn.MolarOptions
---@param stated table<string, number> the masses that the data came with
---@return number
local function conversion(unit, options, stated)
  ---@param name string
  ---@return number
  local function needed(name)
    return options[name] or stated[name]
      or errors.raise("the data do not give %s; give option '%s'", MEANINGS[name], name)
  end
  ---C holds this mass already, so another one can only correct it.
  ---@param name string
  ---@return number
  local function correction(name)
    if options[name] and stated[name] then return options[name] / stated[name] end
    if options[name] then
      errors.warn("%s is not used: C is per %s already", MEANINGS[name], unit.per)
      options[name] = nil
    end
    return 1
  end
  if not unit.per then return unit.joules / (needed "mass" / 1000) * needed "molar_mass" end
  if unit.per == "mol" then return unit.joules / correction "mass" * correction "molar_mass" end
  return unit.joules / correction "mass" * needed "molar_mass" / GRAMS[unit.per]
end

---Converts C, and its error, to J/(mol K).
---@param data firn.Table
---@param given? firn.MolarOptions
---@return firn.Table
return function(data, given)
  local state, options, stated = Table.kind(data, "the data"), check.options(given, OPTIONS), {}
  points.numbers(state, "C")
  local unit = convertible_unit(options.unit or state.meta.unit)
  if (options.per == nil) ~= (options.count == nil) then
    errors.raise "options 'per' and 'count' go together, as in { per = 'Ce', count = 2 }"
  elseif options.per and unit.of then
    errors.raise("option 'per' cannot be used: C is per mole of %s already", unit.of)
  end
  for name in pairs(MEANINGS) do
    local value = state.meta[name]
    stated[name] = check.is_finite(value) and value > 0 and value or nil
  end
  local factor, scaled = conversion(unit, options, stated) / (options.count or 1), {}
  for _, name in ipairs { "C", "C_err", "S", "S_err" } do
    scaled[name] = state.by_name[name] and {}
    for i, value in ipairs(scaled[name] and points.numbers(state, name) or {}) do
      scaled[name][i] = factor * value
    end
  end
  local molar = data:with(scaled)
  local meta = molar.meta
  for name in pairs(MEANINGS) do meta[name] = options[name] or stated[name] end
  local counted = options.per or unit.of or meta.molar_mass and "f.u."
  meta.unit = counted and ("J/(mol %s K)"):format(counted) or "J/(mol K)"
  meta.basis, meta.T_unit = units.basis(meta), "K"
  entropy.track(meta, factor)
  for name in pairs(scaled) do units.label(meta, name) end
  return molar
end
