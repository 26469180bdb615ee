-- Takes a column's name apart: its unit, a power of T that divides it, and its words.
local spelling = require "firn.spelling"
local units = require "firn.units"
local vocabulary = require "firn.reading.names.vocabulary"

local parts = {}

local DIVISORS = {
  "/ ?[Tt][Ee][Mm][Pp]%a*", "/ ?[Tt]", "[ _]?[Oo][Vv][Ee][Rr][ _]?[Tt]", "[ _]?[Bb]y[ _]?T", "_?div_?T",
  "[ _]over[ _][Tt]emp%a*", "[ _]by[ _][Tt]emp%a*", "[ _]per[ _]T", " ?%*? ?T^?%-%f[%d]",
}

---@param text string
---@return any
function parts.is_known_unit(text)
  return units.temperature(text) or units.field(text) or units.heat(text)
end

---Parts a name from its unit: "T (K)", "T [K]", "T/K", "T in K", "T, K", "T_K".
---@param text string
---@return string name
---@return string? unit
local function split_off_unit(text)
  local unknown
  for _, brackets in ipairs { "()(%b())()", "()(%b[])()" } do
    for from, group, to in text:gmatch(brackets) do
      local name, inner = text:sub(1, from - 1), group:sub(2, -2)
      local is_argument = inner == "T" and name:find "^ *[Cc]%a* ?$"
      local goes_on = units.heat(name:match "[^%s_]*$" .. group) -- as in "C_J/(mol K)"
      if parts.is_known_unit(inner) and not is_argument and not goes_on then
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
    if parts.is_known_unit(unit) and not is_divisor then
      return name:gsub("[ _]in[ _]$", ""):gsub("/ *$", ""), unit
    end
  end
  for from in text:match "^%a*":gmatch ".()" do -- as in TmK and FieldOe
    local stem, joined = text:sub(1, from - 1), text:sub(from)
    if vocabulary.temperature(stem:lower()) and joined:find "%u" and units.temperature(joined)
      or #stem > 1 and vocabulary.field(stem:lower()) and joined:find "%u" and units.field(joined) then
      return stem, joined
    end
  end
  if unknown then return unknown[1], unknown[2] end
  return text
end

---Spells out the letter that marks an error, as in dCp, u_C and Cp_u.
---@param name string
---@return string
local function spell_error(name)
  local letter, symbol, rest = name:match "^ *([desu])[ _]?([CH]%a*)(.*)"
  if not letter then symbol, letter, rest = name:match "^ *([CH]%a*)_(u)( *)$" end
  if not (letter and vocabulary.heat(symbol:lower())) then return name end
  return (letter == "d" and "Δ " or "err ") .. symbol .. rest
end

---Parts the symbol of C from a word for its error, as in sigmaC and cperr.
---@param word string
---@return string
---@return string?
local function split_compound(word)
  for _, symbol in ipairs { "cp", "cv", "hc", "c" } do
    local other = word:match("^" .. symbol .. "(%a%a%a+)$") or word:match("^(%a%a%a+)" .. symbol .. "$")
    if other and vocabulary.error(other) and not vocabulary.error(word) then return other, symbol end
  end
  return word
end

-- In this order. The c of a direction (H//c) and the dc of a steady field say nothing of C.
local WORD_BREAKS = {
  { "// ?c%f[%W]", " " }, { "|| ?c%f[%W]", " " }, { "∥ ?c%f[%W]", " " }, { "⊥ ?c%f[%W]", " " },
  { "%f[%a]([BH])[ _][Dd][Cc]%f[%W]", "%1" }, { "%f[%a][Dd][Cc][ _]([Ff]ield)", "%1" },
  { "%f[%a]([Ss])%. ?([DEde])%f[%A]", "%1%2" }, { "%f[%a]([Cc])_([PpVv])%f[%A]", "%1%2" }, { "yEr", "yer" },
  { "(%l)(%u%l)", "%1 %2" }, { "HC(%u%l)", "HC %1" }, { "(%l)HC", "%1 HC" },
  { "%+/?%-", "±" }, { "±", " ± " }, { "_0", "0" },
}

---@param name string
---@return string[]
function parts.words(name)
  local words = {}
  name = spell_error(name)
  for _, entry in ipairs(WORD_BREAKS) do name = name:gsub(entry[1], entry[2]) end
  for word in spelling.folded(name):gmatch "[%w\x80-\xFF]+" do
    local first, second = split_compound(word)
    words[#words + 1] = first
    words[#words + 1] = second
  end
  return words
end

---@param text string
---@return string name
---@return string? unit
function parts.unit(text)
  if not text:find "^%W*[TtR]%W*$" and parts.is_known_unit(text) then return "", text end
  text = text:gsub("^%(([^()]*/[^()]*)%)", "%1"):gsub("/ ?%(?R ?T%f[%A]%)?", "/T (R)")
  text = text:gsub("^%u?%(yEr[^)]*%)$", "yEr") -- Origin's name for a column of error bars
  local word, argument, rest = text:match "^([^ (]+) ?%((C[%w_/]*)%)(.*)" -- as in err(C), or GUM's u(C)
  if word and (word:find "^[suU]$" or vocabulary.error(spelling.folded(word))) then
    text = "err " .. argument .. rest
  end
  return split_off_unit(text)
end

---Takes "/T" off a name, and gives the power of T.
---@param name string
---@return string
---@return integer
function parts.divisor(name)
  for _, divisor in ipairs(DIVISORS) do
    local from, to, power = name:find(divisor .. "^?(%d?)%f[%W]")
    if from then return name:sub(1, from - 1) .. " " .. name:sub(to + 1), tonumber(power) or 1 end
  end
  local stem = name:match "^(Cp?)oT *$"
  return stem or name, stem and 1 or 0
end

return parts
