-- Families of curves that are dear to compute: a memo of their points, and piecewise cubic interpolation between
-- fixed nodes. A node is computed only once a point near it is asked for.
local accumulate = require "firn.fitting.curve".accumulate

local interpolation = {}

local MOST_REMEMBERED = 200000 -- points
local WIDEST_STEP, FINEST_STEP = 2 ^ -2, 2 ^ -14 -- in ln T
local WILDEST_T = 1e100
local NEGLIGIBLE = 1e-13 -- an error that may be rounding

---The curve at these coordinates. A point's value must not depend on which others are asked for.
---@alias firn.Family fun(Ts: number[], at: number[]): number[]

---@param family firn.Family
---@return firn.Family
function interpolation.memoised(family)
  local curves, count = {}, 0
  return function(Ts, at)
    if count > MOST_REMEMBERED then curves, count = {}, 0 end
    local key, missing, values = string.pack(("d"):rep(#at), table.unpack(at)), {}, {}
    local known, is_missing = curves[key] or {}, {}
    for _, T in ipairs(Ts) do
      if not (known[T] or is_missing[T]) then missing[#missing + 1], is_missing[T] = T, true end
    end
    for i, value in ipairs(missing[1] and family(missing, at) or {}) do known[missing[i]] = value end
    curves[key], count = known, count + #missing
    for i, T in ipairs(Ts) do values[i] = known[T] end
    return values
  end
end

---The nodes' weights in Overhauser's interpolation, which fades from the parabola about one node into that about
---the next. So the slope has no jump, at which a fit would stall.
---@param nodes number[] rising
---@param value number
---@return integer first
---@return number[] weights of four nodes
local function stencil(nodes, value)
  local left, weights = 2, { 0, 0, 0, 0 }
  while left < #nodes - 2 and nodes[left + 1] <= value do left = left + 1 end
  local share = math.min(math.max((value - nodes[left]) / (nodes[left + 1] - nodes[left]), 0), 1)
  for side, fade in ipairs { 1 - share, share } do
    for k = 0, 2 do
      local first = left + side - 2
      local a, b, c = nodes[first + k], nodes[first + (k + 1) % 3], nodes[first + (k + 2) % 3]
      weights[side + k] = weights[side + k] + fade * (value - b) / (a - b) * (value - c) / (a - c)
    end
  end
  return left - 1, weights
end

---Interpolates between curves, along one coordinate. Beyond the nodes it asks the family itself.
---@param family firn.Family
---@param axis integer
---@param nodes number[]
---@return firn.Family
function interpolation.across(family, axis, nodes)
  return function(Ts, at)
    if at[axis] < nodes[1] or at[axis] > nodes[#nodes] then return family(Ts, at) end
    local first, weights = stencil(nodes, at[axis])
    local node, values = { table.unpack(at) }, {}
    for k, weight in ipairs(weights) do
      node[axis] = nodes[first + k - 1]
      if weight ~= 0 then accumulate(values, weight, family(Ts, node)) end
    end
    return values
  end
end

---The cubic through the first four of five evenly spaced values, at a share of the way from the second to the
---third, and its error there by their fourth difference.
---@param values number[]
---@param first integer
---@param t number
---@return number value
---@return number error relative, less what may be rounding
local function cubic(values, first, t)
  local a, b, c, d, e = table.unpack(values, first, first + 4)
  local value = b + t * (c - b + (t - 1) / 6 * ((2 - t) * (a - 2 * b + c) + (t + 1) * (b - 2 * c + d)))
  return value, (3 / 128 * math.abs(a - 4 * b + 6 * c - 4 * d + e) - NEGLIGIBLE) / math.abs(b / 2 + c / 2)
end

---Interpolates within each curve, in ln T. An interval is halved until its error is small, which depends on the
---nodes alone, so the curve stays continuous.
---@param family firn.Family
---@param precision number relative
---@return firn.Family
function interpolation.along(family, precision)
  return function(Ts, at)
    local values, step = {}, WIDEST_STEP
    repeat
      local open, shares, nodes = {}, {}, {}
      for i, T in ipairs(Ts) do
        if not values[i] then
          local place = math.log(math.min(math.max(T, 1 / WILDEST_T), WILDEST_T)) / step
          open[#open + 1], shares[i] = i, place % 1
          for k = -1, 3 do nodes[#nodes + 1] = math.exp((place // 1 + k) * step) end
        end
      end
      local known = family(nodes, at)
      for k, i in ipairs(open) do
        local value, miss = cubic(known, 5 * k - 4, shares[i])
        local is_coarse = miss > precision and step > FINEST_STEP
        if not is_coarse then values[i] = value end
      end
      step = step / 2
    until not open[1]
    return values
  end
end

return interpolation
