-- firn.models: the built-in models of heat capacity, each made by firn.model as a user's would be.
-- C0 is the number of systems times k_B: R for one in each formula unit.
local check = require "firn.check"
local constants = require "firn.constants"
local core = require "firn.core"
local energies = require "firn.fitting.points".energies
local errors = require "firn.errors"
local model = require "firn.fitting.model".model

local schottky, schottky_spread, debye, einstein = core.schottky, core.schottky_spread, core.debye, core.einstein

local models = {}

local NOT_NEGATIVE = { 0.0, math.huge }
local PEAK = 0.4167783 -- T / Delta at the maximum, where (Delta / 2T) tanh(Delta / 2T) = 1
local MOST_LEVELS = 32

---Where a curve with one maximum has it, by golden-section search.
---@param height fun(T: number): number
---@param low number
---@param high number
---@return number
local function maximum(height, low, high)
  for _ = 1, 25 do
    local cut = 0.382 * (high - low)
    if height(low + cut) > height(high - cut) then high = high - cut else low = low + cut end
  end
  return (low + high) / 2
end

-- Two levels

models.schottky = model {
  name = "schottky", params = { "C0", "Delta" }, amplitudes = { "C0" },
  value = function(T, p) return p.C0 * schottky(p.Delta, 1, T) end,
  guesses = function(Ts) return { Delta = energies(Ts, 0.5, 15, 1.3) } end,
  domain = { Delta = NOT_NEGATIVE },
  units = { C0 = "C", Delta = "gap" },
  peak = function(p) return PEAK * p.Delta end,
}

---Guesses at the gap, each with every choice of a second parameter.
---@param name string
---@param choices fun(gap: number): number[]
---@return fun(Ts: number[]): firn.Params[]
local function gaps_with(name, choices)
  return function(Ts)
    local guesses = {}
    for _, gap in ipairs(energies(Ts, 1, 10, 1.5)) do
      for _, choice in ipairs(choices(gap)) do guesses[#guesses + 1] = { Delta = gap, [name] = choice } end
    end
    return guesses
  end
end

models.degenerate = model {
  name = "degenerate", params = { "C0", "Delta", "ratio" }, amplitudes = { "C0" },
  value = function(T, p) return p.C0 * schottky(p.Delta, p.ratio, T) end,
  guesses = gaps_with("ratio", function() return { 0.3, 1.5, 7 } end),
  domain = { Delta = NOT_NEGATIVE, ratio = NOT_NEGATIVE },
  units = { C0 = "C", Delta = "gap" },
  peak = function(p) return maximum(function(T) return schottky(p.Delta, p.ratio, T) end, 0, p.Delta) end,
}

models.spread = model {
  name = "spread", params = { "C0", "Delta", "width" }, amplitudes = { "C0" },
  value = function(T, p) return p.C0 * schottky_spread(p.Delta, p.width, T) end,
  guesses = gaps_with("width", function(gap) return { 0.2 * gap, 0.7 * gap } end),
  domain = { Delta = NOT_NEGATIVE, width = NOT_NEGATIVE },
  units = { C0 = "C", Delta = "gap", width = "gap" },
  peak = function(p)
    return maximum(function(T) return schottky_spread(p.Delta, p.width, T) end, 0, p.Delta + p.width)
  end,
}

---@param p firn.Params
---@param row firn.Row
---@return number
local function zeeman_gap(p, row)
  return math.sqrt(p.Delta0 ^ 2 + (p.g * constants.muB * row.B) ^ 2)
end

models.zeeman = model {
  name = "zeeman", params = { "C0", "Delta0", "g" }, amplitudes = { "C0" }, columns = { "B" },
  value = function(T, p, row) return p.C0 * schottky(zeeman_gap(p, row), 1, T) end,
  -- The gap in the strongest field, and the share of it that remains without a field.
  guesses = function(Ts, rows)
    local strongest, guesses = 0, {}
    for _, row in ipairs(rows) do strongest = math.max(strongest, math.abs(row.B)) end
    for _, gap in ipairs(energies(Ts, 1, 20, 1.5)) do
      for _, share in ipairs { 0.03, 0.2, 0.5, 0.9 } do
        local g = strongest > 0 and gap * math.sqrt(1 - share ^ 2) / (constants.muB * strongest) or 2
        guesses[#guesses + 1] = { Delta0 = share * gap, g = g }
      end
    end
    return guesses
  end,
  domain = { Delta0 = NOT_NEGATIVE, g = NOT_NEGATIVE },
  units = { C0 = "C", Delta0 = "gap" },
  peak = function(p, row) return PEAK * zeeman_gap(p, row) end,
}

-- Several levels

---@class firn.LevelsOptions
---@field degeneracies number[] of the ground state, then of E1, E2, ...

---Var(E) / T², from the deviations, so that no digits cancel.
---@param degeneracies number[]
---@param names string[] of the excited levels
---@return fun(T: number, p: firn.Params): number
local function energy_variance(degeneracies, names)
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
---@return fun(Ts: number[]): firn.Params[]
local function rising_guesses(names)
  return function(Ts)
    local guesses = {}
    for _, first in ipairs(energies(Ts, 1, 8, 1.5)) do
      for _, top in ipairs(#names > 1 and { 1.5, 2.5, 4, 7, 12, 25, 60 } or { 1 }) do
        local guess = {}
        for i, name in ipairs(names) do guess[name] = first * top ^ ((i - 1) / math.max(1, #names - 1)) end
        guesses[#guesses + 1] = guess
      end
    end
    return guesses
  end
end

---A system of several levels.
---@param given firn.LevelsOptions
---@return firn.Model
function models.levels(given)
  local kinds = { degeneracies = check.list(check.positive, 2) }
  local degeneracies = check.options(given, kinds, { "degeneracies" }).degeneracies
  if #degeneracies > MOST_LEVELS then
    errors.raise("option 'degeneracies' may list at most %d levels, got %d", MOST_LEVELS, #degeneracies)
  end
  local names, domain, units, interchangeable, alike = {}, {}, { C0 = "C" }, {}, {}
  for i = 1, #degeneracies - 1 do
    local name, degeneracy = "E" .. i, degeneracies[i + 1]
    names[i], domain[name], units[name] = name, NOT_NEGATIVE, "gap"
    if not alike[degeneracy] then
      alike[degeneracy] = {}
      interchangeable[#interchangeable + 1] = alike[degeneracy]
    end
    table.insert(alike[degeneracy], name)
  end
  local variance = energy_variance(degeneracies, names)
  return model {
    name = "levels", params = { "C0", table.unpack(names) }, amplitudes = { "C0" },
    value = function(T, p) return p.C0 * variance(T, p) end,
    guesses = rising_guesses(names), domain = domain, units = units, interchangeable = interchangeable,
    peak = function(p) return maximum(function(T) return variance(T, p) end, 0, p.E1) end,
  }
end

---The heat capacity of a lattice, with its coupling and its dilution as parameters.
---@param options firn.LatticeModelOptions
---@return firn.Model
function models.lattice(options)
  return require "firn.models.lattice"(options)
end

---The heat capacity of an ion in a crystal field.
---@param options firn.IonModelOptions
---@return firn.Model
function models.ion(options)
  return require "firn.models.ion"(options)
end

-- Nuclei, electrons, phonons and magnons

---@param name string
---@param coefficient string
---@param power integer
---@param unit firn.ParameterUnit
---@return firn.Model
local function power_law(name, coefficient, power, unit)
  return model {
    name = name, params = { coefficient }, amplitudes = { coefficient },
    value = function(T, p) return p[coefficient] * T ^ power end,
    units = { [coefficient] = unit },
  }
end

models.nuclear = power_law("nuclear", "A", -2, "C·K²")
models.linear = power_law("linear", "gamma", 1, "C/K")
models.cubic = power_law("cubic", "beta", 3, "C/K³")
models.quintic = power_law("quintic", "beta5", 5, "C/K⁵")

models.power = model {
  name = "power", params = { "a", "n" }, amplitudes = { "a" },
  value = function(T, p) return p.a * T ^ p.n end,
  guesses = function() return { n = { -3, -2, -1, -0.5, 0.5, 1, 1.5, 2, 3, 4, 6 } } end,
  units = {}, -- that of a depends on n
}

models.gapped = model {
  name = "gapped", params = { "C_g", "gap" }, amplitudes = { "C_g" },
  value = function(T, p) return T > 0 and p.C_g * math.exp(-p.gap / T) or 0.0 end,
  guesses = function(Ts) return { gap = energies(Ts, 0.3, 15, 1.3) } end,
  domain = { gap = NOT_NEGATIVE },
  units = { C_g = "C", gap = "gap" },
}

models.debye = model {
  name = "debye", params = { "C_D", "theta_D" }, amplitudes = { "C_D" },
  value = function(T, p) return p.C_D * debye(p.theta_D, T) end,
  guesses = function(Ts) return { theta_D = energies(Ts, 1, 12, 1.3) } end,
  domain = { theta_D = NOT_NEGATIVE },
  units = { C_D = "C", theta_D = "K" },
}

models.einstein = model {
  name = "einstein", params = { "C_E", "theta_E" }, amplitudes = { "C_E" },
  value = function(T, p) return p.C_E * einstein(p.theta_E, T) end,
  guesses = function(Ts) return { theta_E = energies(Ts, 1, 15, 1.3) } end,
  domain = { theta_E = NOT_NEGATIVE },
  units = { C_E = "C", theta_E = "K" },
}

return { models = models }
