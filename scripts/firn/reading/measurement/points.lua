-- Gathers the points of a file's curves into columns, in kelvin, tesla and the unit of the first C.
local blocks = require "firn.reading.measurement.blocks"
local column = require "firn.tables.column"
local core = require "firn.core"
local errors = require "firn.errors"
local field_labels = require "firn.reading.names.field_labels"
local fields = require "firn.calorimetry.fields"
local scales = require "firn.reading.measurement.scales"
local units = require "firn.units"

local points = {}

points.COLUMNS = { "T", "C", "C_err", "B", "series" }

local NAN = 0 / 0

---@param labels? table<integer, firn.Cell> of blocks, by their first rows
---@param label firn.Cell until there is one
---@return fun(row: integer): firn.Cell call it for each row in turn
local function block_reader(labels, label)
  return function(row)
    label = labels and labels[row] or label
    return label
  end
end

---@param curve firn.CurveColumns
---@param options firn.CalorimetryReadOptions
---@param report firn.ReadReport
---@return fun(row: integer): number tesla
local function field_reader(curve, options, report)
  if not curve.B then return block_reader(curve.block_fields, curve.field or NAN) end
  local cells, per_tesla = curve.B.source.cells, scales.field(curve.B, options.B_unit, report)
  return function(row)
    local cell = cells[row]
    if type(cell) == "number" then return cell / per_tesla end
    return field_labels.find(cell) or core.cell_number(cell) / per_tesla
  end
end

---@param curve firn.CurveColumns
---@param unit? firn.HeatUnit
---@param report firn.ReadReport
---@return fun(row: integer, T: number, C: number): number
local function error_reader(curve, unit, report)
  local own, cells, like = curve.C_err, curve.C.own_errors, curve.C
  if not (own or cells) then return function() return NAN end end
  if own then
    cells = own.source.cells
    local title = own.source.title:lower()
    local is_percent = own.unit_text == "%" or title:find "%%" or title:find "percent"
    if is_percent or title:find "%f[%a]rel" then
      return function(row, _, C) return math.abs(C) * cells[row] / (is_percent and 100 or 1) end
    end
    if units.heat(own.unit_text or "") then like = own end -- else it is in the unit of its C
  end
  local scale, power = scales.heat(like, unit, report), math.max(like.T_power, own and own.T_power or 0)
  return function(row, T) return cells[row] * scale * T ^ power end
end

---@param curve firn.CurveColumns
---@return fun(row: integer): firn.Cell
local function series_reader(curve)
  if curve.label or not curve.series then return block_reader(curve.block_labels, curve.label or "") end
  local cells = curve.series.source.cells
  return function(row) return cells[row] end
end

---Adds a curve's points to the lists.
---@param lists table<string, any[]> one for each column of the result
---@param curve firn.CurveColumns
---@param readers table<string, any>
---@param is_one_of_many boolean its columns may then end before the file does
---@param report firn.ReadReport
local function add_points(lists, curve, readers, is_one_of_many, report)
  local Ts, Cs, power = curve.T.source.cells, curve.C.source.cells, curve.C.T_power
  local count, row, rows = #lists.T, 0, #Ts
  ---@return string
  local function place() return ("row %d of column %s"):format(row, errors.describe(curve.C.source.name)) end
  if curve.C.source.title == "" and not (lists.B or lists.series) and Ts[1] == 0 and Cs[1] == 1 then
    row = 1
    report:leave_out("it holds 0 and 1, as pandas names columns", place)
  end
  while row < rows do
    row = row + 1
    local T, C, B = readers.T(Ts[row]), Cs[row] * readers.scale, lists.B and readers.B(row)
    local series = lists.series and readers.series(row)
    if power > 0 then C = C * T ^ power end
    if T - T == 0 and C - C == 0 then
      count = count + 1
      lists.T[count], lists.C[count] = T, C
      if lists.C_err then lists.C_err[count] = readers.C_err(row, T, C) end
      if lists.B then lists.B[count] = B end
      if lists.series then lists.series[count] = series end
    elseif not (is_one_of_many and T ~= T and Cs[row] ~= Cs[row]) then
      report:leave_out(T - T ~= 0 and "T is missing or not finite" or "C is missing or not finite", place)
    end
  end
end

---@param curves firn.CurveColumns[]
---@param options firn.CalorimetryReadOptions
---@return table<string, any[]>
local function empty_lists(curves, options)
  local lists = { T = {}, C = {} }
  for _, curve in ipairs(curves) do
    if curve.C_err or options.C_err ~= false and curve.C.own_errors then lists.C_err = {} end
    if curve.B or options.B ~= false and (curve.field or curve.block_fields) then lists.B = {} end
    local has_labels = curve.label or curve.block_labels
    if curve.series or options.series ~= false and has_labels then lists.series = {} end
  end
  return lists
end

---@param values number[]
---@return boolean
local function has_error_bars(values)
  for _, value in ipairs(values) do
    if value == value and value ~= 0 then return true end
  end
  return false
end

---Curves side by side may have labels of different kinds, and a column holds one.
---@param labels firn.Cell[]
local function make_text(labels)
  for i, label in ipairs(labels) do labels[i] = math.type(label) and core.number_text(label) or label end
end

---@param sheet firn.Sheet
---@param curves firn.CurveColumns[]
---@param unit? firn.HeatUnit
---@param options firn.CalorimetryReadOptions
---@param report firn.ReadReport
---@return string[] names
---@return firn.Column[] columns
function points.collect(sheet, curves, unit, options, report)
  if #curves == 1 then
    curves[1].block_fields = blocks.find(sheet, blocks.field)
    curves[1].block_labels = blocks.find(sheet, blocks.series)
  end
  local lists, names, columns = empty_lists(curves, options), {}, {}
  for _, curve in ipairs(curves) do
    add_points(lists, curve, {
      T = scales.temperature(curve.T, options.T_unit, report), scale = scales.heat(curve.C, unit, report),
      B = field_reader(curve, options, report), C_err = error_reader(curve, unit, report),
      series = series_reader(curve),
    }, #curves > 1, report)
  end
  if not lists.T[1] then report:refuse "no row has both T and C" end
  if curves[1].B then fields.group(lists.B) end
  if curves[2] and lists.series then make_text(lists.series) end
  if lists.C_err and not has_error_bars(lists.C_err) then
    lists.C_err = nil
    report:warn "its errors are all 0 or missing, so there is no column C_err"
  end
  for _, name in ipairs(points.COLUMNS) do
    if lists[name] then
      names[#names + 1], columns[#columns + 1] = name, column.from_cells(lists[name], #lists[name], name)
    end
  end
  return names, columns
end

return points
