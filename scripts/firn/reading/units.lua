-- Units of temperature, field and heat capacity, in the many ways that files spell them.
local units = {}

local LONGEST_UNIT = 80

local SPELLINGS = {
  { "\u{3BC}", "µ" }, { "\\mu ?", "µ" }, { "\\g%(m%)", "µ" }, { "Âµ", "µ" }, { "ﾂｵ", "µ" }, { "\u{212A}", "K" },
  { "\\%-(%b())", function(text) return "_" .. text:sub(2, -2) end }, -- Origin's subscripts
  { "\\%+(%b())", function(text) return "^" .. text:sub(2, -2) end },
  { "\\cdot", " " }, { "\\math%a+", "" }, { "\\text%a*", "" }, { "\\rm", "" }, { "\\[, ]", " " }, { "[${}\\]", "" },
  { "⁻", "-" }, { "\u{2212}", "-" }, { "\u{2013}", "-" }, { "¹", "1" }, { "²", "2" }, { "³", "3" }, { "⁴", "4" },
  { "·", " " }, { "\u{22C5}", " " }, { "\u{2219}", " " }, { "•", " " }, { "×", " " }, { "\u{A0}", " " },
  { "（", "(" }, { "）", ")" }, { "℃", "°C" }, { "º", "°" }, { "ₚ", "p" }, { "₀", "0" }, { "%*%*", "^" },
  { "мДж", "mJ" }, { "Дж", "J" }, { "моль", "mol" }, { "%f[\x80-\xFF]К%f[^\x80-\xFF]", "K" }, { "%s+", " " },
}

---Text without markup, and with one spelling for each symbol.
---@param text string
---@return string
function units.plain(text)
  if not text:find "[\\${}*\t\r\n\x80-\xFF]" then return text end
  for _, spelling in ipairs(SPELLINGS) do text = text:gsub(spelling[1], spelling[2]) end
  return text
end

---@param text string
---@return string
local function bare(text)
  text = #text > LONGEST_UNIT and "" or units.plain(text):match "^ *(.-) *$"
  return (text:find "^%b()$" or text:find "^%b[]$") and text:match "^. *(.-) *.$" or text
end

---@class firn.TemperatureUnit
---@field divisor number
---@field offset number kelvin = value / divisor + offset

local KELVIN, MILLIKELVIN = { divisor = 1, offset = 0 }, { divisor = 1000, offset = 0 }
local CELSIUS, FAHRENHEIT = { divisor = 1, offset = 273.15 }, { divisor = 1.8, offset = 459.67 / 1.8 }
local TEMPERATURES = {
  k = KELVIN, kelvin = KELVIN, kelvins = KELVIN, ["°k"] = KELVIN, degk = KELVIN,
  mk = MILLIKELVIN, millikelvin = MILLIKELVIN,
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
  t = 1, tesla = 1, teslas = 1, mt = 1000, millitesla = 1000, oe = 1e4, oersted = 1e4, oersteds = 1e4, koe = 10,
  g = 1e4, gauss = 1e4, kg = 10, kgauss = 10, ["a/m"] = 1e7 / (4 * math.pi), ["ka/m"] = 1e4 / (4 * math.pi),
}

---@param text string
---@return number? per_tesla how many of the unit make a tesla
function units.field(text)
  text = bare(text)
  if text == "g" or text == "kg" then return nil end
  return PER_TESLA[text:lower()]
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
local ENERGIES = { { "[Jj]oules?", "J", 1 }, { "[Jj]", "J", 1 }, { "cal", "cal", 4.184 }, { "erg", "erg", 1e-7 } }
local AMOUNTS = { g = "g", gram = "g", gm = "g", kg = "kg", mg = "mg", cm = "cm^3", cc = "cm^3", m = "m^3" }
local GAS_CONSTANT = 8.314462618

---@param text string
---@return number factor
---@return string rest
local function take_factor(text)
  local exponent, rest = text:match "^x? ?10 ?^?%(?(%-%d%d?)%)? ?(.*)"
  if not exponent then exponent, rest = text:match "^x? ?10^%(?(%d%d?)%)? ?(.*)" end
  if not exponent then exponent, rest = text:match "^1[eE](%-?%d%d?) ?(.*)" end
  return exponent and tonumber("1e" .. exponent) or 1, rest or text
end

---Reads what follows the energy, such as "/mol_Ce K^2".
---@param text string
---@param unit firn.HeatUnit
---@return boolean understood
local function read_denominator(text, unit)
  text = text:gsub("[Ff]%.? ?[Uu]%f[%A]%.?", " "):gsub("([Mm]ole?)K", "%1 K"):gsub("Kmol", "K mol")
    :gsub("%f[%a](k?g)K", "%1 K"):gsub("molk%f[%A]", "mol K"):gsub("(mol%u%l)K%f[%A]", "%1 K")
  for word, power in text:gmatch "(%a+)^?%(?%-?(%d*)" do
    local lower, species = word:lower(), word:match "^[Mm]ole?(%u.*)"
    if lower == "k" or lower == "kelvin" then
      unit.kelvins = unit.kelvins + (tonumber(power) or 1)
    elseif not unit.per and (lower == "mol" or lower == "mole" or species or AMOUNTS[word]) then
      unit.per, unit.of = AMOUNTS[word] or "mol", species
    elseif unit.per == "mol" and lower ~= "per" and lower ~= "of" and lower ~= "formula" and lower ~= "unit" then
      unit.of = (unit.of or "") .. word .. (power ~= "1" and not text:find(word .. power .. "%+") and power or "")
    elseif lower ~= "per" and unit.per ~= "mol" then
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
  if rest == "R" or rest == "kB" or rest == "k_B" then
    return { name = rest:gsub("_", ""), joules = GAS_CONSTANT, per = "mol", kelvins = 1, factor = factor }
  end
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

local OTHERS = {}
for unit in ("s sec ms min h hr Hz V mV A mA W mW Pa kPa bar Torr Ohm ohm emu mol mg g kg mm cm nm eV meV J mJ % "
  .. "a.u. arb. deg rad"):gmatch "%S+" do
  OTHERS[unit] = true
end

---Whether a cell looks like a unit of anything, and not like a name.
---@param text string
---@return boolean
function units.is_unit(text)
  if #text > LONGEST_UNIT then return false end
  if text:find "^%b()$" or text:find "^%b[]$" or OTHERS[text] or text:find "^arb" then return true end
  local known = units.temperature(text) and text ~= "k" or units.field(text) and #text > 1 or text == "T"
    or units.heat(text) and text ~= "R"
  return known and true or OTHERS[text:match "^(%a+)/"] == true and not text:find "^[hAVJ]/[TJ]"
end

return units
