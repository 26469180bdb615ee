-- A lattice's heat capacity as a model. J sets the scale of temperature: the lattice keeps its own
-- couplings, and is swept at T, and h, times its J over the fitted J.
--
-- With fixed random numbers a sampled average is smooth in all but x, so it is interpolated between fixed values
-- of x. The search for starts, which needs many curves and few digits, interpolates in every direction.
local any_lattice = require "firn.physics.lattice".any_lattice
local by_field = require "firn.fitting.points".by_field
local check = require "firn.check"
local Dilution = require "firn.physics.dilution".Dilution
local dilutions = require "firn.physics.dilution".dilution
local energies = require "firn.fitting.points".energies
local errors = require "firn.errors"
local interpolation = require "firn.models.interpolation"
local methods = require "firn.physics.methods"
local model = require "firn.fitting.model".model
local muB = require "firn.constants".muB
local sweep = require "firn.physics.sweep".sweep

---@class firn.LatticeModelOptions
---@field lattice firn.Lattice
---@field dilution? firn.Dilution
---@field couplings? string[] those to fit besides J; the rest keep their ratio to J
---@field field? boolean whether to read the column B, and fit the moment

---@class firn.Magnet the options, completed
---@field lattice firn.Lattice
---@field dilution firn.Dilution
---@field couplings string[]
---@field field boolean
---@field diluted boolean whether x is a parameter

local X, H = 1, 2 -- a curve's coordinates; the further couplings follow
local WILDEST = 1e6 -- of h and the couplings, over J

local DILUTION_GUESSES = { 0.1, 0.3, 0.5, 0.7, 0.9 }
local RATIO_GUESSES = { 0.5, 1, 1.5 }
local FIELD_GUESSES = { 0.2, 1, 5 } -- of h / J in the strongest field

local REPLICATES = 20 -- they give the sampling error to a sixth of itself
local ROUGH_SAMPLES, ROUGH_INTERVALS = 4, 12
local ROUGH_STEP, ROUGH_STEPS = 0.1, 50 -- wider steps blur the level crossings, and mislead the search

local OPTIONS = {
  lattice = function(value, what) return any_lattice(value, what) and value end,
  dilution = Dilution.accept,
  couplings = check.list(check.name),
  field = check.boolean,
}

-- The curves

---Cv per spin, at the lattice's own J.
---@param magnet firn.Magnet
---@param dilution firn.Dilution
---@return firn.Family
local function swept(magnet, dilution)
  return interpolation.memoised(function(Ts, at)
    local request = { lattice = magnet.lattice, dilution = dilution, x = magnet.diluted and at[X] or nil, h = at[H],
      T = Ts, observables = { "Cv" } }
    for i, name in ipairs(magnet.couplings) do request[name] = at[H + i] end
    return table.move(sweep(request).Cv, 1, #Ts, 1, {})
  end)
end

---Interpolates in x, between nodes that crowd towards 0 and 1.
---@param family firn.Family
---@param intervals integer
---@return firn.Family
local function across_x(family, intervals)
  local nodes = {}
  for k = 0, intervals do nodes[k + 1] = math.sin(math.pi / 2 * k / intervals) ^ 2 end
  return interpolation.across(family, X, nodes)
end

---A sampled average, made smooth in x. The nodes close up as the sampling error falls, so that their own error stays
---below it. Where J only stretches a node's curve, that is interpolated too, and all steps of a fit share its points.
---@param family firn.Family
---@param samples integer
---@return firn.Family
local function smoothed(family, samples)
  local stretched = interpolation.along(family, 2e-5 / math.sqrt(samples))
  return across_x(function(Ts, at)
    return (at[H] == 0 and #at == H and stretched or family)(Ts, at)
  end, math.ceil(36 * samples ^ (1 / 6)))
end

---A coarse table in T, and in the field or a further coupling. With two such, nodes would cost more than they save.
---@param magnet firn.Magnet
---@param family firn.Family
---@return firn.Family
local function tabulated(magnet, family)
  if #magnet.couplings > (magnet.field and 0 or 1) then return family end
  if magnet.field or magnet.couplings[1] then
    local nodes, J = {}, math.abs(magnet.lattice.couplings.J)
    for k = -ROUGH_STEPS, ROUGH_STEPS do -- evenly near 0, and a constant factor apart beyond J / 2
      nodes[#nodes + 1] = J / 4 * (math.exp(k * ROUGH_STEP) - math.exp(-k * ROUGH_STEP))
    end
    family = interpolation.across(family, H + #magnet.couplings, nodes)
  end
  return interpolation.along(family, math.huge)
end

---@param magnet firn.Magnet
---@param family firn.Family
---@return firn.CurveFunction
local function heat_capacity(magnet, family)
  local own = magnet.lattice.couplings.J
  ---@param Ts number[]
  ---@param p firn.Params
  ---@param rows? firn.Row[]
  ---@return number[]
  local function curve(Ts, p, rows)
    local scale, values = p.J / own, {}
    if scale < 0 then check.refuse("J", "of the same sign as the lattice's", p.J) end
    for _, group in ipairs(by_field(Ts, rows)) do
      local at, usable = { p.x or 0, rows and p.moment * muB * math.abs(group.B) or 0 },
        scale > 1e-100 and scale < 1e100
      for i, name in ipairs(magnet.couplings) do at[H + i] = p[name] end
      for axis = H, #at do
        at[axis] = at[axis] / scale
        usable = usable and math.abs(at[axis]) < WILDEST * math.abs(own)
      end
      for i, T in ipairs(group.T) do group.T[i] = T / scale end
      local Cv = usable and family(group.T, at) or {}
      for i, position in ipairs(group.positions) do values[position] = p.C0 * (Cv[i] or 0 / 0) end
    end
    return values
  end
  return magnet.field and curve or function(Ts, p) return curve(Ts, p) end
end

-- Sampling

---@param dilution firn.Dilution
---@return number? x its own, which is 0 beside random bonds
local function own_x(dilution)
  return dilution.x or (dilution.p_flip or dilution.p_cut or dilution.sigma_J) and 0
end

---The magnet's dilution, without its x and with other random numbers.
---@param magnet firn.Magnet
---@param seed integer
---@param samples integer
---@return firn.Dilution
local function redrawn(magnet, seed, samples)
  local own = magnet.dilution
  return dilutions.quenched { p_flip = own.p_flip, p_cut = own.p_cut, sigma_J = own.sigma_J, seed = seed,
    samples = samples }
end

---@param magnet firn.Magnet
---@return boolean
local function is_sampled(magnet)
  if not magnet.lattice.cell then return false end
  -- At x = 0 and 1 every lattice is exact, so the dilution's own x cannot tell.
  return methods.named[magnet.dilution.method].has_errors and sweep {
    lattice = magnet.lattice, dilution = redrawn(magnet, 1, 2), x = 0.5,
    T = math.abs(magnet.lattice.couplings.J), observables = { "Cv" },
  }.meta.accuracy ~= "exact"
end

---The samples that meet the tolerance wherever a fit is likely to go. Only a fixed count gives smooth curves.
---@param magnet firn.Magnet
---@return integer
local function samples_needed(magnet)
  local dilution, J = magnet.dilution, math.abs(magnet.lattice.couplings.J)
  return dilution.samples or sweep {
    lattice = magnet.lattice, dilution = dilution, x = own_x(dilution) or DILUTION_GUESSES,
    h = { 0, magnet.field and J or nil }, T = energies({ J }, 0.2, 5, 1.5), observables = { "Cv" },
  }.meta.samples or ROUGH_SAMPLES -- x = 0 and 1 need none
end

---@param magnet firn.Magnet
---@param term firn.ModelOptions gets its curves
local function add_sampled_curves(magnet, term)
  local dilution, samples = magnet.dilution, samples_needed(magnet)
  ---@param seed integer
  ---@param count integer
  ---@return firn.Family
  local function drawn(seed, count)
    return swept(magnet, redrawn(magnet, seed, count))
  end
  local fine, rough = drawn(dilution.seed, samples), drawn(dilution.seed, ROUGH_SAMPLES)
  if own_x(dilution) then
    term.start = { x = own_x(dilution) }
    term.held = { x = "a sampled average is a step function of x, and is smoothed only if the dilution has no x" }
  else
    fine, rough = smoothed(fine, samples), across_x(rough, ROUGH_INTERVALS)
  end
  term.curve, term.rough = heat_capacity(magnet, fine), heat_capacity(magnet, tabulated(magnet, rough))
  term.replicates = {}
  for k = 1, REPLICATES do term.replicates[k] = heat_capacity(magnet, drawn(dilution.seed + k, samples)) end
end

-- The model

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

---@param magnet firn.Magnet
---@return fun(Ts: number[], rows: firn.Row[]): firn.Params[]
local function guesser(magnet)
  local own, couplings = magnet.lattice.couplings, magnet.couplings
  return function(Ts, rows)
    local guesses = {}
    for i, size in ipairs(energies(Ts, 0.5, 3, 1.5)) do
      guesses[i] = { J = own.J > 0 and size or -size }
    end
    if magnet.diluted then guesses = widen(guesses, "x", DILUTION_GUESSES, false) end
    for _, name in ipairs(couplings) do
      local ratios = {}
      for i, ratio in ipairs(#couplings > 2 and { 1 } or RATIO_GUESSES) do
        ratios[i] = ratio * own[name] / own.J
      end
      guesses = widen(guesses, name, ratios, true)
    end
    if not magnet.field then return guesses end
    local strongest, ratios = 0, {}
    for _, row in ipairs(rows) do strongest = math.max(strongest, math.abs(row.B)) end
    for i, ratio in ipairs(FIELD_GUESSES) do
      ratios[i] = (own.J > 0 and ratio or -ratio) / (muB * (strongest > 0 and strongest or 1))
    end
    return widen(guesses, "moment", ratios, true)
  end
end

---@param options firn.LatticeModelOptions
---@return string[] couplings those of the names that are not J, each once
local function further_couplings(options)
  local known, seen, couplings = check.sorted_keys(options.lattice.couplings), { J = true }, {}
  local taken = { C0 = "the amplitude's", moment = options.field and "the magnetic moment's" }
  for _, name in ipairs(check.list(check.one_of(known))(options.couplings or {}, "option 'couplings'")) do
    if taken[name] then errors.raise("a coupling named '%s' cannot be fitted: that is %s name", name, taken[name]) end
    if not seen[name] then couplings[#couplings + 1], seen[name] = name, true end
  end
  return couplings
end

---Refuses now what a lattice without a cell would refuse in the middle of a fit.
---@param magnet firn.Magnet
local function require_solvable(magnet)
  if magnet.field then
    errors.raise("option 'field' cannot be true: the %s lattice is solved in zero field only", magnet.lattice.name)
  end
  swept(magnet, magnet.dilution)({ 0 }, { 0, 0 })
end

---@param given firn.LatticeModelOptions
---@return firn.Model
return function(given)
  local options = check.options(given, OPTIONS, { "lattice" })
  local J, dilution = options.lattice.couplings.J, options.dilution or dilutions.none()
  local magnet = { lattice = options.lattice, dilution = dilution, couplings = further_couplings(options),
    field = options.field or false, diluted = methods.takes(methods.named[dilution.method], "x") }
  if J == 0 then
    check.refuse("the lattice's J", "other than 0, since it sets the scale of temperature", J)
  end
  if not options.lattice.cell then require_solvable(magnet) end
  local term = {
    name = options.lattice.cell and "lattice" or options.lattice.name,
    params = { "C0", "J", table.unpack(magnet.couplings) },
    amplitudes = { "C0" },
    guesses = guesser(magnet),
    domain = { J = J > 0 and { 0.0, math.huge } or { -math.huge, 0.0 } },
    units = { C0 = "C", J = "gap" },
  }
  for _, name in ipairs(magnet.couplings) do term.units[name] = "gap" end
  if magnet.diluted then term.params[#term.params + 1], term.domain.x = "x", { 0.0, 1.0 } end
  if magnet.field then
    term.params[#term.params + 1], term.columns = "moment", { "B" }
    term.domain.moment, term.units.moment = { 0.0, math.huge }, "μ_B"
  end
  if is_sampled(magnet) then
    add_sampled_curves(magnet, term)
  else
    term.curve = heat_capacity(magnet, swept(magnet, dilution))
  end
  return model(term)
end
