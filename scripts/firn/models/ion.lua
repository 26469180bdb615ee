-- An ion's heat capacity as a model, in the field of each row. The free terms start from the ion's own values.
local axes = require "firn.physics.axes"
local check = require "firn.check"
local constants = require "firn.constants"
local errors = require "firn.errors"
local ions = require "firn.physics.ion"
local model = require "firn.fitting.model".model
local points = require "firn.fitting.points"
local sweep = require "firn.physics.sweep".sweep

---@class firn.IonModelOptions
---@field ion firn.Ion
---@field free? string[] the terms to fit; the rest keep the ion's values
---@field direction? firn.Direction of the field; { 0, 0, 1 } by default
---@field tolerance? number of a powder's average, absolute; 1e-4 by default

local NAN = 0 / 0
local ROUGH_TOLERANCE = 3e-3
local SIZES = 5 -- of guesses; so few that the search polishes the best, of either sign
local UNITS = { g = false, B_int = "T", lambda = "T/μ_B" } -- the rest are energies
local PER_KELVIN = { K = 1, meV = constants.meV, ["cm-1"] = constants.per_cm }

local OPTIONS = {
  ion = ions.Ion.accept,
  free = check.list(check.one_of(ions.TERMS)),
  direction = function(value, what)
    local vector = axes.direction(value, what)
    return value == "powder" and value or vector
  end,
  tolerance = check.positive,
}

---@param options firn.IonModelOptions
---@param tolerance? number
---@return firn.CurveFunction
local function heat_capacity(options, tolerance)
  return function(Ts, p, rows)
    local request = { ion = options.ion, direction = options.direction, tolerance = tolerance, observables = "Cv" }
    local values, usable = {}, true
    for _, name in ipairs(options.free) do
      request[name], usable = p[name], usable and math.abs(p[name]) <= ions.LARGEST
    end
    for _, group in ipairs(points.by_field(Ts, rows)) do
      request.B, request.T = group.B, group.T
      local Cv = usable and sweep(request).Cv or {}
      for i, position in ipairs(group.positions) do values[position] = usable and p.C0 * Cv[i] or NAN end
    end
    return values
  end
end

---Roughly the value of a term that spreads the levels by 1 K.
---@param ion firn.Ion
---@param name string
---@return number
local function per_kelvin(ion, name)
  if name == "g" or name == "B_int" then return 1 / (2 * ion.J) end
  local energies = ions.ion { J = ion.J, [name] = 1 }:levels().energy
  return PER_KELVIN[ion.unit] / (energies[2] and energies[#energies] or 1)
end

---Guesses at the terms that are 0. That is often a saddle point, which a fit could not leave.
---@param ion firn.Ion
---@param names string[]
---@return fun(Ts: number[]): firn.Guesses
local function guesser(ion, names)
  return function(Ts)
    local guesses, low, high = {}, points.scale(Ts)
    for _, name in ipairs(names) do
      local values, unit = {}, per_kelvin(ion, name)
      for step = 0, SIZES - 1 do
        local spread = low * (2 * ion.J * high / low) ^ (step / (SIZES - 1))
        values[#values + 1] = spread * unit
        values[#values + 1] = name ~= "g" and -spread * unit or nil
      end
      guesses[name] = values
    end
    return guesses
  end
end

---@param given firn.IonModelOptions
---@return firn.Model
return function(given)
  local options = check.options(given, OPTIONS, { "ion" })
  local ion, unknown = options.ion, {}
  options.free = options.free or {}
  local term = { name = "ion", params = { "C0" }, amplitudes = { "C0" }, columns = { "B" }, start = {},
    units = { C0 = "C" }, curve = heat_capacity(options, options.tolerance) }
  for i, name in ipairs(options.free) do
    for k = 1, i - 1 do
      if options.free[k] == name then errors.raise("option 'free' names '%s' twice", name) end
    end
    ions.require_nonzero(name, ion.J)
    term.params[i + 1], term.units[name] = name, UNITS[name] == nil and ion.unit or UNITS[name] or nil
    -- A guess at lambda could order the moments, and leave the fit among the jumps that this makes in Cv.
    if ion[name] ~= 0 or name == "lambda" then term.start[name] = ion[name] else unknown[#unknown + 1] = name end
  end
  term.guesses = guesser(ion, unknown)
  if options.direction == "powder" then
    term.rough = heat_capacity(options, math.max(options.tolerance or 0, ROUGH_TOLERANCE))
  end
  sweep { ion = ion, T = 1, tolerance = options.tolerance } -- refuses a tolerance now, and not in the fit
  return model(term)
end
