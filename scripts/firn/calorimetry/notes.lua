-- What the text around a table says: units that its columns lack, the sample's mass and formula weight, and
-- the labels of curves that stand one below the other.
local core = require "firn.core"
local errors = require "firn.errors"
local headings = require "firn.calorimetry.headings"
local spelling = require "firn.spelling"
local units = require "firn.units"

local notes = {}

local LINES_READ = 20
local LONGEST_LINE, LONGEST_LABEL = 400, 30
local HOTTEST = 5000 -- kelvin

local MILLIGRAMS = { mg = 1, g = 1000, ["µg"] = 1e-3, ug = 1e-3, kg = 1e6 }
local NUMBER = "%f[%d](%d[%d.,]*[eE]?[+-]?%d*)"
local MOLAR_MASS = {
  "molar[ _]?mass", "molar[ _]weight", "formula[ _][wm]", "molecular[ _][wm]", "mol%.? ?w", "molmasse",
  "molare masse", "masse molaire", "%f[%a]mw%f[%A]",
}
local MASS = "(%a*)[ _]?%f[%a]masse?%f[%A](%D-)" .. NUMBER .. '[ ,;\t"]*([%aµ]*)'
local PPMS_KEYS = { mass = "mass", sample_mass = "mass", molwght = "molar_mass",
  sample_molecular_weight = "molar_mass" }
local is_other_mass = spelling.word_list "addenda addendum grease total reference crucible pan holder"

---Takes units from phrases such as "T in mK", "C: J/K" and "units: mK, J/K". "T = 50 mK" is a value.
---@param text string
---@param curve firn.CurveColumns
local function adopt_units(text, curve)
  local T, C = curve.T, curve.C
  for phrase in text:gsub(" and ", ","):gsub("[Uu]nits? *:", ""):gmatch "[^\n,;\t#%%]+" do
    local heading = headings.read((phrase:gsub("[:=]", " "):gsub("%.? *$", "", 1)))
    local unit = #heading.words <= 4 and not table.concat(heading.words):find "%d" and heading.unit or ""
    if heading.role == "T" and units.temperature(unit) and heading.rank > 1 or units.temperature(phrase) then
      T.unit = T.unit or unit ~= "" and unit or nil
    elseif heading.role == "C" and units.heat(unit) and not C.unit and (not C.role or C.T_power == heading.T_power) then
      C.unit, C.T_power, C.role = unit, heading.T_power, "C"
    end
  end
end

---A T without a unit is in K and a bare column beside it is C, unless the text above says otherwise.
---@param sheet firn.Sheet
---@param curve firn.CurveColumns changed in place
---@param options firn.CalorimetryReadOptions
---@param report firn.ReadReport
function notes.apply(sheet, curve, options, report)
  local lines = {}
  for _, source in ipairs(sheet.meta and {} or { sheet.preamble, not curve.T.role and sheet.header_lines or nil }) do
    for i = math.max(1, #source - LINES_READ), #source do lines[#lines + 1] = source[i]:sub(1, LONGEST_LINE) end
  end
  local text = table.concat(lines, "\n")
  if not (curve.T.unit and curve.C.unit) then adopt_units(text, curve) end
  text = (text .. "\n" .. table.concat(sheet.header_lines, "\n", 2)):gsub("%d ?[m°]+[KC]", "")
  local knows_T, knows_C = options.T_unit or curve.T.unit, options.unit or options.C or curve.C.role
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

---@param text string
---@return number? value 0, which stands for unknown, gives nil
local function positive(text)
  local value = core.cell_number((text:gsub("[.,]$", "")))
  return value > 0 and value < math.huge and value or nil
end

---Lines such as "Sample mass: 5.2 mg" or "mass (mg), 5.2". A mass counts only with its unit.
---@param line string
---@param found table
local function read_setting(line, found)
  line = line:gsub("%f[%w]m ?=( *[%d.,]+ *g ?/ ?mol)", "molar mass%1"):gsub("%f[%w]m ?=", "mass ")
  for _, name in ipairs(MOLAR_MASS) do
    local from, to, value = line:find(name .. "%D-" .. NUMBER)
    if from then
      local is_per_kilogram = line:find "kg ?/ ?mol"
      found.molar_mass = found.molar_mass or not is_per_kilogram and positive(value) or nil
      line = line:sub(1, from - 1) .. line:sub(to + 1)
    end
  end
  line = line:gsub("probenmasse", "mass"):gsub("sample weight", "mass")
  local before, between, value, after = line:match(MASS)
  if not value or between:find "err" or is_other_mass(before) then return end
  local scale = MILLIGRAMS[after] or MILLIGRAMS[between:match "[(%[_/] ?([%aµ]+)"]
  found.mass = found.mass or scale and positive(value) and positive(value) * scale
end

---The sample's mass and formula weight.
---@param preamble string[]
---@return { mass: number?, molar_mass: number? } in mg and g/mol
function notes.specimen(preamble)
  local found = {}
  for _, line in ipairs(preamble) do
    line = spelling.plain(line:sub(1, 300)):lower()
    local value, key = line:match '^"?info"?[,;\t ]+"?([%d.,e+-]-)"?[,;\t ]+"?([%a_]+)' -- INFO,5,MASS:Sample Mass
    if PPMS_KEYS[key] then
      found[PPMS_KEYS[key]] = positive(value)
    elseif not line:find '^"?info' and not line:find '^"?title' then
      read_setting(line, found)
    end
  end
  return found
end

---@param line string such as "B = 3 T"
---@return number? tesla
function notes.block_field(line)
  local field, rest = units.field_in(line)
  local is_label = field and #rest:gsub("%A", "") <= LONGEST_LABEL and not units.field_in(rest)
  return is_label and not line:find "Error" and field or nil
end

---@param line string such as "x,Curve2" or "Line #2", with which a digitiser starts each curve
---@return string?
function notes.digitised_curve(line)
  return line:sub(1, 200):match '^"?x"?[,;\t ]+"?([^,;\t"]+)"?[%s,;]*$' or line:match "^Line #%d+"
end

---@param line string such as "Series 2"
---@return string?
function notes.block_series(line)
  local label, word = line:sub(1, 200):match '^[#%%!/ \t"]*((%a+)[: ]+[%w.-]+)[%s",;:]*$'
  return notes.digitised_curve(line)
    or label and #label <= LONGEST_LABEL and headings.has({ word:lower() }, "series") and label or nil
end

---The label of each row, where two blocks or more have one, the first included.
---@param sheet firn.Sheet
---@param label_in fun(line: string): firn.Cell?
---@return firn.Cell[]?
function notes.blocks(sheet, label_in)
  local labels, count = {}, 0
  ---@param row integer
  ---@param line string
  local function consider(row, line)
    local label = label_in(line)
    if label then labels[row], count = label, count + (labels[row] and 0 or 1) end
  end
  for i = math.max(1, #sheet.preamble - 2), #sheet.preamble do consider(1, sheet.preamble[i]) end
  for _, line in ipairs(sheet.header_lines) do consider(1, line) end
  for _, remark in ipairs(sheet.remarks) do consider(remark.rows + 1, remark.text) end
  if count < 2 or not labels[1] then return nil end
  for row = 2, #sheet.columns[1].cells do labels[row] = labels[row] or labels[row - 1] end
  return labels
end

return notes
