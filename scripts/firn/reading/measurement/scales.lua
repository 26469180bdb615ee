-- Settles the unit of each column of a curve, and how its numbers become K, tesla and C's own unit.
local errors = require "firn.errors"
local parts = require "firn.reading.names.parts"
local quantities = require "firn.reading.names.quantities"
local units = require "firn.units"

local scales = {}

local USUAL_MAGNET, STRONGEST_MAGNET = 20, 100 -- tesla

---Whether what stands in a unit's place is none, as in "T (sample)" and Origin's "A(X)".
---@param text string
---@return boolean
local function is_qualifier(text)
  local words = parts.words(text)
  return #words <= 1 and (not words[1] or quantities.has(words, "own") or quantities.has(words, "secondary")
    or quantities.has(words, "summary") or quantities.has(words, "placeholder"))
end

---@param T firn.Candidate
---@param given? string
---@param report firn.ReadReport
---@return fun(value: number): number kelvin
function scales.temperature(T, given, report)
  local text = given or T.unit_text or "K"
  if T.squared then text = text:gsub("%^?2$", "") end
  local unit = units.temperature(text == "C" and "°C" or text)
  if not unit and (text:find "^[%d.^ -]*%a?%a?K" or text:find "^m?eV$" or text == "F") then
    report:refuse("column %s has the unknown unit %s; option 'T_unit' settles it",
      errors.describe(T.source.name), errors.describe(text))
  elseif not unit and not is_qualifier(text) then
    report:warn("column %s has the unknown unit %s; it is read in K, and option 'T_unit' settles it",
      errors.describe(T.source.name), errors.describe(text))
  end
  unit = unit or units.temperature "K"
  return function(value) return (T.squared and math.sqrt(value) or value) / unit.divisor + unit.offset end
end

---Without a unit, a field is in tesla unless no magnet could reach it.
---@param B firn.Candidate
---@param given? string
---@param report firn.ReadReport
---@return number per_tesla
function scales.field(B, given, report)
  local known = units.field(given or B.unit_text or "")
  if known then return known end
  local largest = 0
  for _, value in ipairs(B.source.cells) do
    if type(value) == "number" and math.abs(value) > largest then largest = math.abs(value) end
  end
  local unit = largest > STRONGEST_MAGNET and "oersted" or "tesla"
  if B.unit_text and not is_qualifier(B.unit_text) then
    report:warn("column %s has the unknown unit %s; it is read as %s, and option 'B_unit' settles it",
      errors.describe(B.source.name), errors.describe(B.unit_text), unit)
  elseif largest > USUAL_MAGNET then
    report:warn("column %s has no unit and reaches %g; it is read as %s, and option 'B_unit' settles it",
      errors.describe(B.source.name), largest, unit)
  end
  return units.field(unit)
end

---What turns a column's numbers into the unit `wanted`.
---@param candidate firn.Candidate
---@param wanted? firn.HeatUnit
---@param report firn.ReadReport
---@return number
function scales.heat(candidate, wanted, report)
  local own = units.heat(candidate.unit_text or "")
  if not own or not wanted then return 1 end
  if own.per ~= wanted.per or own.of ~= wanted.of then
    report:refuse("column %s is in %s, and C in %s; choose the columns with option 'C' and option 'C_err'",
      errors.describe(candidate.source.name), own.name, wanted.name)
  end
  return own.factor * (own.joules / wanted.joules)
end

---The name of C's unit, and the unit if it is a known one.
---@param C firn.Candidate
---@return string?
---@return firn.HeatUnit?
function scales.heat_unit(C)
  local unit = units.heat(C.unit_text or "")
  if unit or not C.unit_text then return unit and unit.name, unit end
  if C.T_power == 0 then return C.unit_text end
  return ("(%s) K%s"):format(C.unit_text, C.T_power > 1 and "^" .. C.T_power or "")
end

return scales
