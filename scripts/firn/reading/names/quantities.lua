-- What a column's name says: the quantity, its unit, and the field at which it was measured.
local field_labels = require "firn.reading.names.field_labels"
local parts = require "firn.reading.names.parts"
local spelling = require "firn.spelling"
local units = require "firn.units"
local vocabulary = require "firn.reading.names.vocabulary"

local quantities = {}

local LONGEST_NAME = 200

---@class firn.Meaning
---@field role? "T"|"C"|"C_err"|"B"|"series"
---@field rank integer among the columns of its role: 3 the sample's own, 2 plain, 1 a second choice
---@field unit_text? string
---@field T_power integer the power of T that C is divided by
---@field squared boolean whether T is squared
---@field may_be_excess? boolean whether it is called ΔC, which is an error only beside another C
---@field may_be_over_T? boolean whether a slash seems to be lost, as in C_T
---@field is_scaled? boolean whether its name has a factor, as "10^3 C" and "T/Tc" have
---@field field? number in tesla
---@field words string[]

---@param words string[]
---@param kind string a list in the vocabulary
---@return boolean
local function has(words, kind)
  for _, word in ipairs(words) do
    if vocabulary[kind](word) or vocabulary[kind](word:match "^(%D+)%d+$" or "") then return true end
  end
  return false
end

quantities.has = has

---@param meaning firn.Meaning
---@param name string
---@return string? role
local function named_role(meaning, name)
  local words, unit = meaning.words, meaning.unit_text or ""
  local temperature = units.temperature(unit) or unit == "C"
  local phrase = table.concat(words, " ")
  local is_heat = has(words, "heat") or phrase:find "sp%a* heat" or phrase:find "heat cap"
    or phrase:find "molar heat" or phrase:find "^sp%a* ht"
  if has(words, "error") then
    local of_other = has(words, "temperature") or has(words, "field") or temperature or units.field(unit)
    meaning.may_be_excess = phrase:find "^δ ?c" ~= nil or phrase:find "^delta c" ~= nil
    return (is_heat or not of_other) and "C_err" or "none"
  end
  if is_heat and not temperature then
    meaning.may_be_over_T = meaning.T_power == 0 and not units.heat(unit) and phrase:find " t$" ~= nil
    return "C"
  end
  if has(words, "temperature") and meaning.T_power == 0 then
    meaning.squared = (name:find "[Tt]%^2 *$" or name:find "[Ss]quared" or unit:find "K^?2$") ~= nil
    local is_time = words[1] == "t" and not temperature and unit ~= "" and units.is_unit(unit)
    return not is_time and not name:find "^ *%d+ ?/" and "T" or "none"
  end
  local is_field = has({ words[1] }, "field") or has(words, "field") and phrase:find "%a%a%a"
  local may_be_magnetic = unit == "" or units.field(unit) or phrase:find "%a%a%a" and not units.is_unit(unit)
  if is_field and may_be_magnetic then return "B" end
  if has(words, "series") and unit == "" and #words <= 2 and not has(words, "remark") then return "series" end
end

---Where the name does not tell, the unit may.
---@param meaning firn.Meaning
---@return string? role
local function role_by_unit(meaning)
  local words, unit = meaning.words, meaning.unit_text or ""
  local heat = units.heat(unit)
  if has(words, "other") or words[1] == "s" or words[1] == "smag" then return nil end
  meaning.rank = 1
  return heat and heat.kelvins <= 2 and "C" or units.field(unit) and "B"
    or (units.temperature(unit) or unit == "C") and #(words[1] or "any") > 2 and "T" or nil
end

---@param title string
---@param unit? string from a row of units
---@return firn.Meaning
function quantities.meaning(title, unit)
  local field, text = field_labels.find(#title <= LONGEST_NAME and title:gsub("([Tt])²", "%1^2") or "")
  local name, own_unit = parts.unit(text)
  unit = unit and not unit:find "^%W*$" and spelling.plain(unit):gsub("^[(%[](.*)[)%]]$", "%1")
    or unit == "%" and unit or own_unit
  local meaning, heat = { field = field, unit_text = unit }, units.heat(unit or "")
  name, meaning.T_power = parts.divisor(name)
  if heat and meaning.T_power == 0 then meaning.T_power = heat.kelvins - 1 end
  meaning.words = parts.words(name)
  meaning.rank = has(meaning.words, "secondary") and 1 or has(meaning.words, "own") and 3 or 2
  local role = not has(meaning.words, "foreign") and (named_role(meaning, name) or role_by_unit(meaning))
  meaning.role = role ~= "none" and role or nil
  meaning.is_scaled = (name:find "10 ?%^" or name:find(role == "T" and "[*/] ?%w" or "[*x/] ?100")) ~= nil
  return meaning
end

---Whether a cell is surely a column's name: a short one of a known quantity, or one with a unit.
---@param cell string
---@return boolean
function quantities.is_familiar(cell)
  local meaning = quantities.meaning(cell)
  local words = meaning.words
  if meaning.unit_text and words[1] then return parts.is_known_unit(meaning.unit_text) and #words <= 4 end
  return (meaning.role == "T" or meaning.role == "C") and #words <= 2 and not has(words, "title")
end

return quantities
