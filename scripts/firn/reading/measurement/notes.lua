-- What the text above a table says of columns that have no unit, or no name.
local errors = require "firn.errors"
local quantities = require "firn.reading.names.quantities"
local units = require "firn.units"

local notes = {}

local LINES_READ = 20
local LONGEST_LINE = 400
local HOTTEST = 5000 -- kelvin

---@param sheet firn.Sheet
---@param with_header boolean
---@return string
local function text_above(sheet, with_header)
  local lines = {}
  for _, source in ipairs { sheet.preamble, with_header and sheet.header_lines or {} } do
    for i = math.max(1, #source - LINES_READ), #source do
      lines[#lines + 1] = source[i]:sub(1, LONGEST_LINE)
    end
  end
  return table.concat(lines, "\n")
end

---Takes units from phrases such as "T in mK", "C: J/K" and "units: mK, J/K". "T = 50 mK" is a value.
---@param text string
---@param curve firn.CurveColumns
local function adopt_units(text, curve)
  local T, C = curve.T, curve.C
  for phrase in text:gsub(" and ", ","):gsub("[Uu]nits? *:", ""):gmatch "[^\n,;\t#%%]+" do
    local meaning = quantities.meaning((phrase:gsub("[:=]", " "):gsub("%.? *$", "", 1)))
    local unit = #meaning.words <= 4 and not table.concat(meaning.words):find "%d" and meaning.unit_text or ""
    if meaning.role == "T" and units.temperature(unit) and meaning.rank > 1 or units.temperature(phrase) then
      T.unit_text = T.unit_text or unit
    elseif meaning.role == "C" and units.heat(unit) and not C.unit_text
      and (not C.role or C.T_power == meaning.T_power) then
      C.unit_text, C.T_power, C.role = unit, meaning.T_power, "C"
    end
  end
end

---A T without a unit is in K and a bare column beside it is C, unless the text above says otherwise.
---@param sheet firn.Sheet
---@param curve firn.CurveColumns changed in place
---@param options firn.CalorimetryReadOptions
---@param report firn.ReadReport
function notes.apply(sheet, curve, options, report)
  local text = sheet.meta and "" or text_above(sheet, not curve.T.role)
  if not (curve.T.unit_text and curve.C.unit_text) then adopt_units(text, curve) end
  text = text:gsub("%d ?[m°]+[KC]", "")
  local knows_T, knows_C = options.T_unit or curve.T.unit_text, options.unit or options.C or curve.C.role
  local hint = not knows_T and (text:match "%f[%a]mK%f[%A]" or text:match "°C")
    or not knows_C and text:match "%f[%a]C%a?%a?%a? ?/ ?T%f[%A]"
  if hint and curve.T.role and knows_C then
    report:warn("column %s is read in K, but the text above it mentions %s; option 'T_unit' settles it",
      errors.describe(curve.T.source.name), hint)
  elseif hint then
    report:refuse("its columns have no names, and the text above them mentions %s; say what they hold with "
      .. "option 'T_unit' (K or mK) and option 'unit' (such as J/(mol K), or J/(mol K^2) for C/T)", hint)
  elseif not (knows_T or options.T or curve.T.role) and curve.T.source.cells[1] > HOTTEST then
    report:warn("its first column is taken as T in K, but starts at %g; option 'T' and option 'T_unit' "
      .. "settle it", curve.T.source.cells[1])
  end
end

return notes
