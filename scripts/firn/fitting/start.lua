-- Finds starting values: tries the terms' guesses together, and polishes the most promising.
local constraints = require "firn.fitting.constraints"
local points = require "firn.fitting.points"
local progress = require "firn.progress"
local projection = require "firn.fitting.projection"
local symmetry = require "firn.fitting.symmetry"

local SAMPLE_POINTS = 150
local MOST_COMBINATIONS = 500
local POLISH_ITERATIONS = 25
local MOST_POLISHED = 12
local RESCANS = 3
local POOR = 0.01 -- chi2, as a share of that of no model at all
local WILDEST_T = 1e100 -- keeps guesses from overflowing
local WIDEST_SPAN = 1e8 -- of T, and so the number of guesses

---@alias firn.Guess table<integer, number> values by position
---@alias firn.Trial { values: number[], score: number, rank: integer }

---@class firn.Search
---@field projection firn.Projection
---@field choices firn.Guess[][] for each term that has something to guess
---@field arrange fun(values: number[])

---The range of T over which to guess.
---@param sample firn.Points
---@return number low
---@return number high
local function scale_of(sample)
  local low, high = points.span(sample.T, 0)
  high = low > high and 1 or math.min(math.max(high, 1 / WILDEST_T), WILDEST_T)
  return math.min(math.max(low, high / WIDEST_SPAN), high), high
end

---A term's distinct guesses at its unknown parameters, within their bounds.
---@param part firn.Part
---@param sample firn.Points
---@param known firn.Constraints
---@return firn.Guess[]
local function guesses_for(part, sample, known)
  local low, high = scale_of(sample)
  local guesses, seen = {}, { [""] = true }
  for _, p in ipairs(part.term.guesses(low, high, sample)) do
    local guess, key = {}, ""
    for _, param in ipairs(part.term.params) do
      local position = part.index[param]
      if p[param] and not known.start[position] then
        guess[position] = constraints.clamp(known, position, p[param])
        key = key .. string.pack("d", guess[position])
      end
    end
    if not seen[key] then guesses[#guesses + 1], seen[key] = guess, true end
  end
  return guesses
end

---@param search firn.Search
---@param values number[]
---@return firn.Trial
local function try(search, values)
  search.arrange(values)
  return { values = values, score = search.projection:score(values) }
end

---Tries every combination of the choices, or an even sample of them if they are too many.
---@param search firn.Search
---@param base number[]
---@param choices firn.Guess[][]
---@return firn.Trial[] trials the best first
local function scan(search, base, choices)
  local combinations, trials = 1.0, {}
  for _, guesses in ipairs(choices) do combinations = combinations * #guesses end
  local bar <close> = progress.start "starting values"
  local count = math.tointeger(math.min(combinations, MOST_COMBINATIONS))
  for n = 1, count do
    local values, rest = projection.changed(base, {}), n - 1
    for i, guesses in ipairs(choices) do
      -- Multiples of independent irrational numbers fill a cube evenly.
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
---@param trials firn.Trial[]
---@param count integer
---@param best? firn.Trial the one to beat
---@return firn.Trial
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
---@param best firn.Trial
---@return firn.Trial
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

---Guesses at the parameters of a user's terms. Nothing is known of them, but most are a pure number,
---a value of T or the inverse of one.
---@param model firn.ModelState
---@param search firn.Search
---@return firn.Guess[][]
local function blind_choices(model, search)
  local low, high = scale_of(search.projection.curve.points)
  local values = { 1, low / 10, low, math.sqrt(low * high), 3 * high, 1 / high, 0.3 / low }
  for step = 1, 4 do values[#values + 1] = low + (high - low) * step / 5 end
  local is_users, choices = {}, {}
  for _, part in ipairs(model.parts) do
    for _, position in pairs(part.index) do is_users[position] = not part.term.amplitude end
  end
  for _, position in ipairs(search.projection.nonlinear) do
    local guesses = {}
    for i, value in ipairs(values) do
      guesses[i] = { [position] = constraints.clamp(search.projection.known, position, value) }
    end
    choices[#choices + 1] = is_users[position] and guesses or nil
  end
  return choices
end

---Searches again, with blind guesses, where a user's parameters did poorly from their defaults.
---@param model firn.ModelState
---@param search firn.Search
---@param best firn.Trial
---@return firn.Trial
local function rescue(model, search, best)
  local sample, size = search.projection.curve.points, 0
  for i, y in ipairs(sample.y) do size = size + (y / (sample.sigma and sample.sigma[i] or 1)) ^ 2 end
  local choices = best.score > POOR * size and blind_choices(model, search) or {}
  if #choices == 0 then return best end
  local rival = polish_best(search, scan(search, best.values, choices), math.min(3 * #choices, MOST_POLISHED))
  return rival.score < 0.9 * best.score and rival or best
end

---Starting values for all parameters, keeping those that are known.
---@param model firn.ModelState
---@param set firn.Points
---@param known firn.Constraints
---@return number[]
return function(model, set, known)
  local sample = points.thin(set, math.max(SAMPLE_POINTS, 3 * #model.params))
  local search = { projection = projection.new(model, sample, known), choices = {},
    arrange = symmetry.arranger(model, known) }
  local values, unknown = search.projection.values, #search.projection.nonlinear
  if unknown + #search.projection.linear == 0 then return values end
  for _, part in ipairs(model.parts) do
    local guesses = part.term.guesses and guesses_for(part, sample, known) or {}
    if #guesses > 0 then search.choices[#search.choices + 1] = guesses end
  end
  local trials = scan(search, values, search.choices)
  if unknown == 0 or unknown == 1 and #search.choices == 1 then return trials[1].values end
  local best = polish_best(search, trials, math.min(3 * unknown, MOST_POLISHED))
  return rescue(model, search, #search.choices > 1 and rescan(search, best) or best).values
end
