-- firn.calorimetry.read: a table to a measurement of heat capacity. roles.lua chooses the columns, notes.lua adds
-- what the text around the table says, and points.lua gathers the numbers.
local Report = require "firn.reading.report"
local basis_of = require "firn.calorimetry.units".basis
local candidates = require "firn.calorimetry.candidates"
local check = require "firn.check"
local errors = require "firn.errors"
local find_curves = require "firn.calorimetry.roles"
local headings = require "firn.calorimetry.headings"
local notes = require "firn.calorimetry.notes"
local points = require "firn.calorimetry.points"
local reading = require "firn.reading.read"
local tables = require "firn.tables.table"
local units = require "firn.units"

---@class firn.CalorimetryReadOptions: firn.FileOptions
---@field T? string|integer a column's name or number
---@field C? string|integer
---@field C_err? string|integer|false false ignores the file's
---@field B? string|integer|false
---@field series? string|integer|false
---@field T_unit? string
---@field B_unit? string
---@field unit? string of the column C

---@param value any
---@return any
local function is_column(value)
  return type(value) == "string" and value ~= "" or type(value) == "number" and value >= 1 and math.tointeger(value)
end

local a_column = check.kind("a column's name or number", is_column)
local a_column_or_false = check.kind("a column's name or number, or false", function(value)
  return value == false or is_column(value)
end)

local OPTIONS = {
  T = a_column, C = a_column, C_err = a_column_or_false, B = a_column_or_false, series = a_column_or_false,
  T_unit = check.kind("a unit of temperature, such as 'K', 'mK' or '°C'", function(value)
    return type(value) == "string" and (value == "C" or units.temperature(value))
  end),
  B_unit = check.kind("a unit of field, such as 'T', 'mT' or 'Oe'", function(value)
    return type(value) == "string" and units.field(value)
  end),
  unit = check.name,
}
for _, name in ipairs { "delimiter", "decimal", "encoding", "header", "sheet", "quiet" } do
  OPTIONS[name] = reading.options[name]
end

---Settles the unit of a curve's C, and passes on what is doubtful in its columns.
---@param curve firn.CurveColumns
---@param meta table
---@param options firn.CalorimetryReadOptions
---@param report firn.ReadReport
local function review(curve, meta, options, report)
  local C, given = curve.C, units.heat(options.unit or "")
  C.unit = options.unit or C.unit or type(meta.unit) == "string" and meta.unit or nil
  if given and given.kelvins > 1 then C.T_power = given.kelvins - 1 end
  if C.may_be_over_T and not options.unit then
    report:warn("column %s is taken as C; if it is C/T, say so with option 'unit', such as J/(mol K^2)",
      errors.describe(C.source.name))
  elseif C.has_addenda and not options.C then
    report:warn("column %s is taken as C, and seems to include the addenda", errors.describe(C.source.name))
  end
  local B = options.B and curve.B -- no field if it is named as something else, or has a new value in most rows
  local spread = B and not (B.role or B.unit) and candidates.spread(B)
  if B and (B.role and B.role ~= "B" or not B.role and B.unit and not units.field(B.unit))
    or spread and 2 * spread.distinct > spread.rows and spread.rows > 8 then
    report:warn("column %s does not look like a field. Option 'B' names a column; to pick the curve at one "
      .. "field, use --field, or :where in a script", errors.describe(curve.B.source.name))
  end
  for _, role in ipairs(points.COLUMNS) do
    if curve[role] then report:cells_of(curve[role].source) end
    if curve[role] and curve[role].is_scaled and not options[role] then
      report:warn("the name %s suggests a factor, but its numbers are taken as they are",
        errors.describe(curve[role].source.name))
    end
  end
end

---Reads T (K) and C from a file, with C_err, B (tesla) and series where it has them.
---@param path string
---@param options? firn.CalorimetryReadOptions
---@return firn.Table
local function read(path, options)
  check.path(path, "the path")
  options = check.options(options, OPTIONS)
  local report = Report.new(path)
  local sheet = reading.read_sheet(path, setmetatable({
    ignore_quotes = true, is_name = headings.is_familiar,
    is_label = function(line, names) return (names[1] == "x" or names[1] == "Line") and notes.digitised_curve(line) end,
  }, { __index = options }), report)
  if #sheet.columns[1].cells == 0 then report:refuse "it has no rows of data" end
  local curves = find_curves(sheet, options, report)
  local meta = sheet.meta or notes.specimen(sheet.preamble)
  for _, curve in ipairs(curves) do
    notes.apply(sheet, curve, options, report)
    review(curve, meta, options, report)
  end
  local names, columns, unit = points.collect(sheet, curves, options, report)
  meta.source, meta.sheet, meta.unit = path:match "[^/]*$", sheet.name or meta.sheet, unit
  report:publish(meta, options.quiet)
  meta.T_unit = "K" -- lets a fit's report give gaps in K and meV
  meta.basis = basis_of(meta)
  return tables.from_columns(names, columns, meta)
end

return { read = read, options = OPTIONS }
