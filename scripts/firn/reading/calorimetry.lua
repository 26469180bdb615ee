-- firn.calorimetry.read: a measurement of heat capacity, from any file that firn.read reads.
local Report = require "firn.reading.report"
local check = require "firn.check"
local column = require "firn.tables.column"
local core = require "firn.core"
local errors = require "firn.errors"
local fields = require "firn.reading.fields"
local quantities = require "firn.reading.quantities"
local reading = require "firn.reading.read"
local roles = require "firn.reading.roles"
local scales = require "firn.reading.scales"
local specimen = require "firn.reading.specimen"
local tables = require "firn.tables.table"
local units = require "firn.reading.units"

local NAN = 0 / 0
local ORDER = { "T", "C", "C_err", "B", "series" }

---@class firn.CalorimetryReadOptions
---@field T? string|integer a column's name or number
---@field C? string|integer
---@field C_err? string|integer|false false ignores the file's
---@field B? string|integer|false
---@field series? string|integer|false
---@field T_unit? string
---@field B_unit? string
---@field unit? string of the column C
---@field delimiter? string
---@field decimal? "."|","
---@field encoding? string
---@field header? integer|false
---@field quiet? boolean

---@param value any
---@return boolean
local function is_column(value)
  return type(value) == "string" and value ~= "" or type(value) == "number" and math.tointeger(value) and value >= 1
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
for _, name in ipairs { "delimiter", "decimal", "encoding", "header", "quiet" } do OPTIONS[name] = reading.OPTIONS[name] end

---The field of each block of rows, where lines such as "B = 3 T" head two blocks or more.
---@param sheet firn.Sheet
---@return table<integer, number>? fields by the block's first row
local function block_fields(sheet)
  local starts, count = {}, 0
  ---@param row integer
  ---@param line string
  local function consider(row, line)
    local field, rest = quantities.field_in(line)
    if not field or #rest:gsub("%A", "") > 30 or quantities.field_in(rest) or line:find "Error" then return end
    starts[row], count = field, count + (starts[row] and 0 or 1)
  end
  for i = math.max(1, #sheet.preamble - 2), #sheet.preamble do consider(1, sheet.preamble[i]) end
  for _, line in ipairs(sheet.header_lines) do consider(1, line) end
  for _, remark in ipairs(sheet.remarks) do consider(remark.rows + 1, remark.text) end
  return count > 1 and starts[1] and starts or nil
end

---@param curve firn.CurveColumns
---@param blocks? table<integer, number>
---@param options firn.CalorimetryReadOptions
---@param report firn.ReadReport
---@return fun(row: integer): number tesla call it for each row in turn
local function field_reader(curve, blocks, options, report)
  local field = curve.field or NAN
  if not curve.B then
    return function(row)
      field = blocks and blocks[row] or field
      return field
    end
  end
  local cells, per_tesla = curve.B.source.cells, scales.field(curve.B, options.B_unit, report)
  return function(row)
    local cell = cells[row]
    if type(cell) == "number" then return cell / per_tesla end
    return quantities.field_in(cell) or core.cell_number(cell) / per_tesla
  end
end

---@param curve firn.CurveColumns
---@param unit? firn.HeatUnit
---@param report firn.ReadReport
---@return fun(row: integer, T: number, C: number): number
local function error_reader(curve, unit, report)
  local source = curve.C_err
  if not source then return function() return NAN end end
  local cells, own = source.source.cells, units.heat(source.unit_text or "")
  local is_relative = source.source.title:lower():find "%f[%a]rel"
  if source.unit_text == "%" or source.source.title:find("%", 1, true) or is_relative then
    local whole = (source.unit_text == "%" or source.source.title:find("%", 1, true)) and 100 or 1
    return function(row, _, C) return math.abs(C) * cells[row] / whole end
  end
  local like = own and source or curve.C -- an error without a unit is in that of its C
  local scale, over_T = scales.heat(like, unit, report), like.over_T or source.over_T
  return function(row, T) return cells[row] * scale * (over_T and T or 1) end
end

---What tells curves that stand side by side apart, unless their fields do.
---@param curves firn.CurveColumns[]
local function label_curves(curves)
  local seen_fields, seen_labels, by_field, by_label = {}, {}, true, true
  for _, curve in ipairs(curves) do
    local C, T = curve.C.source, curve.T.source
    curve.label = C.captions[1] or T.captions[1] or C.title ~= "" and C.title or T.title
    by_field = by_field and (curve.B or curve.field and not seen_fields[curve.field])
    by_label = by_label and curve.label ~= "" and not seen_labels[curve.label]
    seen_fields[curve.field or false], seen_labels[curve.label] = true, true
  end
  for i, curve in ipairs(curves) do
    curve.label = #curves > 1 and not by_field and (by_label and curve.label or tostring(i)) or nil
  end
end

---Adds a curve's points to the lists.
---@param points table<string, any[]> a list for each column of the result
---@param curve firn.CurveColumns
---@param readers table<string, function>
---@param is_one_of_many boolean its columns may then end before the file does
---@param report firn.ReadReport
local function add_points(points, curve, readers, is_one_of_many, report)
  local Ts, Cs, labels = curve.T.source.cells, curve.C.source.cells, curve.series and curve.series.source.cells
  local count, row = #points.T, 0
  ---@return string
  local function place() return ("row %d of column %s"):format(row, errors.describe(curve.C.source.name)) end
  while row < #Ts do
    row = row + 1
    local T, C, B = readers.T(Ts[row]), Cs[row] * readers.scale, points.B and readers.B(row)
    if curve.C.over_T then C = C * T end
    if T - T == 0 and C - C == 0 then
      count = count + 1
      points.T[count], points.C[count] = T, C
      if points.C_err then points.C_err[count] = readers.C_err(row, T, C) end
      if points.B then points.B[count] = B end
      if points.series then points.series[count] = labels and not curve.label and labels[row] or curve.label or "" end
    elseif not (is_one_of_many and T ~= T and Cs[row] ~= Cs[row]) then
      report:leave_out(T - T ~= 0 and "T is missing or not finite" or "C is missing or not finite", place)
    end
  end
end

---@param curves firn.CurveColumns[]
---@param blocks? table<integer, number>
---@param options firn.CalorimetryReadOptions
---@return table<string, any[]>
local function empty_lists(curves, blocks, options)
  local points = { T = {}, C = {} }
  for _, curve in ipairs(curves) do
    if curve.C_err then points.C_err = {} end
    if curve.B or options.B ~= false and (curve.field or blocks) then points.B = {} end
    if curve.series or curve.label and options.series ~= false then points.series = {} end
  end
  return points
end

---Passes on what the reader found wrong with the columns that are used.
---@param curves firn.CurveColumns[]
---@param report firn.ReadReport
local function report_cells(curves, report)
  local reported = {}
  for _, curve in ipairs(curves) do
    for _, role in ipairs(ORDER) do
      local source = curve[role] and curve[role].source
      if source and not reported[source] then
        reported[source] = true
        report:unreadable(source)
        if source.doubt then report:warn("%s", source.doubt) end
      end
    end
  end
end

---Bare columns are T in K and C, unless the text above them says otherwise.
---@param sheet firn.Sheet
---@param options firn.CalorimetryReadOptions
---@param report firn.ReadReport
local function check_bare_columns(sheet, options, report)
  local text = table.concat(sheet.preamble, "\n", math.max(1, #sheet.preamble - 20)):sub(-4000)
  local hint = not options.T_unit and text:gsub("%d ?mK", ""):match "%f[%a]mK%f[%A]"
    or not options.unit and text:match "%f[%a]C%a?%a?%a? ?/ ?T%f[%A]"
  if hint then
    report:refuse("its columns have no names, and the text above them mentions %s; say what they hold with option "
      .. "'T_unit' (K or mK) and option 'unit' (such as J/(mol K), or J/(mol K^2) for C/T)", hint)
  end
end

---@param values number[]
---@return boolean
local function has_error_bars(values)
  for _, value in ipairs(values) do
    if value == value and value ~= 0 then return true end
  end
  return false
end

---@param points table<string, any[]>
---@param meta table
---@return firn.Table
local function as_table(points, meta)
  local names, columns = {}, {}
  for _, name in ipairs(ORDER) do
    if points[name] then
      names[#names + 1], columns[#columns + 1] = name, column.from_cells(points[name], #points.T, name)
      points[name] = name == "T" and columns[1] or nil
    end
  end
  return tables.from_columns(names, columns, meta)
end

---Reads T (K) and C from a file, with C_err, B (tesla) and series where it has them.
---@param path string
---@param options? firn.CalorimetryReadOptions
---@return firn.Table
local function read(path, options)
  check.path(path, "the path")
  options = check.options(options, OPTIONS)
  options.ignore_quotes = true
  local report = Report.new(path)
  local sheet = reading.read_sheet(path, options, report)
  if #sheet.columns[1].cells == 0 then report:refuse "it has no rows of data" end
  local curves, by_place = roles.assign(sheet, options, report)
  if by_place then check_bare_columns(sheet, options, report) end
  local meta = sheet.meta or specimen.read(sheet.preamble)
  for _, curve in ipairs(curves) do
    local given = units.heat(options.unit or "")
    curve.C.unit_text = options.unit or curve.C.unit_text or type(meta.unit) == "string" and meta.unit or nil
    if given then curve.C.over_T = given.kelvins == 2 or curve.C.over_T end
  end
  label_curves(curves)
  report_cells(curves, report)
  local blocks = #curves == 1 and not curves[1].B and block_fields(sheet) or nil
  local points, unit_name, unit = empty_lists(curves, blocks, options), scales.heat_unit(curves[1].C)
  for _, curve in ipairs(curves) do
    add_points(points, curve, {
      T = scales.temperature(curve.T, options.T_unit, report), scale = scales.heat(curve.C, unit, report),
      B = field_reader(curve, blocks, options, report), C_err = error_reader(curve, unit, report),
    }, #curves > 1, report)
  end
  if not points.T[1] then report:refuse "no row has both T and C" end
  if curves[1].B then fields.group(points.B) end
  if points.C_err and not has_error_bars(points.C_err) then
    points.C_err = nil
    report:warn "its errors are all 0 or missing, so there is no column C_err"
  end
  meta.source, meta.unit = path:match "[^/]*$", unit_name
  report:publish(meta, options.quiet)
  return as_table(points, meta)
end

return { read = read, options = OPTIONS }
