-- Units of temperature, field and heat capacity, in the many ways that files spell them, alone or in a name.
local constants = require "firn.constants"
local spelling = require "firn.spelling"

local units = {}

local LONGEST_UNIT, LONGEST_NAME = 80, 200

---@param text string
---@return string
local function bare(text)
  text = #text > LONGEST_UNIT and "" or spelling.plain(text):match "^ *(.-) *$":gsub("^in ", "")
  return (text:find "^%b()$" or text:find "^%b[]$") and text:match "^. *(.-) *.$" or text
end

---@param text string
---@return number factor
---@return string rest
local function take_factor(text)
  local exponent, rest = text:match "^x? ?10 ?^?%(?(%-%d%d?)%)? ?(.*)"
  if not exponent then exponent, rest = text:match "^x? ?10^%(?(%d%d?)%)? ?(.*)" end
  if not exponent then exponent, rest = text:match "^1[eE](%-?%d%d?) ?(.*)" end
  return exponent and tonumber("1e" .. exponent) or 1, rest or text
end

---@class firn.TemperatureUnit
---@field divisor number
---@field offset number kelvin = value / divisor + offset

local KELVIN, MILLIKELVIN = { divisor = 1, offset = 0 }, { divisor = 1000, offset = 0 }
local CELSIUS, FAHRENHEIT = { divisor = 1, offset = 273.15 }, { divisor = 1.8, offset = 459.67 / 1.8 }
local TEMPERATURES = {
  k = KELVIN, kelvin = KELVIN, kelvins = KELVIN, ["°k"] = KELVIN, degk = KELVIN,
  mk = MILLIKELVIN, millikelvin = MILLIKELVIN, millik = MILLIKELVIN, mkelvin = MILLIKELVIN,
  ["µk"] = { divisor = 1e6, offset = 0 }, uk = { divisor = 1e6, offset = 0 },
  ["°c"] = CELSIUS, degc = CELSIUS, celsius = CELSIUS, oc = CELSIUS, ["?c"] = CELSIUS, degreesc = CELSIUS,
  ["°f"] = FAHRENHEIT, degf = FAHRENHEIT, fahrenheit = FAHRENHEIT,
}

---@param text string
---@return firn.TemperatureUnit?
function units.temperature(text)
  return TEMPERATURES[bare(text):lower():gsub("[ ._-]", "")]
end

local PER_TESLA = {
  t = 1, tesla = 1, teslas = 1, mt = 1000, millitesla = 1000, oe = 1e4, oersted = 1e4, oersteds = 1e4,
  koe = 10, g = 1e4, gauss = 1e4, kg = 10, kgauss = 10, kilogauss = 10, kilooersted = 10, gs = 1e4, kgs = 10,
  ["µt"] = 1e6, ["Э"] = 1e4, ["кЭ"] = 10,
  ["a/m"] = 1e7 / (4 * math.pi), ["ka/m"] = 1e4 / (4 * math.pi),
}

---@param text string
---@return number? per_tesla how many of the unit make a tesla
function units.field(text)
  local factor, rest = take_factor((bare(text):gsub("[._]+$", "")))
  local per_tesla = rest ~= "g" and rest ~= "kg" and PER_TESLA[rest:lower():gsub("^kilo[ -]", "kilo")]
  return per_tesla and per_tesla / factor or nil
end

---@class firn.HeatUnit
---@field name string such as "mJ/(mol Ce K)"
---@field joules number what its energy is in joules
---@field per? "mol"|"g"|"kg"|"mg"|"cm^3"|"m^3"
---@field of? string what the mole is of
---@field kelvins integer the power of K below the line: 2 for C/T
---@field factor number a power of ten that the file puts before the unit

-- Programs that cannot write µ put something else in its place.
local PREFIXES = {
  [""] = "", k = "k", m = "m", n = "n", ["µ"] = "µ", u = "µ", ["?"] = "µ", ["??"] = "µ", ["\u{FFFD}"] = "µ",
  ["ï¿½"] = "µ", micro = "µ", milli = "m", mu = "µ", ["¦Ì"] = "µ", ["ƒÊ"] = "µ",
}
local SCALES = { [""] = 1, k = 1e3, m = 1e-3, ["µ"] = 1e-6, n = 1e-9 }
local ENERGIES = {
  { "[Jj]oules?", "J", 1 }, { "[Jj]", "J", 1 }, { "cal", "cal", 4.184 }, { "erg", "erg", 1e-7 },
}
local AMOUNTS = { g = "g", gram = "g", gm = "g", kg = "kg", mg = "mg", cm = "cm^3", cc = "cm^3", m = "m^3" }

-- Sets the words of a denominator apart, and gives each one spelling.
local DENOMINATORS = {
  { "%f[%a][Ff]%.? ?[Uu]%f[%A]%.?", " " }, { "°[CK]", " K" }, { "deg ?[CK]?", " K" },
  { "%f[%a]g%-?at%a*", "mol atoms" }, { "([Mm]ole?)[Kk]%f[%A]", "%1 K" }, { "Kmol", "K mol" },
  { "%f[%a]([km]?g)K", "%1 K" }, { "%f[%a]Kg%f[%A]", "K g" }, { "(mol%u%l)K%f[%A]", "%1 K" },
  { "%f[%a](%u%l?%d*)[ _-]([Mm]ole?)%f[%A]", function(of, mol) return of ~= "K" and mol .. " " .. of end },
}
local FILLERS = { per = true, of = true, formula = true, unit = true }

---Reads what follows the energy, such as "/mol_Ce K^2".
---@param text string
---@param unit firn.HeatUnit
---@return boolean understood
local function read_denominator(text, unit)
  text = text:gsub("%f[%a]Kg([ .*/-]*K)", "kg%1"):gsub("%f[%a]K^?%-?(%d)[ _-]([Mm]ol)", "K%1/%2")
  for _, entry in ipairs(DENOMINATORS) do text = text:gsub(entry[1], entry[2]) end
  for word, power in text:gmatch "(%a+)^?%(?%-?(%d*)" do
    local lower, species = word:lower(), word:match "^[Mm]ole?(%u.*)"
    if lower == "k" or lower == "kelvin" then
      unit.kelvins = unit.kelvins + (tonumber(power) or 1)
    elseif not unit.per and (lower == "mol" or lower == "mole" or species or AMOUNTS[word]) then
      unit.per, unit.of = AMOUNTS[word] or "mol", species
    elseif unit.per == "mol" and not FILLERS[lower] then
      local is_count = power ~= "1" and not text:find(word .. power .. "%+") -- not a power, or a charge
      unit.of = (unit.of or "") .. word .. (is_count and power or "")
    elseif not FILLERS[lower] then
      return false
    end
  end
  return unit.kelvins > 0
end

---A unit of heat capacity, or of heat capacity over a power of T. Its name is that of C.
---@param text string
---@return firn.HeatUnit?
function units.heat(text)
  local factor, rest = take_factor(bare(text))
  if rest == "R" or rest:find "^N?[ _]?k_?B$" then
    return { name = rest == "R" and "R" or "kB", joules = constants.R, per = "mol", kelvins = 1, factor = factor }
  end
  if not rest:find "[a-z]" then rest = rest:lower() end -- a header in capitals; no one measures megajoules
  for _, energy in ipairs(ENERGIES) do
    local start, denominator = rest:match("^(.-) ?" .. energy[1] .. "(.*)")
    local prefix = PREFIXES[start]
    local unit = prefix and { joules = SCALES[prefix] * energy[3], kelvins = 0, factor = factor }
    if unit and read_denominator(denominator, unit) then
      local below = unit.per and ("(%s%s K)"):format(unit.per, unit.of and " " .. unit.of or "") or "K"
      unit.name = prefix .. energy[2] .. "/" .. below
      return unit
    end
  end
end

local is_other = spelling.word_list [[s sec ms min h hr Hz V mV A mA W mW Pa kPa GPa bar mbar Torr Ohm ohm
  Ω emu mol mg g kg mm cm nm eV meV J mJ µJ uJ kJ cal % a.u. arb* deg rad µs µV uV µA uA µW uW nW kOhm kΩ]]

---Whether a cell looks like a unit of anything, and not like a name.
---@param text string
---@return boolean
function units.is_unit(text)
  if #text > LONGEST_UNIT then return false end
  if text:find "J.* %a?J" or units.field(text:match "J.* (%a+)$" or "") then return false end -- two units
  if text:find "^%b()$" or text:find "^%b[]$" or is_other(text) then return true end
  local known = units.temperature(text) and text ~= "k" or units.field(text) and #text > 1 or text == "T"
    or units.heat(text) and text ~= "R"
  return known and true or is_other(text:match "^([%aµ]+)/" or "") and not text:find "^[hAVJ]/[TJ]"
end

---One value for all spellings of a unit, or nil if it is not known.
---@param text? string
---@return any
function units.identity(text)
  if not text then return nil end
  local heat = units.heat(text)
  return heat and ("%s %d %g"):format(heat.name, heat.kelvins, heat.factor) or units.temperature(text)
    or units.field(text)
end

---Parts a name from a known unit: "T (K)", "T [K]", "T/K", "T in K", "T, K", "T_K". The T of "M/T" is none.
---@param text string
---@return string name
---@return string? unit
function units.split(text)
  if #text > LONGEST_NAME then return text end
  text = spelling.plain(text)
  if not text:find "^%W*[TtR]%W*$" and units.identity(text) then return "", text end
  for _, brackets in ipairs { "()(%b())()", "()(%b[])()" } do
    for from, group, to in text:gmatch(brackets) do
      local name, inner = text:sub(1, from - 1), group:sub(2, -2)
      local goes_on = units.heat((name:match "[^%s_]+$" or "x") .. group) -- as in "C_J/(mol K)"
      if units.identity(inner) and not goes_on then return name:gsub("/ *$", "") .. " " .. text:sub(to), inner end
    end
  end
  for from in text:gmatch "[ _/,.:-]+()" do
    local name, unit = text:sub(1, from - 1), text:sub(from --[[@as integer]])
    if units.identity(unit) and (name:find "[Ii]n $" or not unit:find "^[Tt][ ._]*$") then
      return name:gsub("[ _]in[ _]$", ""):gsub("/ *$", ""), unit
    end
  end
  return text
end

local ZERO_FIELDS = { "[Zz]ero[ _-]?[Ff]ield", "%f[%w]ZF%f[%W]", "[Nn]ullfeld", "%f[%a][BH] ?= ?0%f[^%d.,]" }

---The field that text such as "B = 3 T", "500Oe" or "0p5T" names, and the text without it.
---@param text string
---@return number? tesla
---@return string rest
function units.field_in(text)
  if #text > LONGEST_NAME then return nil, text end
  text = spelling.plain(text)
  for from, number, unit, to in text:gmatch "()(%-?%d[%d.,p]*) ?(%a+)()" do
    local before, value = text:sub(1, from - 1), tonumber((number:gsub("[p,]", ".")))
    local is_apart = not before:find "[%a^]$" or before:find "%f[%a][BHC]p?$" or number:find "^%-"
    local is_polytype = text:sub(#before + 1):find "^1T'?%-%u%l?%u%l?%d" -- as in 1T-TaS2
    if value and units.field(unit) and is_apart and not (is_polytype or before:find "µ$") then
      value = before:find "%w$" and math.abs(value) or value
      return value / units.field(unit), before:gsub("[µu0_]*[BH] ?= ?$", "") .. " " .. text:sub(to)
    end
  end
  for _, zero in ipairs(ZERO_FIELDS) do
    if text:find(zero) then return 0, (text:gsub(zero, " ", 1)) end
  end
  return nil, text
end

---Whether text names a field and nothing else.
---@param text string
---@return boolean
function units.is_field(text)
  local field, rest = units.field_in(text)
  return field ~= nil and not rest:gsub("[Ff]ield", ""):find "%w"
end

return units
