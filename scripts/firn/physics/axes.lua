-- The kinds of a sweep's axes. Each takes a number or a list, and gives a column.
local check = require "firn.check"
local core = require "firn.core"
local errors = require "firn.errors"
local limits = require "firn.physics.limits"

local axes = {}

local LARGEST = 1.7976931348623157e308

---@param item firn.Kind what says why a value is refused
---@param low number
---@param high number
---@return firn.Kind
local function axis(item, low, high)
  return function(value, what)
    if type(value) == "number" then value = { item(value, what) } end
    local values = core.axis_within(value, low, high)
    if values then return values end
    if not check.is_plain_table(value) and not core.column_kind(value) then
      check.refuse(what, "a number or a list of numbers", value)
    end
    limits.require_count(check.length(value, what), core.limits.rows, "values in " .. what)
    return core.axis_within(check.list(item, 1)(value, what), low, high)
  end
end

axes.nonnegative = axis(check.nonnegative, 0, LARGEST)
axes.positive = axis(check.positive, 5e-324, LARGEST)
axes.finite = axis(check.finite, -LARGEST, LARGEST)
axes.fraction = axis(check.fraction, 0, 1)

---A kind for a whole number in a range, or math.huge.
---@param low integer
---@param high integer
---@return firn.Kind
function axes.whole_or_infinite(low, high)
  return function(value, what)
    local whole = type(value) == "number" and math.tointeger(value)
    return value == math.huge and value or whole and whole >= low and whole <= high and whole
      or check.refuse(what, ("a whole number from %d to %d, or math.huge"):format(low, high), value)
  end
end

---A column of whole numbers as one of integers, unless one is infinite.
---@param values firn.Column
---@return firn.Column
function axes.integers(values)
  return core.axis_within(values, -LARGEST, LARGEST) and core.column_integers(values) or values
end

---A kind for an axis of whole numbers.
---@param low integer
---@param high integer
---@param may_be_infinite? boolean
---@return firn.Kind
function axes.whole(low, high, may_be_infinite)
  local item = (may_be_infinite and axes.whole_or_infinite or check.integer)(low, high)
  local numbers = axis(item, low, may_be_infinite and math.huge or high)
  return function(value, what)
    local values = numbers(value, what)
    for i = 1, #values do
      if values[i] % 1 ~= 0 or values[i] > high then
        item(values[i], #values > 1 and ("item %d of %s"):format(i, what) or what)
      end
    end
    return axes.integers(values)
  end
end

---A list of a lattice's sites, which may be empty.
---@type firn.Kind
function axes.sites(value, what)
  if check.length(value, what) == 0 then return core.column_new({}, 0) end
  return axes.whole(1, core.limits.pattern_sites)(value, what)
end

---Accepts { low, high }, both finite.
---@type firn.Kind
function axes.range(value, what)
  if not check.is_plain_table(value) then check.refuse(what, "{ low, high }", value) end
  local ends = check.list(check.finite)(value, what)
  if #ends ~= 2 or ends[1] >= ends[2] then
    errors.raise("%s must be { low, high } with low below high, got { %s }", what,
      table.concat(ends, ", ", 1, math.min(#ends, 8)))
  end
  return { ends[1] + 0.0, ends[2] + 0.0 }
end

---A vector, or "powder", which becomes the vector 0.
---@type firn.Kind
function axes.direction(value, what)
  if value == "powder" then return core.column_new({ 0.0, 0.0, 0.0 }, 3) end
  if not (check.is_plain_table(value) or core.column_kind(value)) or check.length(value, what) ~= 3 then
    check.refuse(what, "a vector of three numbers, or 'powder'", value)
  end
  local vector = axes.finite(value, what)
  if vector[1] == 0 and vector[2] == 0 and vector[3] == 0 then
    errors.raise("%s has length 0, so it points nowhere", what)
  end
  return vector
end

---Refuses too many rows from the lengths alone, before any axis is copied.
---@param given table a sweep's options, not yet checked
function axes.require_room(given)
  local rows = 1.0
  for name, value in next, given do
    local is_axis = name ~= "observables" and name ~= "direction"
      and (core.column_kind(value) or check.is_plain_table(value))
    local length = not is_axis and 1 or core.column_kind(value) and #value or rawlen(value)
    limits.require_count(length, core.limits.rows, "values in option " .. errors.describe(name))
    rows = rows * math.max(length, 1)
  end
  limits.require_count(rows, core.limits.rows, "rows in a sweep")
end

---Narrows an axis's kind to one value.
---@param kind firn.Kind
---@return firn.Kind
function axes.single(kind)
  return function(value, what)
    local values = kind(value, what)
    if #values > 1 then
      errors.raise("%s must be one number, got a list of %d; firn.sweep takes lists", what, #values)
    end
    return values
  end
end

return axes
