-- Splits a table into curves of one column against another, for plots and peaks.
local check = require "firn.check"
local errors = require "firn.errors"
local groups_of = require "firn.tables.column".groups

local curves = {}

---@class firn.CurveRows
---@field rows integer[] in the table's order
---@field values firn.Cell[] what its rows hold in the columns that it was grouped by

---Accepts a column's name or a list of them, and gives a list. `false` is the empty list.
---@param value any
---@param what string
---@return string[]
function curves.names(value, what)
  if value == false then return {} end
  if type(value) == "string" then return { value } end
  if not check.is_plain_table(value) then check.refuse(what, "a column's name or a list of names", value) end
  return check.list(check.string)(value, what)
end

---A column that must hold numbers.
---@param data firn.Table
---@param name string
---@return number[]
function curves.numbers(data, name)
  local column = data:column(name)
  if type(column[1]) == "string" then
    errors.raise("column %s must hold numbers, but holds text", errors.describe(name))
  end
  return column
end

---@param data firn.Table
---@return table<string, integer> position of each column
function curves.positions(data)
  local positions = {}
  for position, name in ipairs(data:columns()) do positions[name] = position end
  return positions
end

---@param column firn.Column
---@return boolean
local function varies(column)
  local first = column[1]
  for i = 2, #column do
    local value = column[i]
    if value ~= first and (value == value or first == first) then return true end
  end
  return false
end

---@param column firn.Column
---@return boolean
local function repeats(column)
  local seen = {}
  for i = 1, #column do
    local value = column[i]
    if seen[value] then return true end
    if value == value then seen[value] = true end
  end
  return false
end

---The columns that tell a table's curves apart: a sweep's other axes, or a measurement's field and series.
---@param data firn.Table
---@param vs string
---@param ys string[]
---@return string[]
function curves.natural_groups(data, vs, ys)
  local at, taken, names = curves.positions(data), { [vs] = true }, {}
  for _, y in ipairs(ys) do taken[y] = true end
  local last_axis = at.x and at.h and at.T and repeats(data:column(vs)) and math.max(at.x, at.h, at.T) or 0
  if rawget(data.meta, "ion") and at.B and at.T and repeats(data:column(vs)) then last_axis = math.max(at.B, at.T) end
  local measured = at.T and at.C and vs == "T"
  for position, name in ipairs(data:columns()) do
    local separates = position <= last_axis or measured and (name == "B" or name == "series")
    if separates and not taken[name] and varies(data:column(name)) then names[#names + 1] = name end
  end
  return names
end

---One curve for each combination of values in the named columns, in order of appearance.
---@param data firn.Table
---@param by string[]
---@return firn.CurveRows[]
function curves.split(data, by)
  local rows = {}
  for row = 1, #data do rows[row] = row end
  local list = { { rows = rows, values = {} } }
  for _, name in ipairs(by) do
    local column, parts = data:column(name), {}
    for _, curve in ipairs(list) do
      for _, own in ipairs(groups_of(column, curve.rows)) do
        local values = { table.unpack(curve.values) }
        values[#values + 1] = column[own[1]]
        parts[#parts + 1] = { rows = own, values = values }
      end
    end
    list = parts
  end
  return list
end

return curves
