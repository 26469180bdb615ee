-- Gathers the points of a file's curves into columns, in kelvin, tesla and the unit of the first C.
local column = require "firn.tables.column"
local core = require "firn.core"
local errors = require "firn.errors"
local headings = require "firn.calorimetry.headings"
local notes = require "firn.calorimetry.notes"
local spelling = require "firn.spelling"
local units = require "firn.units"

local points = {}

points.COLUMNS = { "T", "C", "C_err", "B", "series" }

local NAN = 0 / 0
local USUAL_MAGNET, STRONGEST_MAGNET = 20, 100 -- tesla
local SHORTEST_BLOCK, MOST_BLOCKS = 3, 1000

-- A magnet's read-backs, such as 999.7 and 1000.1 Oe, as the fields that were set: clustering by the gaps between them

local NOISE = 3e-4 -- tesla: read-backs of one field differ by less than this, or than SPREAD of it
local SPREAD = 1e-3
local OFFSET = 1.5e-4 -- and their middle is within this, or DRIFT of the field, of the value set
local DRIFT = 2e-4
local STEADY = 5 -- but a gap this many times the scatter beside it parts two fields, if it exceeds the drift
local MOST_PARTED = 100 -- distinct read-backs; more are a ramp
local GRAIN = 2e-5 -- of read-backs this close, one stands for all, which keeps the sorting short

---The number with the fewest digits in a range.
---@param middle number
---@param reach number
---@return number
local function roundest(middle, reach)
  if math.abs(middle) <= math.max(reach, NOISE) then return 0.0 end
  for decimals = 0, 6 do
    local scale = 10 ^ decimals
    local rounded = (middle * scale + 0.5) // 1 / scale
    if math.abs(rounded - middle) <= reach then return rounded end
  end
  return middle
end

---Whether two neighbouring read-backs differ by no more than two in their last digit, as 2.999 and 3.001 do.
---@param low number
---@param high number
---@return boolean
local function differ_by_rounding(low, high)
  local digit = 10 ^ (math.log(1.01 * (high - low), 10) // 1)
  return high - low < 2.01 * digit and math.abs((low / digit + 0.5) % 1 - 0.5) < 1e-6
    and math.abs((high / digit + 0.5) % 1 - 0.5) < 1e-6
end

---Gives one field to a run of read-backs, or one to each side of a gap that their own scatter cannot explain.
---@param run number[] distinct and rising
---@param counts table<number, integer> of rows, by grain
---@param set table<number, number> gets the field of each grain
local function assign_fields(run, counts, set)
  local low, high, least = run[1], run[#run], math.max(NOISE, DRIFT * math.abs(run[#run]))
  local widest, gap, scatter, below, rows = 1, 0, 0, 0, 0
  for i, value in ipairs(run) do
    local step = (run[i + 1] or value) - value
    rows, scatter = rows + counts[value // GRAIN], scatter + (step <= least and step or 0)
    if step > gap then widest, gap, below = i, step, rows end
  end
  if #run <= MOST_PARTED and gap > math.max(least, STEADY * scatter) and math.min(below, rows - below) > 1
    and rows >= 2 * #run and not differ_by_rounding(run[widest], run[widest + 1]) then
    assign_fields(table.move(run, 1, widest, 1, {}), counts, set)
    assign_fields(table.move(run, widest + 1, #run, 1, {}), counts, set)
    return
  end
  if high - low > 4 * math.max(NOISE, SPREAD * math.abs(high)) then return end
  local middle = run[(#run + 1) // 2]
  local field = roundest(middle, math.max(high - low, OFFSET, DRIFT * math.abs(middle)))
  for _, value in ipairs(run) do set[value // GRAIN] = field end
end

---Replaces each read-back by its field. A sweep of the field, which has no gaps, stays as it is.
---@param values number[] in tesla; changed in place
function points.group_fields(values)
  local distinct, counts, set, run = {}, {}, {}, {}
  for _, value in ipairs(values) do
    local grain = value // GRAIN
    if grain - grain == 0 then
      if not counts[grain] then distinct[#distinct + 1] = value end
      counts[grain] = (counts[grain] or 0) + 1
    end
  end
  table.sort(distinct)
  for i, value in ipairs(distinct) do
    run[#run + 1] = value
    if not distinct[i + 1] or distinct[i + 1] - value > math.max(NOISE, SPREAD * math.abs(value)) then
      assign_fields(run, counts, set)
      run = {}
    end
  end
  for i, value in ipairs(values) do values[i] = set[value // GRAIN] or value end
end

-- Units and rows

---What a named column has in its unit's place, unless that only qualifies it, as in "T (sample)".
---@param one firn.Candidate
---@param C firn.Candidate whose label it may repeat
---@return string?
local function stated_unit(one, C)
  local text = one.unit or one.role and one.role ~= "C" and one.aside ~= C.aside and one.aside or ""
  local words = headings.words(text)
  local qualifies = #words == 1 and (headings.has(words, "own") or headings.has(words, "secondary")
    or headings.has(words, "placeholder") or spelling.is_summary(words[1]))
  return words[1] and not qualifies and text or nil
end

---@param curve firn.CurveColumns
---@param given? string
---@param report firn.ReadReport
---@return firn.TemperatureUnit
local function temperature_unit(curve, given, report)
  local text, name = given or stated_unit(curve.T, curve.C) or "K", errors.describe(curve.T.source.name)
  if curve.T.squared then text = text:gsub("%^?2$", "") end
  local unit = units.temperature(text == "C" and "°C" or text)
  local is_scale = text:find "^[%d.^ -]*%a?%a?K" or text:find "^m?eV$" or text == "F" -- so surely not kelvin
  if not unit then
    report[is_scale and "refuse" or "warn"](report, "column %s has the unknown unit %s; %soption 'T_unit' settles it",
      name, errors.describe(text), is_scale and "" or "it is read in K, and ")
  end
  return unit or { divisor = 1, offset = 0 }
end

---Without a unit, a field is in tesla unless no magnet could reach it.
---@param B firn.Candidate
---@param text? string its unit
---@param report firn.ReadReport
---@return number
local function per_tesla(B, text, report)
  local known, largest, name = units.field(text or ""), 0, errors.describe(B.source.name)
  if known then return known end
  for _, value in ipairs(B.source.cells) do
    if type(value) == "number" and math.abs(value) > largest then largest = math.abs(value) end
  end
  local unit = largest > STRONGEST_MAGNET and "oersted" or "tesla"
  if text or largest > USUAL_MAGNET then
    local doubt = text and "the unknown unit " .. errors.describe(text)
    report:warn("column %s has %s; it is read as %s, and option 'B_unit' settles it", name,
      doubt or ("no unit and reaches %g"):format(largest), unit)
  end
  return units.field(unit) or 1
end

---What turns a column's numbers into the unit `wanted`.
---@param one firn.Candidate
---@param wanted? firn.HeatUnit
---@param report firn.ReadReport
---@return number
local function heat_scale(one, wanted, report)
  local own, name = units.heat(one.unit or ""), errors.describe(one.source.name)
  if not own or not wanted then return 1 end
  if own.per ~= wanted.per then
    report:refuse("column %s is in %s, and C in %s; choose the columns with option 'C' and option 'C_err'",
      name, own.name, wanted.name)
  elseif own.of ~= wanted.of then
    report:warn("column %s is in %s, and its numbers are taken as %s", name, own.name, wanted.name)
  end
  return own.factor * (own.joules / wanted.joules)
end

---A spreadsheet may give a field or a series once, at the top of its rows or in merged cells.
---@param one firn.Candidate
---@param T firn.Candidate
---@param report firn.ReadReport
---@return firn.Cell[]
local function filled_down(one, T, report)
  local cells, filled, given = one.source.cells, {}, 0
  for row = 1, #cells do
    local is_given = cells[row] == cells[row] and cells[row] ~= ""
    filled[row], given = is_given and cells[row] or filled[row - 1], given + (is_given and 1 or 0)
    if given == 0 or SHORTEST_BLOCK * given > T.numbers or given > MOST_BLOCKS then return cells end
  end
  report:warn("column %s is mostly empty, so each of its values is taken for the rows below it too",
    errors.describe(one.source.name))
  return filled
end

---@alias firn.RowReader fun(row: integer, T: number, C: number): firn.Cell

---@param curve firn.CurveColumns
---@param blocks? firn.Cell[]
---@param options firn.CalorimetryReadOptions
---@param report firn.ReadReport
---@return firn.RowReader?
local function field_reader(curve, blocks, options, report)
  local B, field = curve.B, curve.field
  if options.B == false or not (B or field or blocks) then return nil end
  if not B then return function(row) return blocks and blocks[row] or field or NAN end end
  local cells = filled_down(B, curve.T, report)
  local divisor = per_tesla(B, options.B_unit or stated_unit(B, curve.C), report)
  return function(row)
    local cell = cells[row]
    if type(cell) == "number" then return cell / divisor end
    return units.field_in(cell) or core.cell_number(cell) / divisor
  end
end

---@param curve firn.CurveColumns
---@param unit? firn.HeatUnit
---@param report firn.ReadReport
---@return firn.RowReader?
local function error_reader(curve, unit, report)
  local own = curve.C_err
  local cells, title = own and own.source.cells or curve.C.own_errors, own and own.source.title:lower() or ""
  if not cells then return nil end
  local is_percent = own and own.unit == "%" or title:find "%%" or title:find "percent"
  if is_percent or title:find "%f[%a]rel" then
    return function(row, _, C) return math.abs(C) * cells[row] / (is_percent and 100 or 1) end
  end
  local like = own and units.heat(own.unit or "") and own or curve.C -- else it is in the unit of its C
  local scale, power = heat_scale(like, unit, report), math.max(like.T_power, own and own.T_power or 0)
  if power == 0 then return function(row) return cells[row] * scale end end
  return function(row, T) return cells[row] * scale * T ^ power end
end

---A curve that shares its rows with others has its own label, and that of each row too.
---@param curve firn.CurveColumns
---@param blocks? firn.Cell[]
---@param curves firn.CurveColumns[]
---@param report firn.ReadReport
---@return firn.RowReader?
local function series_reader(curve, blocks, curves, report)
  local cells, label = curve.series and filled_down(curve.series, curve.T, report) or blocks, curve.label
  if not cells or label and curves[1].T ~= curves[2].T then return label and function() return label end end
  return function(row)
    local cell = cells[row]
    if curves[2] and type(cell) == "number" then cell = core.number_text(cell) end
    return label and label .. " " .. cell or cell
  end
end

---Adds a curve's points to the lists.
---@param lists table<string, any[]> one for each column of the result
---@param curve firn.CurveColumns
---@param plan { T: firn.TemperatureUnit, scale: number, [string]: firn.RowReader }
---@param is_one_of_many boolean its columns may then end before the file does
---@param report firn.ReadReport
---@return boolean has_bars whether any error is a number other than 0
local function add_points(lists, curve, plan, is_one_of_many, report)
  local Ts, Cs = curve.T.source.cells --[[@as number[] ]], curve.C.source.cells --[[@as number[] ]]
  local divisor, offset, scale, power = plan.T.divisor, plan.T.offset, plan.scale, curve.C.T_power
  local count, row, rows, squared, has_bars = #lists.T, 0, #Ts, curve.T.squared, false
  ---@return string
  local function place() return ("row %d of column %s"):format(row, errors.describe(curve.C.source.name)) end
  if curve.C.source.title == "" and not (lists.B or lists.series) and Ts[1] == 0 and Cs[1] == 1 then
    row = 1
    report:leave_out("it holds 0 and 1, as pandas names columns", place)
  end
  while row < rows do
    row = row + 1
    local T, C = (squared and math.sqrt(Ts[row]) or Ts[row]) / divisor + offset, Cs[row] * scale
    if power > 0 then C = C * T ^ power end
    if T - T == 0 and C - C == 0 then
      count = count + 1
      lists.T[count], lists.C[count] = T, C
      local bar = plan.C_err and plan.C_err(row, T, C) or NAN
      if lists.C_err then lists.C_err[count], has_bars = bar, has_bars or bar == bar and bar ~= 0 end
      if lists.B then lists.B[count] = plan.B and plan.B(row, T, C) or NAN end
      if lists.series then lists.series[count] = plan.series and plan.series(row, T, C) or "" end
    elseif not (is_one_of_many and T ~= T and Cs[row] ~= Cs[row]) then
      report:leave_out(T - T ~= 0 and "T is missing or not finite" or "C is missing or not finite", place)
    end
  end
  return has_bars
end

---@param sheet firn.Sheet
---@param curves firn.CurveColumns[]
---@param options firn.CalorimetryReadOptions
---@param report firn.ReadReport
---@return string[] names
---@return firn.Column[] columns
---@return string? unit of C
function points.collect(sheet, curves, options, report)
  local first, lists, plans, has_bars = curves[1].C, { T = {}, C = {} }, {}, false
  local unit = units.heat(first.unit or "")
  local has_blocks = not curves[2] or curves[1].T == curves[#curves].T and not curves[1].field
  local block_fields = has_blocks and notes.blocks(sheet, notes.block_field) or nil
  local block_series = has_blocks and notes.blocks(sheet, notes.block_series) or nil
  for i, curve in ipairs(curves) do
    plans[i] = {
      T = temperature_unit(curve, options.T_unit, report), scale = heat_scale(curve.C, unit, report),
      B = field_reader(curve, block_fields, options, report), C_err = error_reader(curve, unit, report),
      series = series_reader(curve, block_series, curves, report),
    }
    for _, name in ipairs { "C_err", "B", "series" } do
      lists[name] = lists[name] or plans[i][name] and options[name] ~= false and {} or nil
    end
  end
  for i, curve in ipairs(curves) do has_bars = add_points(lists, curve, plans[i], #curves > 1, report) or has_bars end
  if not lists.T[1] then report:refuse "no row has both T and C" end
  if curves[1].B then points.group_fields(lists.B) end
  if lists.C_err and not has_bars then
    lists.C_err = nil
    report:warn "its errors are all 0 or missing, so there is no column C_err"
  end
  local names, columns = {}, {}
  for _, name in ipairs(points.COLUMNS) do
    if lists[name] then names[#names + 1], columns[#columns + 1] = name, column.new(lists[name], name) end
  end
  if unit then return names, columns, unit.name end
  if not first.unit or first.T_power == 0 then return names, columns, first.unit end
  return names, columns, ("(%s) K%s"):format(first.unit, first.T_power > 1 and "^" .. first.T_power or "")
end

return points
