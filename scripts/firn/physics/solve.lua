-- firn.solve, by Chandrupatla's method: inverse quadratic interpolation where the last three points allow it, and
-- bisection elsewhere. Unlike GSL's solvers it takes infinite values, such as a susceptibility at T = 0.
local check = require "firn.check"
local errors = require "firn.errors"
local range = require "firn.physics.axes".range

local EPSILON, SMALLEST = 2 ^ -52, 2 ^ -1022

---How far from a to b the next point lies. The root is between those two, and c is the point that was dropped last.
---@param a number
---@param b number
---@param c number
---@param fa number
---@param fb number
---@param fc number
---@return number share
local function next_share(a, b, c, fa, fb, fc)
  local along, up = (a - b) / (c - b), (fa - fb) / (fc - fb)
  local is_monotone = up ^ 2 < along and (1 - up) ^ 2 < 1 - along -- false for NaN
  local share = fa / (fb - fa) * (fc / (fb - fc)) + (c - a) / (b - a) * (fa / (fc - fa)) * (fb / (fc - fb))
  return is_monotone and check.is_finite(share) and share or 0.5
end

---@param f fun(x: number): number
---@param between number[] { low, high }, where f has opposite signs
---@return number root
local function solve(f, between)
  check.callback(f, "the first argument")
  local a, b = table.unpack(range(between, "the second argument"))

  ---@param x number
  ---@return number
  local function value_at(x)
    return check.number(errors.callback("the function", f, x), ("the function's value at %s"):format(x)) + 0.0
  end

  local fa, fb, share = value_at(a), value_at(b), 0.5
  if fa ~= 0 and fb ~= 0 and (fa > 0) == (fb > 0) then
    errors.raise("the function must change sign between the ends, but is %s at %s and %s at %s", fa, a, fb, b)
  end
  while true do
    local best = math.abs(fa) <= math.abs(fb) and a or b
    local least = (EPSILON * math.max(math.abs(a), math.abs(b)) + SMALLEST) / math.abs(b - a)
    if fa == 0 or fb == 0 or least > 0.5 then return best end
    share = math.max(least, EPSILON, math.min(1 - math.max(least, EPSILON), share))
    local x = check.is_finite(b - a) and a + share * (b - a) or a / 2 + b / 2
    local fx, c, fc = value_at(x), a, fa
    if (fx > 0) ~= (fa > 0) then b, fb, c, fc = a, fa, b, fb end
    a, fa = x, fx
    share = next_share(a, b, c, fa, fb, fc)
  end
end

return { solve = solve }
