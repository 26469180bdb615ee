-- Starting values, by a multistart search: the terms' guesses are tried together under variable projection, and
-- the most promising are polished. A value that the user gave is never changed.
local check = require "firn.check"
local constraints = require "firn.fitting.constraints"
local curve = require "firn.fitting.curve"
local errors = require "firn.errors"
local points = require "firn.fitting.points"
local progress = require "firn.progress"
local projection = require "firn.fitting.projection"
local suggest = require "firn.suggest"

local SAMPLE_POINTS = 150
local MOST_COMBINATIONS = 500
local POLISH_ITERATIONS = 25
local MOST_POLISHED = 12
local RESCANS = 3
local FINE_GRID = 12 -- so many guesses at a lone parameter need no polish
local POOR = 0.01 -- chi2, as a share of that of no model at all

---@alias firn.Guess table<integer, number> values by position
---@alias firn.TrialStart { values: number[], score: number, rank: integer }

---@class firn.Search
---@field projection firn.Projection
---@field choices firn.Guess[][] lists of guesses, from each of which a trial takes one
---@field guessed table<integer, boolean> the positions that they cover
---@field sort_terms fun(values: number[]): boolean

---A term's own guesses, as lists of parameter sets that are independent of each other.
---@param term firn.Term
---@param sample firn.Points
---@return firn.Params[][]
local function guesses_of(term, sample)
  local what, Ts = "the model's guesses", sample.temperatures or sample.T
  local given = check.table(errors.callback(what, term.guesses, table.move(Ts, 1, #Ts, 1, {}), sample.rows), what)
  if rawget(given, 1) ~= nil then return { check.list(check.map(check.number))(given, what) } end
  local lists = {}
  given = check.map(check.list(check.number))(given, what)
  for i, name in ipairs(check.sorted_keys(given)) do
    lists[i] = {}
    for k, value in ipairs(given[name]) do lists[i][k] = { [name] = value } end
  end
  return lists
end

---Adds a term's distinct guesses at its unknown parameters, within their bounds.
---@param search firn.Search
---@param part firn.Part
---@param sets firn.Params[]
local function add_choice(search, part, sets)
  local known, guesses, seen = search.projection.known, {}, { [""] = true }
  for _, p in ipairs(sets) do
    local guess, key = {}, ""
    for _, param in ipairs(check.sorted_keys(p)) do
      local position = part.index[param] or errors.raise("unknown parameter %s in the model's guesses; %s",
        errors.describe(param), suggest(param, part.term.params))
      if not (known.start[position] or known.tied[position]) and check.is_finite(p[param]) then
        guess[position], search.guessed[position] = constraints.clamp(known, position, p[param]), true
        key = key .. string.pack("jd", position, guess[position])
      end
    end
    if not seen[key] then guesses[#guesses + 1], seen[key] = guess, true end
  end
  search.choices[#search.choices + 1] = guesses[1] and guesses
end

---@param search firn.Search
---@param values number[]
---@return firn.TrialStart
local function try(search, values)
  local is_tied = next(search.projection.known.tied)
  if not is_tied then search.sort_terms(values) end
  local score = search.projection:penalised_chi2(values)
  if is_tied then search.sort_terms(values) end -- whether a swap keeps a tie shows only once all values are known
  return { values = values, score = score }
end

---Tries every combination of the choices, or an even sample of them if they are too many.
---@param search firn.Search
---@param base number[]
---@param choices firn.Guess[][]
---@return firn.TrialStart[] trials the best first
local function scan(search, base, choices)
  local combinations, trials = 1.0, {}
  for _, guesses in ipairs(choices) do combinations = combinations * #guesses end
  local bar <close> = progress.start "starting values"
  local count = math.tointeger(math.min(combinations, MOST_COMBINATIONS))
  for n = 1, count do
    local values, rest = projection.changed(base, {}), n - 1
    for i, guesses in ipairs(choices) do
      -- A Kronecker sequence: multiples of independent irrational numbers fill a cube evenly.
      local pick = count == combinations and rest % #guesses
        or math.floor(n * 2 ^ (i / (#choices + 1)) % 1 * #guesses)
      for position, value in pairs(guesses[pick + 1]) do values[position] = value end
      rest = rest // #guesses
    end
    trials[n] = try(search, values)
    trials[n].rank = n
    bar:update(n / count)
  end
  table.sort(trials, function(a, b) return a.score < b.score or a.score == b.score and a.rank < b.rank end)
  return trials
end

---Whether the values differ from each of the others by a factor of 2 in some nonlinear parameter.
---@param search firn.Search
---@param values number[]
---@param others number[][]
---@return boolean
local function is_new(search, values, others)
  for _, other in ipairs(others) do
    local near = true
    for _, position in ipairs(search.projection.nonlinear) do
      local a, b = values[position], other[position]
      near = near and math.abs(a - b) <= math.min(math.abs(a), math.abs(b))
    end
    if near then return false end
  end
  return true
end

---Polishes the best few trials that lie apart.
---@param search firn.Search
---@param trials firn.TrialStart[]
---@param count integer
---@param best? firn.TrialStart the one to beat
---@return firn.TrialStart
local function polish_best(search, trials, count, best)
  local tried = { best and best.values }
  best = best or trials[1]
  local bar <close> = progress.start "starting values"
  local done = 0
  for _, trial in ipairs(trials) do
    if done < count and is_new(search, trial.values, tried) then
      tried[#tried + 1], done = trial.values, done + 1
      local polished = try(search, search.projection:polish(trial.values, POLISH_ITERATIONS))
      if polished.score < best.score then best = polished end
      bar:update(done / count)
    end
  end
  return best
end

---A weak term shows only once the strong ones fit, so each is sought again beside the others.
---So are pairs, since two terms may have taken each other's places.
---@param search firn.Search
---@param best firn.TrialStart
---@return firn.TrialStart
local function rescan(search, best)
  local choices, subsets = search.choices, {}
  for i, guesses in ipairs(choices) do
    subsets[#subsets + 1] = { guesses }
    for k = i + 1, #choices > 2 and math.min(#choices, i + 3) or 0 do
      subsets[#subsets + 1] = { guesses, choices[k] }
    end
  end
  for _ = 1, RESCANS do
    local before = best.score
    for _, subset in ipairs(subsets) do
      best = polish_best(search, scan(search, best.values, subset), 3 * #subset, best)
    end
    if best.score >= 0.99 * before then break end
  end
  return best
end

---Guesses at the parameters that have none. Nothing is known of them, but most are a pure number, a value of
---T or the inverse of one.
---@param search firn.Search
---@return firn.Guess[][]
local function generic_choices(search)
  local low, high = points.scale(search.projection.curve.points.T)
  local values, choices = { 1, low / 10, low, math.sqrt(low * high), 3 * high, 1 / high, 0.3 / low }, {}
  for step = 1, 4 do values[#values + 1] = low + (high - low) * step / 5 end
  for _, position in ipairs(search.projection.nonlinear) do
    local guesses = {}
    for i, value in ipairs(values) do
      guesses[i] = { [position] = constraints.clamp(search.projection.known, position, value) }
    end
    choices[#choices + 1] = not search.guessed[position] and guesses or nil
  end
  return choices
end

---Searches again, with generic guesses, where parameters did poorly from their defaults. A formula's always
---get that search, since it has no way to give guesses.
---@param model firn.ModelState
---@param search firn.Search
---@param best firn.TrialStart
---@return firn.TrialStart
local function search_generic(model, search, best)
  local sample, size = search.projection.curve.points, 0
  for i, y in ipairs(sample.y) do size = size + (y / (sample.sigma and sample.sigma[i] or 1)) ^ 2 end
  for _, part in ipairs(model.parts) do size = part.term.is_formula and 0 or size end
  local choices = best.score > POOR * size and generic_choices(search) or {}
  if #choices == 0 then return best end
  local alternative = polish_best(search, scan(search, best.values, choices), math.min(3 * #choices, MOST_POLISHED))
  return alternative.score < 0.9 * best.score and alternative or best
end

---@param model firn.ModelState
---@param sample firn.Points
---@param known firn.Constraints
---@param alternative? number[] one more trial
---@return number[]
local function multistart(model, sample, known, alternative)
  local search = { projection = projection.new(model, sample, known), choices = {}, guessed = {},
    sort_terms = constraints.sorter(model, known) }
  local values, unknown = search.projection.values, #search.projection.nonlinear
  if unknown + #search.projection.linear == 0 then return values end
  for _, part in ipairs(unknown > 0 and model.parts or {}) do
    for _, sets in ipairs(part.term.guesses and guesses_of(part.term, sample) or {}) do
      add_choice(search, part, sets)
    end
  end
  local trials, choices = scan(search, values, search.choices), search.choices
  if unknown == 0 or unknown == 1 and #choices == 1 and #choices[1] >= FINE_GRID then return trials[1].values end
  local best = polish_best(search, trials, math.min(3 * unknown, MOST_POLISHED))
  if alternative then
    local polished = try(search, search.projection:polish(alternative, POLISH_ITERATIONS))
    if polished.score < best.score then best = polished end
  end
  return search_generic(model, search, #choices > 1 and rescan(search, best) or best).values
end

---A median filter of five points, which takes out spikes.
---@param sample firn.Points
---@return firn.Points
local function despiked(sample)
  local order, copy = points.order(sample), { y = {}, sigma = sample.sigma and {} }
  for rank, i in ipairs(order) do
    local window = { table.unpack(order, math.max(1, rank - 2), math.min(#order, math.max(rank + 2, 3))) }
    table.sort(window, function(a, b) return sample.y[a] < sample.y[b] end)
    local middle = window[(#window + 1) // 2]
    copy.y[i] = sample.y[middle]
    if copy.sigma then copy.sigma[i] = sample.sigma[middle] end
  end
  return setmetatable(copy, { __index = sample })
end

---@param model firn.ModelState
---@param sample firn.Points
---@param known firn.Constraints
---@param values number[]
---@return number
local function median_misfit(model, sample, known, values)
  local misfits = curve.new(model, sample):evaluate(constraints.tie(model, known.tied, values))
  for i, predicted in ipairs(misfits) do
    local misfit = math.abs(predicted - sample.y[i]) / (sample.sigma and sample.sigma[i] or 1)
    misfits[i] = misfit == misfit and misfit or math.huge
  end
  return points.median(misfits)
end

---Starting values for all parameters, keeping those that are known.
---@param model firn.ModelState
---@param set firn.Points
---@param known firn.Constraints
---@param robust? boolean whether the points may hold outliers
---@return number[]
return function(model, set, known, robust)
  local sample = points.thin(set, math.max(SAMPLE_POINTS, 3 * #model.params))
  -- A tie can take an amplitude out of the projection, and then the fit without ties is the better guess.
  local untied = next(known.tied) and #sample.T >= #model.params
    and multistart(model, sample, { start = known.start, lower = known.lower, upper = known.upper, tied = {} })
  local start = multistart(model, sample, known, untied or nil)
  if not (robust and sample.T[1]) then return start end
  local robust_start = multistart(model, despiked(sample), known, untied or nil)
  return median_misfit(model, sample, known, robust_start) < median_misfit(model, sample, known, start)
    and robust_start or start
end
