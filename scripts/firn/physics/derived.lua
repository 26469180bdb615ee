-- Users' observables, worked out row by row from the engine's seven.
local check = require "firn.check"
local core = require "firn.core"
local errors = require "firn.errors"
local names = require "firn.physics.names"
local progress = require "firn.progress"

local derived = {}

local BUILT_IN = names.OBSERVABLES
local ROWS_PER_UPDATE = 256

---@param request firn.Request
---@param row integer
---@return table<string, number>
local function point_at(request, row)
  local point = {}
  for name, axis in pairs(request.axes) do point[name] = axis.values[(row - 1) // axis.each % #axis.values + 1] end
  return point
end

---@param observable firn.ObservableState
---@param point table<string, number>
---@return number
local function value_at(observable, point)
  local what = "observable " .. errors.describe(observable.name)
  local value = errors.callback(what, observable.value, point)
  if type(value) ~= "number" then check.refuse("the value of " .. what, "a number", value) end
  return value
end

---@param observable firn.ObservableState
---@param request firn.Request
---@param columns firn.Column[] the built-in observables
---@return firn.Column
function derived.values(observable, request, columns)
  local bar <close> = progress.start(observable.name)
  local values = {}
  for row = 1, request.rows do
    local point = point_at(request, row)
    for i, name in ipairs(BUILT_IN) do point[name] = columns[i][row] end
    values[row] = value_at(observable, point) + 0.0
    if row % ROWS_PER_UPDATE == 0 then bar:update(row / request.rows) end
  end
  return core.column_new(values, request.rows)
end

---The jackknife's standard error.
---@param observable firn.ObservableState
---@param request firn.Request
---@param row integer
---@param left_out number[] the built-in observables without each group of samples in turn
---@return number
function derived.error(observable, request, row, left_out)
  local groups, first, sum, squares = #left_out // #BUILT_IN, nil, 0, 0
  for group = 0, groups - 1 do
    local point = point_at(request, row)
    for i, name in ipairs(BUILT_IN) do point[name] = left_out[group * #BUILT_IN + i] end
    local value = value_at(observable, point)
    first = first or value
    local shift = value == first and 0.0 or value - first + 0.0 -- an infinite value has no error either
    sum, squares = sum + shift, squares + shift * shift
  end
  local variance = (groups - 1) / groups * (squares - sum * sum / groups)
  return variance < 0 and 0.0 or math.sqrt(variance)
end

---@param by_row table<integer, number> rows that are missing were exact
---@param rows integer
---@return firn.Column
function derived.errors(by_row, rows)
  for row = 1, rows do by_row[row] = by_row[row] or 0.0 end
  return core.column_new(by_row, rows)
end

return derived
