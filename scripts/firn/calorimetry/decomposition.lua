-- A smooth heat capacity as a sum of standard terms with positive amplitudes. The sums are compared by Schwarz's
-- criterion (BIC) in a best-first search; the engine fits each by variable projection, with relative weights.
local core = require "firn.core"
local models = require "firn.models.catalogue".models
local points = require "firn.fitting.points"

local DELTA_BIC = 6 -- a sum within this of the best BIC is not ruled out
local PEAK = 0.4168 -- T / Delta at the maximum of two levels
local RESOLVED = 2 -- two gaps in a smaller ratio are one broad peak

local decomposition = { DELTA_BIC = DELTA_BIC, PEAK = PEAK, RESOLVED = RESOLVED }

local MODEL_ERROR = 0.003 -- no real sample follows these terms more closely, so a better fit earns nothing
local MOST_EXPANDED = 14
local ITERATIONS = 60
local GRID_RATIO = 1.6
local TAIL = 2 -- of a gap below this many times the lowest T, only the tail shows
local FAINT = 0.02 -- of C
local MOST_LOST, MINUTE = 3, 2e-3 -- points, and a share of the highest C

---@alias firn.TermKind "schottky"|"nuclear"|"linear"|"cubic"|"debye"|"einstein"

---The terms in the order of a model, each with the most that a sum may hold and the names of its parameters.
---An energy lies between `low` times the lowest T and `high` times the highest. A phonon's C/T must still rise at
---the lowest T, or it would be a constant in disguise; beyond `high`, a term would fit the last point alone.
---@type { kind: firn.TermKind, most: integer, amplitude: string, energy: string?, low: number?, high: number? }[]
local KINDS = {
  { kind = "schottky", most = 3, amplitude = "C0", energy = "Delta", low = 0.5, high = 12 },
  { kind = "nuclear", most = 1, amplitude = "A" },
  { kind = "linear", most = 1, amplitude = "gamma" },
  { kind = "cubic", most = 1, amplitude = "beta" },
  { kind = "debye", most = 1, amplitude = "C_D", energy = "theta_D", low = 3.6, high = 15 },
  { kind = "einstein", most = 3, amplitude = "C_E", energy = "theta_E", low = 2.6, high = 12 },
}
local KIND, RANK = {}, {}
for rank, entry in ipairs(KINDS) do KIND[entry.kind], RANK[entry.kind] = entry, rank end

---What a term may be exchanged for, with the ratio of energies that keeps its rise in place.
local EXCHANGES = {
  schottky = { einstein = 1.05, debye = 1.5 },
  einstein = { schottky = 0.95, debye = 1.4 },
  debye = { cubic = 1, einstein = 0.7 },
}

---@class firn.StandardTerm
---@field kind firn.TermKind
---@field amplitude? number
---@field energy? number
---@field ratio? number of two levels' degeneracies, 1 by default
---@field levels? number 2 by default; more make a ladder with equal steps
---@field spread? number the error of ln(energy), over the residuals' r.m.s.

---@class firn.Sum
---@field terms firn.StandardTerm[] in the order of a model
---@field name string such as "schottky+linear+debye"
---@field count table<firn.TermKind, integer>
---@field free integer parameters
---@field rms number of the relative residuals
---@field bic number
---@field is_at_limit boolean whether an energy has left its range, or a tail is too faint to count
---@field is_unresolved boolean whether two of its peaks are too close to be told apart
---@field is_expanded? boolean

---@class firn.SmoothCurve
---@field T number[]
---@field C number[]
---@field low number the range of T
---@field high number

---@param Ts number[] above 0
---@param Cs number[] above 0
---@return firn.SmoothCurve
function decomposition.curve(Ts, Cs)
  local low, high = points.span(Ts)
  return { T = Ts, C = Cs, low = low, high = high }
end

---Whether a term is a tail that has died by the third point, and so fits only the noise of the first two.
---@param curve firn.SmoothCurve
---@param term firn.StandardTerm
---@return boolean
local function is_faint_tail(curve, term)
  local A = term.kind == "nuclear" and term.amplitude
    or term.kind == "schottky" and term.energy < TAIL * curve.low and term.amplitude * term.energy ^ 2 / 4
  return A and A / curve.T[3] ^ 2 < FAINT * curve.C[3] or false
end

---@param curve firn.SmoothCurve
---@param terms firn.StandardTerm[]
---@param iterations? integer
---@return firn.Sum
function decomposition.fit(curve, terms, iterations)
  local fitted, chi2 = core.decompose(curve, terms, iterations or ITERATIONS)
  table.sort(fitted, function(a, b)
    return RANK[a.kind] < RANK[b.kind] or a.kind == b.kind and (a.energy or 0) < (b.energy or 0)
  end)
  local names, count, free, n = {}, {}, 0, #curve.T
  local is_at_limit, is_unresolved = false, false
  for i, term in ipairs(fitted) do
    local entry = KIND[term.kind]
    is_unresolved = is_unresolved or i > 1 and term.kind == "schottky" and PEAK * term.energy < curve.high
      and term.energy < RESOLVED * fitted[i - 1].energy
    is_at_limit = is_at_limit or term.energy ~= nil
      and (term.energy < entry.low * curve.low or term.energy > entry.high * curve.high)
      or is_faint_tail(curve, term)
    names[i], count[term.kind], free = term.kind, (count[term.kind] or 0) + 1, free + (term.energy and 2 or 1)
  end
  local bic = n * math.log(chi2 / n + MODEL_ERROR ^ 2) + free * math.log(n)
  return { terms = fitted, name = table.concat(names, "+"), count = count, free = free, rms = math.sqrt(chi2 / n),
    bic = bic == bic and bic or math.huge, is_at_limit = is_at_limit, is_unresolved = is_unresolved }
end

---@param terms firn.StandardTerm[]
---@param without? integer
---@param with? firn.StandardTerm
---@return firn.StandardTerm[]
local function changed(terms, without, with)
  local copy = table.move(terms, 1, #terms, 1, {})
  if without then table.remove(copy, without) end
  copy[#copy + 1] = with
  return copy
end

---The sums with one more term of a kind, at the two best energies of a grid.
---@param curve firn.SmoothCurve
---@param terms firn.StandardTerm[]
---@param kind firn.TermKind
---@return firn.StandardTerm[][]
local function with_one_more(curve, terms, kind)
  if not KIND[kind].energy then return { changed(terms, nil, { kind = kind }) } end
  local trials, minima = {}, {}
  local energy, most = 1.3 * KIND[kind].low * curve.low, KIND[kind].high * curve.high
  local ratio = math.max(GRID_RATIO, (most / energy) ^ (1 / 40))
  while energy < most do
    trials[#trials + 1] = decomposition.fit(curve, changed(terms, nil, { kind = kind, energy = energy }), 0)
    energy = energy * ratio
  end
  for i, trial in ipairs(trials) do
    local is_minimum = trial.rms < (trials[i - 1] or { rms = math.huge }).rms
      and trial.rms <= (trials[i + 1] or trial).rms
    minima[#minima + 1] = is_minimum and trial or nil
  end
  table.sort(minima, function(a, b) return a.rms < b.rms end)
  return { minima[1] and minima[1].terms, minima[2] and minima[2].terms }
end

---The sums that differ from one by a term: one more, one fewer, or one exchanged.
---@param curve firn.SmoothCurve
---@param sum firn.Sum
---@return firn.StandardTerm[][]
local function neighbours(curve, sum)
  local found, count, has_tail = {}, sum.count, curve.C[1] / curve.T[1] > curve.C[3] / curve.T[3]
  local lowest = sum.terms[1]
  if lowest.kind == "schottky" and lowest.energy < TAIL * curve.low and not count.nuclear then
    found[1] = changed(sum.terms, 1, { kind = "nuclear" })
  end
  ---Debye's term and its limit at low T exclude each other.
  ---@param kind firn.TermKind
  ---@param leaving? firn.TermKind
  ---@return boolean
  local function has_room(kind, leaving)
    if kind == "cubic" or kind == "debye" then return leaving == "debye" or not (count.cubic or count.debye) end
    return (count[kind] or 0) < KIND[kind].most and (kind ~= "nuclear" or has_tail)
  end
  for _, entry in ipairs(KINDS) do
    local kind = entry.kind
    local is_affordable = 2 * (sum.free + (entry.energy and 2 or 1)) <= #curve.T
    local more = is_affordable and has_room(kind) and with_one_more(curve, sum.terms, kind) or {}
    for i, term in ipairs(sum.terms) do
      local ratio = EXCHANGES[term.kind] and EXCHANGES[term.kind][kind]
      if ratio and has_room(kind, term.kind) then
        more[#more + 1] = changed(sum.terms, i, { kind = kind, energy = ratio * term.energy })
      elseif term.kind == "cubic" and kind == "debye" and 2 * (sum.free + 1) <= #curve.T then
        more[#more + 1] = with_one_more(curve, changed(sum.terms, i), kind)[1]
      elseif term.kind == kind and #sum.terms > 1 then
        more[#more + 1] = changed(sum.terms, i)
      end
    end
    table.move(more, 1, #more, #found + 1, found)
  end
  return found
end

---Searches the sums of standard terms, best first: it always expands the best sum that has not been expanded.
---@param curve firn.SmoothCurve of 4 points or more, by rising T
---@return firn.Sum[] sums the best of each kind that was met, by rising BIC
---@return firn.Sum? unresolved the best with two gaps too close to be claimed
function decomposition.search(curve)
  local by_name, sums = {}, {}
  local unresolved ---@type firn.Sum?
  ---@param terms firn.StandardTerm[]
  local function try(terms)
    local sum = decomposition.fit(curve, terms)
    local old = by_name[sum.name]
    if sum.is_at_limit or not sum.terms[1] then return end
    if sum.is_unresolved and (not unresolved or sum.bic < unresolved.bic) then unresolved = sum end
    if sum.is_unresolved or old and sum.bic > old.bic - 0.1 then return end
    sum.is_expanded = old and old.is_expanded and sum.bic > old.bic - 2
    by_name[sum.name] = sum
  end
  try { { kind = "linear" }, { kind = "cubic" } }
  for _, terms in ipairs(with_one_more(curve, {}, "schottky")) do try(terms) end
  for expanded = 0, MOST_EXPANDED do
    sums = {}
    for _, sum in pairs(by_name) do sums[#sums + 1] = sum end
    table.sort(sums, function(a, b) return a.bic < b.bic or a.bic == b.bic and a.name < b.name end)
    local open = 1
    while sums[open] and sums[open].is_expanded do open = open + 1 end
    if not sums[open] or sums[open].bic > sums[1].bic + 2 * DELTA_BIC or expanded == MOST_EXPANDED then break end
    sums[open].is_expanded = true
    for _, terms in ipairs(neighbours(curve, sums[open])) do try(terms) end
  end
  return sums, unresolved
end

---The best sum with one two-level term in another shape, without the terms that only made up for the old one.
---@param curve firn.SmoothCurve
---@param sum firn.Sum
---@param old firn.StandardTerm
---@param new firn.StandardTerm
---@return firn.Sum
---@return firn.StandardTerm? term the new one, as it was fitted
function decomposition.reshaped(curve, sum, old, new)
  local terms, best, fitted = {}, nil, nil
  for i, term in ipairs(sum.terms) do terms[i] = term == old and new or term end
  local trials = { terms }
  while trials[1] do
    local before = best
    for _, start in ipairs(trials) do
      local trial = decomposition.fit(curve, start)
      for _, term in ipairs(trial.terms) do
        local is_new = term.levels == (new.levels or 2) and term.ratio == (new.ratio or 1)
        if is_new and (not best or trial.bic < best.bic) then best, fitted = trial, term end
      end
    end
    trials = {}
    for i, term in ipairs(best ~= before and best and best.terms or {}) do
      local is_low = term ~= fitted and (term.energy or 0) < 3 * old.energy and term.kind ~= "cubic"
      trials[#trials + 1] = is_low and changed(assert(best).terms, i) or nil
    end
  end
  return best or sum, fitted
end

---How many of the lowest points are noise, where too few are so for their scatter to show it: C is minute there,
---and without them a sum fits twice as well.
---@param curve firn.SmoothCurve
---@param sums firn.Sum[]
---@param noise number
---@return integer
function decomposition.count_lost(curve, sums, noise)
  local _, highest = points.span(curve.C)
  for count = 1, sums[1] and sums[1].rms > 2 * noise and math.min(MOST_LOST, #curve.T // 8) or 0 do
    if curve.C[count] > MINUTE * highest then break end
    local rest = decomposition.curve(table.move(curve.T, count + 1, #curve.T, 1, {}),
      table.move(curve.C, count + 1, #curve.C, 1, {}))
    if decomposition.fit(rest, sums[1].terms).rms < sums[1].rms / 2 then return count end
  end
  return 0
end

---@param terms firn.StandardTerm[]
---@param Ts number[]
---@return number[]
function decomposition.values(terms, Ts)
  local total = {}
  for _, term in ipairs(terms) do
    local names = KIND[term.kind]
    local params = { [names.amplitude] = term.amplitude }
    if names.energy then params[names.energy] = term.energy end
    for i, value in ipairs(models[term.kind]:predict(Ts, params)) do total[i] = (total[i] or 0) + value end
  end
  return total
end

return decomposition
