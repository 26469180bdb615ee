-- The unit of a table's heat capacity, and what its mole counts.
local digits = require "firn.fitting.digits"
local heat = require "firn.units".heat

local units = {}

---@param name any
---@return firn.HeatUnit? unit nil for anything but a known unit of heat capacity
function units.parse(name)
  local unit = type(name) == "string" and heat(name)
  if not (unit and unit.kelvins == 1) then return nil end
  unit.joules, unit.factor = unit.joules * unit.factor, 1
  return unit
end

---The factor from one unit to another. A unit that is not stated is taken to agree.
---@param from any
---@param to any
---@return number? factor nil if they differ by more than one
function units.conversion(from, to)
  if from == nil or to == nil or from == to then return 1 end
  local a, b = units.parse(from), units.parse(to)
  return a and b and a.per == b.per and (a.of or b.of) == (b.of or a.of) and a.joules / b.joules or nil
end

---Sets the label that plots give a column.
---@param meta table
---@param name string
function units.label(meta, name)
  if type(meta.labels) ~= "table" or getmetatable(meta.labels) ~= nil then meta.labels = {} end
  meta.labels[name] = type(meta.unit) == "string" and ("%s (%s)"):format(name, meta.unit) or nil
end

---What a mole counts, and the masses behind the figures; nil for data that are not molar.
---@param meta table
---@return string?
function units.basis(meta)
  local unit = units.parse(meta.unit)
  if not (unit and unit.per == "mol") then return nil end
  local counted = unit.of or (meta.molar_mass or meta.unit:find "f%.u%.") and "formula units"
  local text = counted and "per mole of " .. counted or "per mole of what is not stated"
  if type(meta.molar_mass) ~= "number" then return text end
  local mass = type(meta.mass) == "number" and digits.round(meta.mass, 10) .. " mg at " or ""
  return ("%s (%s%s g/mol)"):format(text, mass, digits.round(meta.molar_mass, 10))
end

return units
