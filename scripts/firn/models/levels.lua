-- The heat capacity of a system of several levels, with given degeneracies.
local check = require "firn.check"
local errors = require "firn.errors"
local shapes = require "firn.models.shapes"

local MOST_LEVELS = 32

---@class firn.LevelsOptions
---@field degeneracies number[] of the ground state, then of E1, E2, ...

---Var(E) / T², from the deviations, so that no digits cancel.
---@param degeneracies number[]
---@param names string[] of the excited levels
---@return fun(T: number, p: firn.Params): number
local function heat_capacity(degeneracies, names)
  local weights = {}
  return function(T, p)
    if T == 0 then return 0.0 end
    local total, mean = degeneracies[1], 0
    for i, name in ipairs(names) do
      weights[i] = degeneracies[i + 1] * math.exp(-p[name] / T)
      total, mean = total + weights[i], mean + weights[i] * p[name]
    end
    mean = mean / total
    local variance = degeneracies[1] * (mean / T) ^ 2
    for i, name in ipairs(names) do
      if weights[i] > 0 then variance = variance + weights[i] * ((p[name] - mean) / T) ^ 2 end
    end
    return variance / total
  end
end

---Guesses in which each level lies a common factor above the last.
---@param names string[]
---@return fun(low: number, high: number): firn.Params[]
local function rising_guesses(names)
  return function(low, high)
    local guesses = {}
    for _, first in ipairs(shapes.ladder(low, 8 * high, 1.5)) do
      for _, top in ipairs(#names > 1 and { 1.5, 2.5, 4, 7, 12, 25, 60 } or { 1 }) do
        local guess = {}
        for i, name in ipairs(names) do guess[name] = first * top ^ ((i - 1) / math.max(1, #names - 1)) end
        guesses[#guesses + 1] = guess
      end
    end
    return guesses
  end
end

---@param given firn.LevelsOptions
---@return firn.Term
return function(given)
  local kinds = { degeneracies = check.list(check.positive, 2) }
  local degeneracies = check.options(given, kinds, { "degeneracies" }).degeneracies
  if #degeneracies > MOST_LEVELS then
    errors.raise("option 'degeneracies' may list at most %d levels, got %d", MOST_LEVELS, #degeneracies)
  end
  local names, bounds, units, ascending, alike = {}, {}, { C0 = "C" }, {}, {}
  for i = 1, #degeneracies - 1 do
    local name, degeneracy = "E" .. i, degeneracies[i + 1]
    names[i], bounds[name], units[name] = name, shapes.NOT_NEGATIVE, "gap"
    if not alike[degeneracy] then
      alike[degeneracy] = {}
      ascending[#ascending + 1] = alike[degeneracy]
    end
    table.insert(alike[degeneracy], name)
  end
  local value = heat_capacity(degeneracies, names)
  return {
    name = "levels",
    params = { "C0", table.unpack(names) },
    amplitude = "C0",
    shape = shapes.pointwise(value),
    guesses = rising_guesses(names),
    bounds = bounds,
    units = units,
    ascending = ascending,
    peak = function(p) return shapes.summit(function(T) return value(T, p) end, 0, p.E1) end,
  }
end
