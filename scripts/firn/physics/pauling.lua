-- Pauling's estimate of the residual entropy, which treats each tetrahedron's constraint as independent.
local check = require "firn.check"

---@param x number the chance that a site is vacant
---@return number entropy per spin
local function pauling(x)
  check.fraction(x, "x")
  local y, ln = 1 - x, math.log
  return ln(2) - 3 * x ^ 2 * y * ln(2) - 2 * x * y ^ 2 * ln(4 / 3) - y ^ 3 * ln(8 / 3) / 2
end

return { pauling = pauling }
