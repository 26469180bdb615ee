-- A table of measurements as curves C(T): one for each field and series.
local check = require "firn.check"
local matching = require "firn.tables.matching"
local points = require "firn.fitting.points"

local curves = {}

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
    local groups = matching.groups(data.handle:column(name))
    for index, positions in ipairs(groups) do
      for _, position in ipairs(positions) do keys[position] = keys[position] * #groups + index - 1 end
    end
  end
  return matching.groups(keys)
end

---The columns that tell a table's curves apart.
---@param data firn.TableState
---@return string[]
function curves.keys(data)
  local names = {}
  for _, name in ipairs { "B", "series" } do names[#names + 1] = data.by_name[name] and name end
  return names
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
