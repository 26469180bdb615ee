-- A lattice's heat capacity as a model. J sets the scale of temperature: the lattice keeps its own
-- couplings, and is swept at T times its J over the fitted J.
local check = require "firn.check"
local Dilution = require "firn.physics.dilution".Dilution
local dilutions = require "firn.physics.dilution".dilution
local energies = require "firn.fitting.points".energies
local errors = require "firn.errors"
local Lattice = require "firn.physics.lattice".Lattice
local methods = require "firn.physics.methods"
local model = require "firn.fitting.model".model
local sweep = require "firn.physics.sweep".sweep

---@class firn.LatticeModelOptions
---@field lattice firn.Lattice
---@field dilution? firn.Dilution
---@field couplings? string[] those to fit besides J; the rest keep their ratio to J

local DILUTION_GUESSES = { 0.1, 0.3, 0.5, 0.7, 0.9 }
local RATIO_GUESSES = { 0.5, 1, 1.5 }

local OPTIONS = {
  lattice = Lattice.accept,
  dilution = Dilution.accept,
  couplings = check.list(check.name),
}

---A dilution whose sweeps are smooth in every parameter that is fitted, and whether x must be held.
---@param lattice firn.Lattice
---@param dilution firn.Dilution
---@return firn.Dilution
---@return boolean holds_x
local function freeze(lattice, dilution)
  if not methods.named[dilution.method].has_errors then return dilution, false end
  local J = math.abs(lattice.couplings.J)
  -- At x = 0 and 1 every lattice is exact, so the dilution's own x cannot tell.
  local probe = sweep { lattice = lattice, dilution = dilutions.quenched { x = 0.5, samples = 64 }, T = J,
    observables = { "Cv" } }
  if probe.meta.accuracy == "exact" then return dilution, false end
  if not dilution.x then
    errors.raise "a sampled average is a step function of x, so x cannot be fitted; give the dilution its x"
  end
  local pilot = sweep { lattice = lattice, dilution = dilution, T = energies({ J }, 0.2, 5, 1.5),
    observables = { "Cv" } }
  if pilot.meta.accuracy == "exact" then return dilution, true end
  return dilutions.quenched { x = dilution.x, seed = dilution.seed, samples = pilot.meta.samples }, true
end

---@param lattice firn.Lattice
---@param dilution firn.Dilution
---@param couplings string[]
---@return fun(Ts: number[], p: firn.Params): number[]
local function heat_capacity(lattice, dilution, couplings)
  local own = lattice.couplings.J
  ---@param Ts number[]
  ---@param p firn.Params
  ---@return number[]
  local function per_spin(Ts, p)
    local request = { lattice = lattice, dilution = dilution, x = p.x, T = {}, observables = { "Cv" } }
    local scale, values = p.J / own, {}
    if scale < 0 then check.refuse("J", "of the same sign as the lattice's", p.J) end
    local usable = #Ts > 0 and scale > 1e-100 and scale < 1e100
    for i, T in ipairs(Ts) do request.T[i], values[i] = T / scale, 0 / 0 end
    for _, name in ipairs(couplings) do
      request[name] = p[name] / scale
      usable = usable and math.abs(request[name]) < 1e6 * math.abs(own)
    end
    return usable and table.move(sweep(request).Cv, 1, #values, 1, values) or values
  end
  local last_key, last -- a change of C0 alone needs no sweep
  return function(Ts, p)
    local key, values = { string.pack("dd", p.J, p.x or 0) }, {}
    for _, name in ipairs(couplings) do key[#key + 1] = string.pack("d", p[name]) end
    for _, T in ipairs(Ts) do key[#key + 1] = string.pack("d", T) end
    if table.concat(key) ~= last_key then last, last_key = per_spin(Ts, p), table.concat(key) end
    for i, Cv in ipairs(last) do values[i] = p.C0 * Cv end
    return values
  end
end

---Each guess once for each value of one more parameter.
---@param guesses firn.Params[]
---@param name string
---@param values number[]
---@param per_J boolean whether the values are ratios to J
---@return firn.Params[]
local function widen(guesses, name, values, per_J)
  local wider = {}
  for _, guess in ipairs(guesses) do
    for _, value in ipairs(values) do
      local copy = { [name] = per_J and value * guess.J or value }
      for other, known in pairs(guess) do copy[other] = known end
      wider[#wider + 1] = copy
    end
  end
  return wider
end

---@param lattice firn.Lattice
---@param couplings string[]
---@param diluted boolean
---@return fun(Ts: number[]): firn.Params[]
local function guesser(lattice, couplings, diluted)
  local own = lattice.couplings
  return function(Ts)
    local guesses = {}
    for i, size in ipairs(energies(Ts, 0.5, 3, 1.5)) do
      guesses[i] = { J = own.J > 0 and size or -size }
    end
    if diluted then guesses = widen(guesses, "x", DILUTION_GUESSES, false) end
    for _, name in ipairs(couplings) do
      local ratios = {}
      for i, ratio in ipairs(#couplings > 2 and { 1 } or RATIO_GUESSES) do
        ratios[i] = ratio * own[name] / own.J
      end
      guesses = widen(guesses, name, ratios, true)
    end
    return guesses
  end
end

---@param lattice firn.Lattice
---@param names? string[]
---@return string[] couplings those of the names that are not J, each once
local function further_couplings(lattice, names)
  local known, seen, couplings = check.sorted_keys(lattice.couplings), { J = true }, {}
  for _, name in ipairs(check.list(check.one_of(known))(names or {}, "option 'couplings'")) do
    if name == "C0" then
      errors.raise "a coupling named 'C0' cannot be fitted: that is the amplitude's name"
    end
    if not seen[name] then couplings[#couplings + 1], seen[name] = name, true end
  end
  return couplings
end

---@param given firn.LatticeModelOptions
---@return firn.Model
return function(given)
  local options = check.options(given, OPTIONS, { "lattice" })
  local lattice = options.lattice
  local J, couplings = lattice.couplings.J, further_couplings(lattice, options.couplings)
  if J == 0 then
    check.refuse("the lattice's J", "other than 0, since it sets the scale of temperature", J)
  end
  local dilution, holds_x = freeze(lattice, options.dilution or dilutions.none())
  local diluted = methods.takes(methods.named[dilution.method], "x")
  local term = {
    name = "lattice",
    params = { "C0", "J", table.unpack(couplings) },
    amplitudes = { "C0" },
    curve = heat_capacity(lattice, dilution, couplings),
    guesses = guesser(lattice, couplings, diluted),
    domain = { J = J > 0 and { 0.0, math.huge } or { -math.huge, 0.0 }, x = diluted and { 0.0, 1.0 } or nil },
    units = { C0 = "C", J = "gap" },
  }
  for _, name in ipairs(couplings) do term.units[name] = "gap" end
  if diluted then table.insert(term.params, "x") end
  if holds_x then
    term.start, term.held = { x = dilution.x }, { x = "a sampled average is a step function of x" }
  end
  return model(term)
end
