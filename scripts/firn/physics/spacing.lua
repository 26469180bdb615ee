-- Evenly spaced values. Round ends give round values: 0.15, and not 0.15000000000000002.
local check = require "firn.check"
local errors = require "firn.errors"
local limits = require "firn.physics.limits"

local MOST_DECIMALS = 15
local EXACT_BELOW = 2 ^ 53

---@param count any
---@return integer
local function checked_count(count)
  if check.is_finite(count) then limits.require_count(count, check.LONGEST_LIST, "values") end
  return check.integer(1, check.LONGEST_LIST)(count, "the number of values")
end

---Both ends as whole numbers over a power of ten, if sums of their multiples are then exact.
---@param first number
---@param last number
---@param intervals integer
---@return number? first
---@return number? last
---@return number? denominator
local function as_decimals(first, last, intervals)
  for decimals = 0, MOST_DECIMALS do
    local scale = 10.0 ^ decimals
    local a, b = (first * scale + 0.5) // 1, (last * scale + 0.5) // 1
    if 2 * math.max(math.abs(a), math.abs(b), scale) * intervals >= EXACT_BELOW then return end
    if a / scale == first and b / scale == last then return a, b, scale end
  end
end

---@param first number
---@param last number
---@param count integer
---@return number[]
local function linspace(first, last, count)
  first, last = check.finite(first, "the first value") + 0.0, check.finite(last, "the last value") + 0.0
  local intervals, values = checked_count(count) - 1, { first }
  local a, b, scale = as_decimals(first, last, intervals)
  if a then
    local start, step, denominator = a * intervals, b - a, scale * intervals
    for i = 1, intervals - 1 do values[i + 1] = (start + step * i) / denominator end
  else
    local half_step = (last / 2 - first / 2) / intervals -- the whole range could overflow
    for i = 1, intervals - 1 do values[i + 1] = first + half_step * i + half_step * i end
  end
  if intervals > 0 then values[intervals + 1] = last end
  return values
end

---@param first number
---@param last number
---@param count integer
---@return number[]
local function logspace(first, last, count)
  first, last = check.finite(first, "the first value") + 0.0, check.finite(last, "the last value") + 0.0
  if first == 0 or last == 0 or (first < 0) ~= (last < 0) then
    errors.raise("logspace takes the end values, not their exponents: both must be above 0, or both below, " ..
      "got %s and %s", first, last)
  end
  local sign = first < 0 and -1 or 1
  local values = linspace(math.log(sign * first, 10), math.log(sign * last, 10), count)
  for i, exponent in ipairs(values) do
    values[i] = first == last and first or sign * (exponent % 1 == 0 and tonumber(("1e%d"):format(exponent))
      or 10 ^ exponent)
  end
  values[#values] = last
  values[1] = first
  return values
end

return { linspace = linspace, logspace = logspace }
