-- What a column's name says: the quantity, its unit, and the field at which it was measured.
local core = require "firn.core"
local spelling = require "firn.reading.names.spelling"
local units = require "firn.reading.names.units"
local vocabulary = require "firn.reading.names.vocabulary"

local quantities = {}

local LONGEST_NAME = 200
local DIVISORS = {
  "/ ?[Tt][Ee][Mm][Pp]%a*", "/ ?[Tt]", "[ _]?[Oo][Vv][Ee][Rr][ _]?[Tt]", "[ _]?[Bb]y[ _]?T", "_?div_?T",
  "[ _]per[ _]T", " ?%*? ?T^?%-%f[%d]",
}

---@class firn.Meaning
---@field role? "T"|"C"|"C_err"|"B"|"series"
---@field rank integer among the columns of its role: 3 the sample's own, 2 plain, 1 a second choice
---@field unit_text? string
---@field T_power integer the power of T that C is divided by
---@field squared boolean whether T is squared
---@field may_be_excess? boolean whether it is called ΔC, which is an error only beside another C
---@field may_be_over_T? boolean whether a slash seems to be lost, as in C_T
---@field field? number in tesla
---@field words string[]

---The field that text such as "B = 3 T", "500Oe" or "0p5T" names, and the text without it.
---@param text string
---@return number? tesla
---@return string rest
function quantities.field_in(text)
  if #text > LONGEST_NAME then return nil, text end
  text = spelling.plain(text)
  for from, number, unit, to in text:gmatch "()(%-?%d[%d.,p]*) ?(%a+)()" do
    local before, value = text:sub(1, from - 1), core.cell_number((number:gsub("p", ".")))
    if number:find "^%-" and before:find "%w$" then value = -value end
    local is_apart = not before:find "[%a^]$" or before:find "%f[%a][BHC]p?$" or number:find "^%-"
    if units.field(unit) and value == value and is_apart and not before:find "µ$" then
      return value / units.field(unit), before:gsub("%S*[BH] ?= ?$", "") .. " " .. text:sub(to)
    end
  end
  for _, zero in ipairs { "[Zz]ero[ _-]?[Ff]ield", "%f[%w]ZF%f[%W]", "[Nn]ullfeld", "%f[%a][BH] ?= ?0%f[^%d.,]" } do
    if text:find(zero) then return 0, (text:gsub(zero, " ", 1)) end
  end
  return nil, text
end

---@param text string
---@return boolean
function quantities.is_field_label(text)
  local field, rest = quantities.field_in(text)
  return field ~= nil and not rest:gsub("[Ff]ield", ""):find "%w"
end

---@param text string
---@return any
local function is_known_unit(text)
  return units.temperature(text) or units.field(text) or units.heat(text)
end

---Parts a name from its unit: "T (K)", "T [K]", "T/K", "T in K", "T, K", "T_K".
---@param text string
---@return string name
---@return string? unit
local function part_unit(text)
  local unknown
  for _, brackets in ipairs { "()(%b())()", "()(%b[])()" } do
    for from, group, to in text:gmatch(brackets) do
      local name, inner = text:sub(1, from - 1), group:sub(2, -2)
      local is_argument = inner == "T" and name:find "^ *[Cc]%a* ?$"
      local goes_on = units.heat(name:match "[^%s_]*$" .. group) -- as in "C_J/(mol K)"
      if is_known_unit(inner) and not is_argument and not goes_on then
        return (name:gsub("/ *$", "") .. " " .. text:sub(to)):gsub("%(T%)", ""), inner
      end
      local may_be_unit = not goes_on and not is_argument and inner:find "%S" and not text:find("%S", to)
      if may_be_unit then unknown = { name, inner } end
    end
  end
  text = text:gsub("%(T%)", "")
  for from in text:gmatch "[ _/,.:-]+()" do
    local name, unit = text:sub(1, from - 1), text:sub(from)
    local is_divisor = unit:find "^[Tt][ ._]*$" and not name:find "[Ii]n $"
      and not vocabulary.field(name:lower():match "([^ _/,.]*)[ _/,.]*$")
    if is_known_unit(unit) and not is_divisor then
      return name:gsub("[ _]in[ _]$", ""):gsub("/ *$", ""), unit
    end
  end
  local stem, joined = text:match "^([Tt]%a-)(m?K)$" -- as in TmK
  if stem and vocabulary.temperature(stem:lower()) then return stem, joined end
  if unknown then return unknown[1], unknown[2] end
  return text
end

---@param name string
---@return string[]
local function words_of(name)
  local words = {}
  name = name:gsub("(%l)(%u%l)", "%1 %2"):gsub("HC(%u%l)", "HC %1"):gsub("(%l)HC", "%1 HC")
    :gsub("%+/?%-", "±"):gsub("^ *[Uu] ?%(", "± "):gsub("±", " ± "):gsub("_0", "0")
  for word in spelling.folded(name):gmatch "[%w\x80-\xFF]+" do words[#words + 1] = word end
  return words
end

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

---Takes "/T" off a name, and gives the power of T.
---@param name string
---@return string
---@return integer
local function part_divisor(name)
  for _, divisor in ipairs(DIVISORS) do
    local from, to, power = name:find(divisor .. "^?(%d?)%f[%W]")
    if from then return name:sub(1, from - 1) .. " " .. name:sub(to + 1), tonumber(power) or 1 end
  end
  local stem = name:match "^(Cp?)oT *$"
  return stem or name, stem and 1 or 0
end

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
  if is_field and (unit == "" or units.field(unit)) then return "B" end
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

---@param text string
---@return string name
---@return string? unit
local function name_and_unit(text)
  if not text:find "^%W*[TtR]%W*$" and is_known_unit(text) then return "", text end
  text = text:gsub("^%(([^()]*/[^()]*)%)", "%1"):gsub("/ ?%(?R ?T%f[%A]%)?", "/T (R)")
  return part_unit(text)
end

---@param title string
---@param unit? string from a row of units
---@return firn.Meaning
function quantities.meaning(title, unit)
  local field, text = quantities.field_in(#title <= LONGEST_NAME and title:gsub("([Tt])²", "%1^2") or "")
  local name, own_unit = name_and_unit(text)
  unit = unit and not unit:find "^%W*$" and spelling.plain(unit):gsub("^[(%[](.*)[)%]]$", "%1")
    or unit == "%" and unit or own_unit
  local meaning, heat = { field = field, unit_text = unit }, units.heat(unit or "")
  name, meaning.T_power = part_divisor(name)
  if heat and meaning.T_power == 0 then meaning.T_power = heat.kelvins - 1 end
  meaning.words = words_of(name)
  meaning.rank = has(meaning.words, "secondary") and 1 or has(meaning.words, "own") and 3 or 2
  local role = not has(meaning.words, "foreign") and (named_role(meaning, name) or role_by_unit(meaning))
  meaning.role = role ~= "none" and role or nil
  return meaning
end

---Whether a cell is surely a column's name: a short one of a known quantity, or one with a unit.
---@param cell string
---@return boolean
function quantities.is_familiar(cell)
  local meaning = quantities.meaning(cell)
  local words = meaning.words
  if meaning.unit_text and words[1] then return is_known_unit(meaning.unit_text) and #words <= 4 end
  return (meaning.role == "T" or meaning.role == "C") and #words <= 2 and not has(words, "title")
end

return quantities
