-- Which of a sum's two-level terms are gaps, and how sure they are. Such terms can mimic any phonon spectrum, so a
-- gap is claimed only where the data themselves show what electrons and phonons cannot do.
local decomposition = require "firn.calorimetry.decomposition"
local digits = require "firn.fitting.digits"
local points = require "firn.fitting.points"

local gaps = {}

local values = decomposition.values
local DELTA_BIC, PEAK, RESOLVED = decomposition.DELTA_BIC, decomposition.PEAK, decomposition.RESOLVED
local LEAST_SHARE, LARGEST_ERROR = 0.25, 0.25
local CLEAR_FALL = 0.1 -- of C itself; a poor addenda makes it sag by less at high T
local LARGE_TAIL = 0.2 -- of C at the lowest T
local LARGEST_SHIFT = 0.3 -- of a gap, under another shape
local SOFT_SHARE = 0.1 -- of C at a peak, from "phonons" of less energy than its gap

---Other levels that give one peak, each with about the ratio of its first gap to that of two levels.
local SHAPES = {
  { ratio = 1 / 3, scale = 0.9 }, { ratio = 1 / 2, scale = 0.93 }, { ratio = 2, scale = 1.07 },
  { ratio = 3, scale = 1.12 }, { ratio = 5, scale = 1.2 },
  { levels = 3, scale = 0.8 }, { levels = 4, scale = 0.65 }, { levels = 6, scale = 0.5 }, { levels = 8, scale = 0.4 },
}
local APART = 8 -- two gaps in this ratio are two, even with no valley between them
local TRACE = 0.05 -- of a peak's amplitude: a term below this is an impurity, and no rung of the same ladder
local ABOVE_TRANSITION, BELOW_TRANSITION = 2, 10 -- the least ratios of a peak's T and a transition's

---@param sum firn.Sum
---@param term firn.StandardTerm
---@param T number
---@return number
local function share_at(sum, term, T)
  return values({ term }, { T })[1] / values(sum.terms, { T })[1]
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
---@field shapes? table<firn.StandardTerm, table|false> those that have been tried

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

---Tries other shapes for a peak: unequal degeneracies, ladders of levels, and two gaps close together.
---@param evidence firn.Evidence
---@param term firn.StandardTerm
---@return { words: string, shift: number, rms: number }? shape the best, if it is better than two levels
function gaps.better_shape(evidence, term)
  local best, unresolved, gap, found = evidence.sums[1], evidence.unresolved, term.energy or 0, nil
  local lowest, has_tail = best.bic, false
  for _, other in ipairs(best.terms) do
    has_tail = has_tail or other.kind == "nuclear" and share_at(best, other, evidence.curve.low) > LARGE_TAIL
  end
  evidence.shapes = evidence.shapes or {}
  if evidence.shapes[term] ~= nil then return evidence.shapes[term] or nil end
  for i = 2, unresolved and unresolved.bic < lowest - DELTA_BIC and unresolved.count.schottky or 0 do
    local low, high = assert(unresolved).terms[i - 1].energy, assert(unresolved).terms[i].energy
    if high < RESOLVED * low and low < 1.1 * gap and high > gap / 1.1 then
      found = { words = "a spread of gaps: try the model spread", shift = (high - low) / 2 / gap,
        rms = assert(unresolved).rms }
      lowest = assert(unresolved).bic
    end
  end
  for _, shape in ipairs(SHAPES) do
    local sum, new = decomposition.reshaped(evidence.curve, best, term,
      { kind = "schottky", energy = shape.scale * gap, ratio = shape.ratio, levels = shape.levels })
    -- The shape is one more parameter. But one that explains a large tail too need only not be ruled out.
    local bic = sum.bic + math.log(#evidence.curve.T) - (has_tail and not sum.count.nuclear and DELTA_BIC or 0)
    if new and bic < lowest and not sum.is_at_limit and math.abs(new.energy / (shape.scale * gap) - 1) < 0.5 then
      local energy = digits.round(new.energy, 2)
      lowest, found = bic, { shift = math.abs(new.energy / gap - 1), rms = sum.rms, words = shape.levels
        and ("%d levels, %s K apart: try the model levels:1%s"):format(shape.levels, energy,
          (",1"):rep(shape.levels - 1))
        or ("degeneracies 1 : %s, %s K apart: try the model degenerate"):format(digits.round(shape.ratio, 2), energy) }
    end
  end
  evidence.shapes[term] = found or false
  return found
end

---The relative error of a gap: its own, and the largest shift among the sums that are not ruled out.
---@param evidence firn.Evidence
---@param term firn.StandardTerm
---@return number own
---@return number shift infinite if one of those has no such gap
---@return number amplitude_shift
function gaps.errors(evidence, term)
  local best, n, shape = evidence.sums[1], #evidence.curve.T, gaps.better_shape(evidence, term)
  local shift, amplitude_shift = shape and shape.shift / 2 or 0.0, 0.0 -- two errors cover another shape
  for _, alternative in ipairs(evidence.sums) do
    if alternative.bic <= best.bic + DELTA_BIC then
      local gap, amplitude = shift_in(alternative, term)
      shift, amplitude_shift = math.max(shift, gap), math.max(amplitude_shift, amplitude)
    end
  end
  -- The effective sample size is (1 - r) / (1 + r) of the points, for a lag-1 autocorrelation r. And the
  -- points that say most of a gap are those at its foot, which are often the noisiest.
  local curve, lagged, previous, weights, squares = evidence.curve, 0.0, 0.0, 0.0, 0.0
  local moved = values({ { kind = term.kind, amplitude = term.amplitude, energy = 1.001 * term.energy } }, curve.T)
  local own = values({ term }, curve.T)
  for i, value in ipairs(values(best.terms, curve.T)) do
    local residual, weight = value / curve.C[i] - 1, ((moved[i] - own[i]) / value) ^ 2
    lagged, previous = lagged + residual * previous, residual
    weights = weights + weight
    squares = squares + weight * (residual ^ 2 + evidence.floor { T = curve.T[i], C = value } ^ 2)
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
  local smooth = { T = curve.T, C = values(upper, curve.T) }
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
    if sum.bic > sums[1].bic + DELTA_BIC then return end
    if not sum.count.schottky then
      table.insert(sums, 1, table.remove(sums, rank))
      return
    end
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
    and math.min(fall_and_rise({ T = Ts, C = values(levels, Ts) }, 0, 0, math.huge)) < CLEAR_FALL
    and math.min(fall_and_rise({ T = Ts, C = values(terms, Ts) }, 1, 0, math.huge)) < least_change(evidence)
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
    if peak < evidence.curve.high and 0.6 * other.energy > evidence.curve.low
      and other.amplitude > TRACE * term.amplitude
      and share_at(evidence.sums[1], other, peak) >= LEAST_SHARE and overlap(evidence, gap, other.energy) then
      return "it overlaps another, as in a ladder or a continuum of levels"
    end
  end
  for _, other in ipairs(evidence.sums[1].terms) do
    local is_soft = (other.kind == "einstein" or other.kind == "debye") and other.energy < gap
    if is_soft and share_at(evidence.sums[1], other, PEAK * gap) > SOFT_SHARE then
      return "it stands on a plateau that no phonons make, as in a ladder or a continuum of levels"
    end
  end
  local own, shift = gaps.errors(evidence, term)
  local shape = gaps.better_shape(evidence, term)
  if shape and shape.shift > LARGEST_SHIFT then return "its peak is more like that of " .. shape.words end
  if shift > 0.5 then return "a model without it fits as well" end
  if math.sqrt(own ^ 2 + shift ^ 2) < LARGEST_ERROR then return nil end
  return "its error exceeds 25 %"
end

---Whether a term and its like are most of C where they are still activated, so that C rises faster than any power.
---@param evidence firn.Evidence
---@param term firn.StandardTerm
---@return boolean
function gaps.is_activated_rise(evidence, term)
  local curve, sum, energy, share = evidence.curve, evidence.sums[1], term.energy or 0, 0.0
  if term.kind ~= "schottky" and term.kind ~= "einstein" or energy / 7 <= curve.low then return false end
  for _, other in ipairs(sum.terms) do
    local is_like = other.kind ~= "debye" and other.energy and other.energy >= energy and other.energy < 2 * energy
    share = share + (is_like and share_at(sum, other, math.min(energy / 7, curve.high)) or 0)
  end
  return share > 0.7
end

---@param evidence firn.Evidence
---@param term firn.StandardTerm
---@return number share of C at the lowest T
function gaps.share_at_lowest(evidence, term)
  return share_at(evidence.sums[1], term, evidence.curve.T[1])
end

return gaps
