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

---A kind for an axis of whole numbers.
---@param low integer
---@param high integer
---@return firn.Kind
function axes.whole(low, high)
  local item = check.integer(low, high)
  local numbers = axis(item, low, high)
  return function(value, what)
    local values = numbers(value, what)
    for i = 1, #values do
      if values[i] % 1 ~= 0 then item(values[i], #values > 1 and ("item %d of %s"):format(i, what) or what) end
    end
    return core.column_integers(values)
  end
end

---A list of a lattice's sites, which may be empty.
---@type firn.Kind
function axes.sites(value, what)
  if check.length(value, what) == 0 then return core.column_new({}, 0) end
  return axes.whole(1, core.limits.pattern_sites)(value, what)
end

---Refuses too many rows from the lengths alone, before any axis is copied.
---@param given table a sweep's options, not yet checked
function axes.require_room(given)
  local rows = 1.0
  for name, value in next, given do
    local is_axis = name ~= "observables" and (core.column_kind(value) or check.is_plain_table(value))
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
