-- A table of measurements as curves: C(T) for each field and series, or C(B) where the field was swept.
local check = require "firn.check"
local column = require "firn.tables.column"
local core = require "firn.core"
local digits = require "firn.fitting.digits"
local errors = require "firn.errors"
local points = require "firn.fitting.points"

local curves = {}

local ISOTHERM = 0.015 -- in ln T: how far a sample's T wanders during a field sweep
local STRAGGLER = 0.05 -- and how far that of a few points may
local FEWEST_FIELDS, FEWEST_TEMPERATURES = 6, 5 -- of a field sweep, and of a curve along T beside one

---@class firn.MeasuredCurve
---@field T number[] strictly rising
---@field C number[] the mean of the rows at each T
---@field C_err? number[]
---@field positions integer[][] those rows

---The rows of each combination of values in the named columns.
---@param data firn.TableState
---@param names string[]
---@return integer[][]
function curves.split(data, names)
  local keys = {}
  for position = 1, data.count do keys[position] = 0 end
  for _, name in ipairs(names) do
    local groups = column.groups(data.handle:column(name))
    for index, positions in ipairs(groups) do
      for _, position in ipairs(positions) do keys[position] = keys[position] * #groups + index - 1 end
    end
  end
  return column.groups(keys)
end

---The columns that tell a table's curves apart.
---@param data firn.TableState
---@return string[]
function curves.keys(data)
  local names = {}
  for _, name in ipairs { "B", "series" } do names[#names + 1] = data.by_name[name] and name end
  return names
end

---@param positions integer[] by rising T
---@param Ts firn.Column
---@param Bs firn.Column
---@return table<number, integer> counts of the distinct temperatures at each field
local function temperatures_by_field(positions, Ts, Bs)
  local counts, last = {}, {}
  for _, position in ipairs(positions) do
    local T, B = Ts[position], Bs[position]
    if not last[B] or T > last[B] * (1 + 2 * ISOTHERM) then counts[B], last[B] = (counts[B] or 0) + 1, T end
  end
  return counts
end

---The rows that have more fields at their temperature than temperatures at their field, in runs of like T.
---@param positions integer[] by rising T
---@param Ts firn.Column
---@param Bs firn.Column
---@return integer[][]
local function isotherms(positions, Ts, Bs)
  local temperatures = temperatures_by_field(positions, Ts, Bs)
  local rows_at, fields, first, last, runs = {}, 0, 1, 0, {}
  for _, position in ipairs(positions) do
    local T = Ts[position]
    while positions[last + 1] and Ts[positions[last + 1]] <= T * (1 + ISOTHERM) do
      last = last + 1
      local B = Bs[positions[last]]
      rows_at[B] = (rows_at[B] or 0) + 1
      if rows_at[B] == 1 then fields = fields + 1 end
    end
    while Ts[positions[first]] < T / (1 + ISOTHERM) do
      local B = Bs[positions[first]]
      rows_at[B], first = rows_at[B] - 1, first + 1
      if rows_at[B] == 0 then fields = fields - 1 end
    end
    if fields >= FEWEST_FIELDS and fields > temperatures[Bs[position]] then
      local run = runs[#runs]
      if not run or T > Ts[run[#run]] * (1 + ISOTHERM / 2) then runs[#runs + 1] = {} end
      table.insert(runs[#runs], position)
    end
  end
  return runs
end

---Finds the field sweeps among one series' rows. A field that has a curve along T besides keeps its rows.
---@param data firn.TableState
---@param positions integer[]
---@return table<integer, number> temperatures of their sweeps, by row
local function field_sweeps(data, positions)
  local Ts, Bs, sorted, sweeps = points.numbers(data, "T"), points.numbers(data, "B"), {}, {}
  for _, position in ipairs(positions) do
    local T, B = Ts[position], Bs[position]
    if T > 0 and T < math.huge and B == B then sorted[#sorted + 1] = position end
  end
  table.sort(sorted, function(a, b) return Ts[a] < Ts[b] or Ts[a] == Ts[b] and a < b end)
  for _, run in ipairs(isotherms(sorted, Ts, Bs)) do
    local fields = #check.sorted_keys(temperatures_by_field(run, Ts, Bs))
    local is_sweep = fields >= FEWEST_FIELDS and Ts[run[#run]] < Ts[run[1]] * (1 + 2 * STRAGGLER)
    sweeps[#sweeps + 1] = is_sweep and Ts[run[(#run + 1) // 2]] or nil
  end
  local found, others, nearest = {}, {}, 1
  for _, position in ipairs(sweeps[1] and sorted or {}) do
    local T = Ts[position]
    while sweeps[nearest + 1] and T / sweeps[nearest] > sweeps[nearest + 1] / T do nearest = nearest + 1 end
    if math.abs(math.log(T / sweeps[nearest])) < STRAGGLER then found[position] = sweeps[nearest] end
    others[#others + 1] = not found[position] and position or nil
  end
  local temperatures = temperatures_by_field(others, Ts, Bs)
  for position in pairs(found) do
    if (temperatures[Bs[position]] or 0) >= FEWEST_TEMPERATURES then found[position] = nil end
  end
  return found
end

---A series as the command names it.
---@param series firn.Cell
---@return string
function curves.label(series)
  return type(series) == "number" and core.number_text(series) or tostring(series)
end

---@class firn.CurveOfRows
---@field B? number
---@field T? number of a field sweep, which has no B
---@field series? firn.Cell
---@field name string such as "B = 3 T"; empty for a table's only curve
---@field positions integer[]

---@param curve firn.CurveOfRows
---@return string
local function name_of(curve)
  local B, series, words = curve.B, curve.series, {}
  words[1] = curve.T and ("T = %s K"):format(digits.round(curve.T, 4))
    or B and (B ~= B and "an unknown B" or ("B = %s T"):format(core.number_text(B)))
  words[#words + 1] = series and (series ~= series and "an unknown series"
    or "series " .. (type(series) == "number" and curves.label(series) or errors.describe(series)))
  return table.concat(words, ", ")
end

---A table's curves: by series, then by rising field, and then any field sweeps by rising T.
---@param data firn.TableState
---@param with_sweeps boolean false takes every field for a curve along T
---@return firn.CurveOfRows[]
function curves.of(data, with_sweeps)
  local all, Bs = {}, data.by_name.B and points.numbers(data, "B")
  for _, positions in ipairs(curves.split(data, { data.by_name.series and "series" })) do
    local series, own, by_key = data.by_name.series and data.by_name.series[positions[1]], {}, { {}, {} }
    local swept = Bs and with_sweeps and field_sweeps(data, positions) or {}
    for _, position in ipairs(positions) do
      local T, B = swept[position], Bs and Bs[position]
      local known, key = by_key[T and 2 or 1], T or B == B and B or false
      if not known[key] then
        known[key] = { T = T, B = not T and B or nil, series = series, positions = {} }
        own[#own + 1], known[key].name = known[key], name_of(known[key])
      end
      table.insert(known[key].positions, position)
    end
    table.sort(own, function(a, b)
      if a.T or b.T then return (a.T or 0) < (b.T or 0) end
      return a.B < b.B or a.B == a.B and b.B ~= b.B
    end)
    table.move(own, 1, #own, #all + 1, all)
  end
  return all
end

---@param positions integer[]
---@param cells firn.Column
---@param power integer
---@return number
local function sum(positions, cells, power)
  local total = 0
  for _, position in ipairs(positions) do total = total + cells[position] ^ power end
  return total
end

---The curve through some rows. Those with a missing T or C are left out.
---@param data firn.TableState
---@param positions integer[]
---@return firn.MeasuredCurve
function curves.through(data, positions)
  local Ts, Cs = points.numbers(data, "T"), points.numbers(data, "C")
  local sigmas = data.by_name.C_err and points.numbers(data, "C_err")
  local usable = { T = {}, positions = {} }
  for _, position in ipairs(positions) do
    local T, C = Ts[position], Cs[position]
    if T == T and C == C then
      if T < 0 or T == math.huge then check.nonnegative(T, ("'T' in row %d"):format(position)) end
      if C - C ~= 0 then check.finite(C, ("'C' in row %d"):format(position)) end
      usable.T[#usable.T + 1], usable.positions[#usable.T + 1] = T, position
    end
  end
  local curve = { T = {}, C = {}, C_err = sigmas and {}, positions = {} }
  for _, i in ipairs(points.order(usable)) do
    if usable.T[i] ~= curve.T[#curve.T] then
      curve.T[#curve.T + 1], curve.positions[#curve.T + 1] = usable.T[i], {}
    end
    table.insert(curve.positions[#curve.T], usable.positions[i])
  end
  for i, rows in ipairs(curve.positions) do
    curve.C[i] = sum(rows, Cs, 1) / #rows
    if sigmas then curve.C_err[i] = math.sqrt(sum(rows, sigmas, 2)) / #rows end
  end
  return curve
end

return curves
