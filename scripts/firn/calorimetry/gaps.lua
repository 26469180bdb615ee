-- The gaps in a smooth heat capacity. Sums of standard terms are compared by Schwarz's criterion (BIC) in a
-- best-first search. Two-level terms can mimic any phonon spectrum, so the best sum's are no gaps yet: one is
-- claimed only where the data themselves show what electrons and phonons cannot do.
local core = require "firn.core"
local digits = require "firn.fitting.digits"
local models = require "firn.models.catalogue".models
local points = require "firn.fitting.points"

local gaps = {}

local MODEL_ERROR = 0.003 -- no real sample follows these terms more closely, so a better fit earns nothing
local RIVAL = 6 -- a sum within this of the best BIC is not ruled out
local MOST_EXPANDED = 14
local ITERATIONS = 60
local GRID_RATIO = 1.6
local PEAK = 0.4168 -- T / Delta at the maximum of two levels
local LEAST_SHARE, LARGEST_ERROR = 0.25, 0.25
local CLEAR_FALL = 0.1 -- of C itself; a poor addenda makes it sag by less at high T
local RESOLVED = 2 -- two gaps in a smaller ratio are one broad peak
local DEGENERACIES = { 1 / 3, 1 / 2, 2, 3 }
local APART = 8 -- two gaps in this ratio are two, even with no valley between them
local TAIL = 2 -- of a gap below this many times the lowest T, only the tail shows
local FAINT = 0.02 -- of C
local MOST_LOST, MINUTE = 3, 2e-3 -- points, and a share of the highest C
local TRACE = 0.05 -- of a peak's amplitude: a term below this is an impurity, and no rung of the same ladder
local ABOVE_TRANSITION, BELOW_TRANSITION = 2, 10 -- the least ratios of a peak's T and a transition's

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
function gaps.curve(Ts, Cs)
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
---@param iterations integer
---@return firn.Sum
function gaps.fit(curve, terms, iterations)
  local fitted, chi2 = core.decompose(curve, terms, iterations)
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
    trials[#trials + 1], energy = gaps.fit(curve, changed(terms, nil, { kind = kind, energy = energy }), 0), energy * ratio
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

---Searches the sums of standard terms, always going on from the best that has not been gone on from.
---@param curve firn.SmoothCurve of 4 points or more, by rising T
---@return firn.Sum[] sums the best of each kind that was met, by rising BIC
---@return firn.Sum? unresolved the best with two gaps too close to be claimed
function gaps.search(curve)
  local by_name, sums = {}, {}
  local unresolved ---@type firn.Sum?
  ---@param terms firn.StandardTerm[]
  local function try(terms)
    local sum = gaps.fit(curve, terms, ITERATIONS)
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
    if not sums[open] or sums[open].bic > sums[1].bic + 2 * RIVAL or expanded == MOST_EXPANDED then break end
    sums[open].is_expanded = true
    for _, terms in ipairs(neighbours(curve, sums[open])) do try(terms) end
  end
  return sums, unresolved
end

---How many of the lowest points are noise, where too few are so for their scatter to show it: C is minute there,
---and without them a sum fits twice as well.
---@param curve firn.SmoothCurve
---@param sums firn.Sum[]
---@param noise number
---@return integer
function gaps.count_lost(curve, sums, noise)
  local _, highest = points.span(curve.C)
  for count = 1, sums[1] and sums[1].rms > 2 * noise and math.min(MOST_LOST, #curve.T // 8) or 0 do
    if curve.C[count] > MINUTE * highest then break end
    local rest = gaps.curve(table.move(curve.T, count + 1, #curve.T, 1, {}), table.move(curve.C, count + 1, #curve.C, 1, {}))
    if gaps.fit(rest, sums[1].terms, ITERATIONS).rms < sums[1].rms / 2 then return count end
  end
  return 0
end

---@param terms firn.StandardTerm[]
---@param Ts number[]
---@return number[]
function gaps.values(terms, Ts)
  local total = {}
  for _, term in ipairs(terms) do
    local names = KIND[term.kind]
    local params = { [names.amplitude] = term.amplitude }
    if names.energy then params[names.energy] = term.energy end
    for i, value in ipairs(models[term.kind]:predict(Ts, params)) do total[i] = (total[i] or 0) + value end
  end
  return total
end

---@param sum firn.Sum
---@param term firn.StandardTerm
---@param T number
---@return number
local function share_at(sum, term, T)
  return gaps.values({ term }, { T })[1] / gaps.values(sum.terms, { T })[1]
end

---How far ln(C / T^power) falls from an earlier value at most, and how far it rises again from there.
---@param curve { T: number[], C: number[] }
---@param power integer
---@param from number the range of T in which it must fall
---@param to number
---@return number fall
---@return number rise
local function fall_and_rise(curve, power, from, to)
  local top, fall, bottom, rise = -math.huge, 0.0, math.huge, 0.0
  for i, T in ipairs(curve.T) do
    local y = math.log(curve.C[i] / T ^ power)
    if T >= from and T <= to then
      top = math.max(top, y)
      if top - y > fall then fall, bottom, rise = top - y, y, 0.0 end
    end
    if fall > 0 then bottom, rise = math.min(bottom, y), math.max(rise, y - bottom) end
  end
  return fall, rise
end

---@class firn.Evidence
---@field curve firn.SmoothCurve
---@field sums firn.Sum[] the chosen one first
---@field unresolved? firn.Sum
---@field noise number
---@field floor fun(point: { T: number, C: number }): number the noise besides, as a share of C
---@field transitions number[] their temperatures

---@param evidence firn.Evidence
---@return number change in ln C that counts as one
local function least_change(evidence)
  return math.max(0.03, 3 * evidence.noise)
end

---How far a sum's nearest two-level term lies from a given one, as shares of it; infinite if it has none.
---@param sum firn.Sum
---@param term firn.StandardTerm
---@return number gap
---@return number amplitude
local function shift_in(sum, term)
  local gap, amplitude = math.huge, math.huge
  for _, other in ipairs(sum.terms) do
    if other.kind == "schottky" and math.abs(other.energy / term.energy - 1) < gap then
      gap, amplitude = math.abs(other.energy / term.energy - 1), math.abs(other.amplitude / term.amplitude - 1)
    end
  end
  return gap, amplitude
end

---Tries other shapes for a peak: unequal degeneracies, and two gaps close together.
---@param evidence firn.Evidence
---@param term firn.StandardTerm
---@return string? shape in words, if one is clearly better
---@return number shift that it brings
function gaps.better_shape(evidence, term)
  local best, unresolved, gap = evidence.sums[1], evidence.unresolved, term.energy or 0
  local lowest, shape, shift = best.bic - RIVAL, nil, 0.0
  for i = 2, unresolved and unresolved.bic < lowest and unresolved.count.schottky or 0 do
    local low, high = assert(unresolved).terms[i - 1].energy, assert(unresolved).terms[i].energy
    if high < RESOLVED * low and low < 1.1 * gap and high > gap / 1.1 then
      shape, shift = "broader than two levels give: try the model spread", (high - low) / 2 / gap
      lowest = assert(unresolved).bic
    end
  end
  for _, ratio in ipairs(DEGENERACIES) do
    local terms = {}
    for i, other in ipairs(best.terms) do
      terms[i] = other == term and { kind = "schottky", energy = gap * ratio ^ 0.1, ratio = ratio } or other
    end
    local sum = gaps.fit(evidence.curve, terms, ITERATIONS)
    local bic = sum.bic + math.log(#evidence.curve.T)
    if bic < lowest and not sum.is_at_limit and shift_in(sum, term) < 0.5 then
      lowest, shift = bic, shift_in(sum, term)
      shape = ("more like that of degeneracies 1 : %s: try the model degenerate"):format(digits.round(ratio, 2))
    end
  end
  return shape, shift
end

---The relative error of a gap: its own, and the largest shift among the sums that are not ruled out.
---@param evidence firn.Evidence
---@param term firn.StandardTerm
---@return number own
---@return number shift infinite if one of those has no such gap
---@return number amplitude_shift
function gaps.errors(evidence, term)
  local best, n, _, shift = evidence.sums[1], #evidence.curve.T, gaps.better_shape(evidence, term)
  local amplitude_shift = 0.0
  for _, rival in ipairs(evidence.sums) do
    if rival.bic <= best.bic + RIVAL then
      local gap, amplitude = shift_in(rival, term)
      shift, amplitude_shift = math.max(shift, gap), math.max(amplitude_shift, amplitude)
    end
  end
  -- Residuals that follow each other are worth fewer points: (1 - r) / (1 + r) of them, for a correlation r. And the
  -- points that say most of a gap are those at its foot, which are often the noisiest.
  local curve, lagged, previous, weights, squares = evidence.curve, 0.0, 0.0, 0.0, 0.0
  local moved = gaps.values({ { kind = term.kind, amplitude = term.amplitude, energy = 1.001 * term.energy } }, curve.T)
  local own = gaps.values({ term }, curve.T)
  for i, value in ipairs(gaps.values(best.terms, curve.T)) do
    local residual, weight = value / curve.C[i] - 1, ((moved[i] - own[i]) / value) ^ 2
    lagged, previous = lagged + residual * previous, residual
    weights, squares = weights + weight, squares + weight * (residual ^ 2 + evidence.floor { T = curve.T[i], C = value } ^ 2)
  end
  local r = math.max(0, math.min(lagged / (n * best.rms ^ 2 + 1e-18), 0.9))
  local variance = math.max(best.rms ^ 2, squares / weights, 1e-18) * n / (n - best.free) * (1 + r) / (1 - r)
  return term.spread * math.sqrt(variance), shift, amplitude_shift
end

---Whether the data show a two-level term as no electrons and phonons would look: it is a good part of C, and C/T
---falls past it and then rises again, or C itself falls.
---@param evidence firn.Evidence
---@param term firn.StandardTerm
---@return boolean
function gaps.is_seen(evidence, term)
  local curve, sum, gap, least = evidence.curve, evidence.sums[1], term.energy or 0, least_change(evidence)
  local upper = {} -- a fall that the tail of a lower term makes is not this one's
  for _, other in ipairs(sum.terms) do
    local is_lower = other.kind == "nuclear" or other.kind == "schottky" and other.energy < gap
    upper[#upper + 1] = not is_lower and other or nil
  end
  local smooth = { T = curve.T, C = gaps.values(upper, curve.T) }
  local fall, rise = fall_and_rise(smooth, 1, 0.25 * gap, 1.2 * gap)
  return PEAK * gap < curve.high and share_at(sum, term, math.max(PEAK * gap, curve.low)) >= LEAST_SHARE
    and math.min(fall, (fall_and_rise(curve, 1, 0.25 * gap, 1.2 * gap))) >= least
    and (rise >= least or fall_and_rise(smooth, 0, 0.25 * gap, math.huge) >= math.max(least, CLEAR_FALL))
end

---Where the best sum's two-level terms only stand for phonons, puts first a sum without any that is not ruled out.
---@param evidence firn.Evidence
function gaps.prefer_phonons(evidence)
  local sums = evidence.sums
  for _, term in ipairs(sums[1] and sums[1].terms or {}) do
    if term.kind == "schottky" and gaps.is_seen(evidence, term) then return end
  end
  for rank, sum in ipairs(sums) do
    if sum.bic > sums[1].bic + RIVAL then return end
    if not sum.count.schottky then return table.insert(sums, 1, table.remove(sums, rank)) end
  end
end

---Whether two peaks run into each other, with no valley between them in C/T or in the two-level terms' C.
---@param evidence firn.Evidence
---@param a number their gaps
---@param b number
---@return boolean
local function overlap(evidence, a, b)
  local Ts, levels, terms = points.energies({ PEAK * a, PEAK * b }, 0.7, 1, 1.1), {}, evidence.sums[1].terms
  for _, term in ipairs(terms) do levels[#levels + 1] = term.kind == "schottky" and term or nil end
  return math.max(a / b, b / a) < APART
    and math.min(fall_and_rise({ T = Ts, C = gaps.values(levels, Ts) }, 0, 0, math.huge)) < CLEAR_FALL
    and math.min(fall_and_rise({ T = Ts, C = gaps.values(terms, Ts) }, 1, 0, math.huge)) < least_change(evidence)
end

---Why a two-level term that is seen cannot be called a gap.
---@param evidence firn.Evidence
---@param term firn.StandardTerm
---@return string? doubt nil for a gap
function gaps.doubt(evidence, term)
  local gap = term.energy or 0
  if 0.6 * gap <= evidence.curve.low then return "its peak lies below the data" end
  for _, T in ipairs(evidence.transitions) do
    if PEAK * gap < ABOVE_TRANSITION * T and BELOW_TRANSITION * PEAK * gap > T then
      return ("it may belong to the transition at %s K"):format(digits.round(T))
    end
  end
  for _, other in ipairs(evidence.sums[1].terms) do
    local peak = other.kind == "schottky" and other ~= term and PEAK * other.energy or math.huge
    if peak < evidence.curve.high and 0.6 * other.energy > evidence.curve.low and other.amplitude > TRACE * term.amplitude
      and share_at(evidence.sums[1], other, peak) >= LEAST_SHARE and overlap(evidence, gap, other.energy) then
      return "it overlaps another, as in a ladder or a continuum of levels"
    end
  end
  local own, shift = gaps.errors(evidence, term)
  if shift > 0.5 then return "a model without it fits as well" end
  if not (math.sqrt(own ^ 2 + shift ^ 2) < LARGEST_ERROR) then return "its error exceeds 25 %" end
  return nil
end

---Whether a term is most of C where it is still activated, so that C rises faster than any power there.
---@param evidence firn.Evidence
---@param term firn.StandardTerm
---@return boolean
function gaps.is_activated_rise(evidence, term)
  local curve, T = evidence.curve, (term.energy or 0) / 7
  return (term.kind == "schottky" or term.kind == "einstein") and T > curve.T[1]
    and share_at(evidence.sums[1], term, math.min(T, curve.T[#curve.T])) > 0.7
end

---@param evidence firn.Evidence
---@param term firn.StandardTerm
---@return number share of C at the lowest T
function gaps.share_at_lowest(evidence, term)
  return share_at(evidence.sums[1], term, evidence.curve.T[1])
end

return gaps
