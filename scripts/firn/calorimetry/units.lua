-- The units of heat capacities, and of the parameters fitted to them.
local digits = require "firn.fitting.digits"
local heat = require "firn.units".heat

local units = {}

local R = 8.31446261815324 -- J/(mol K), exact in the SI
local MEV_PER_KELVIN = 0.08617333262145 -- k_B, likewise

---@param name any
---@return firn.HeatUnit? unit nil for anything but a known unit of heat capacity
function units.parse(name)
  local unit = type(name) == "string" and heat(name)
  if not (unit and unit.kelvins == 1) then return nil end
  unit.joules, unit.factor = unit.joules * unit.factor, 1
  return unit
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

local POWERS = { ["C/K"] = "K²", ["C/K³"] = "K⁴" }

---A fitted parameter's unit, and its value in a second unit where that helps.
---@param kind string as in a term's `units`
---@param heat_unit any that of the data
---@param value number
---@param spread number
---@return string? unit
---@return string? converted
function units.of_parameter(kind, heat_unit, value, spread)
  if kind == "gap" then
    return "K", digits.brief(value * MEV_PER_KELVIN, spread * MEV_PER_KELVIN) .. " meV"
  end
  if kind == "K" then return "K" end
  if type(heat_unit) ~= "string" then return nil end
  if kind == "C" then
    local unit = units.parse(heat_unit)
    local share = unit and unit.per == "mol" and unit.name:find "/" and unit.joules / R
    return heat_unit, share and digits.brief(value * share, spread * share) .. " R" or nil
  end
  local before, after = heat_unit:match "^(.*[/ ])K(%)?)$"
  if not before then return heat_unit .. kind:sub(2) end
  if POWERS[kind] then return before .. POWERS[kind] .. after end
  local energy, amount = before:match "^(.-)/%(?(.-) ?$"
  return energy .. " K" .. (amount ~= "" and "/" .. amount or "")
end

return units
