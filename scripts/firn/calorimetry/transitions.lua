-- What in a measured curve is no smooth function: noise, outliers and transitions. Noise is the median absolute
-- deviation from local cubics, and a transition is a peak that fails a bound on the curvature. All is measured in the
-- logarithms of both axes, where no sum of levels, electrons and phonons can bend faster than that bound.
local core = require "firn.core"
local points = require "firn.fitting.points"

local transitions = {}

local REPEAT = 0.005 -- points this close in ln T are one
local FEWEST_MERGED = 40 -- but a narrow scan keeps about so many
local MOST_REPEATS = 3 -- that an instrument takes at one T; more are a dense scan
local LEAST_NOISE = 0.003
local MAD_TO_SIGMA = 1.4826
local NOISE_WINDOW = 8 -- points
local CHORD = 0.2 -- how far in ln T a peak is compared with its sides
-- The curvature of ln C at a two-level peak is 2.9, and 14.5 if the upper level is a hundredfold. A field splits
-- such a level.
local SMOOTH_CURVATURE = { T = 15, B = 5 }
local LEAST_PEAK, SIGMAS = 0.02, 6.5 -- a peak or an outlier must exceed both
local NOISY = 0.05 -- a curve's end is lost where its noise exceeds this, and three times the curve's
local SMALL = 20 -- only a C this many times below the highest can be lost so
local STRAY = 0.05 -- how far a repeat must lie from the others to count as a stray
local LEAST_VALLEY, VALLEY_SIGMAS = 0.03, 5.7
local CLEAR_FALL = 0.1 -- of C itself
local CROSSING = 0.4 -- of a rise
local HYSTERESIS = 0.015 -- peaks this close in ln T are one transition, met on heating and on cooling

---@class firn.MergedPoint the median of some repeats
---@field T number or the size of B, along a field sweep
---@field C number
---@field x number ln T
---@field y number ln C
---@field Ts number[] of the repeats, rising
---@field Cs number[]
---@field scatter number how far y lies from its neighbours' curve, as a single point's noise
---@field noise number that of y hereabouts
---@field is_outlier? boolean

---Merges repeats.
---@param Ts number[] above 0
---@param Cs number[] above 0
---@return firn.MergedPoint[] by rising T
function transitions.merge(Ts, Cs)
  local order, merged, first = points.order { vs = "T", T = Ts }, {}, 1
  local lowest, highest = points.span(Ts)
  local reach = math.exp(math.min(REPEAT, math.log(highest / lowest) / FEWEST_MERGED))
  for last = 1, #order do
    if last == #order or Ts[order[last + 1]] > reach * Ts[order[first]] then
      local own_Ts, own_Cs = {}, {}
      for k = first, last do own_Ts[k - first + 1], own_Cs[k - first + 1] = Ts[order[k]], Cs[order[k]] end
      local T, C = math.max(points.median(own_Ts), own_Ts[1]), math.max(points.median(own_Cs), (points.span(own_Cs)))
      merged[#merged + 1] = { T = T, C = C, x = math.log(T), y = math.log(C), Ts = own_Ts, Cs = own_Cs }
      first = last + 1
    end
  end
  return merged
end

---The nearest points on both sides of one, and more on one side where the other ends.
---@param curve firn.MergedPoint[]
---@param i integer
---@param each integer how many on a side
---@return firn.MergedPoint[]
local function neighbours(curve, i, each)
  local first, found = math.max(1, math.min(i - each, #curve - 2 * each)), {}
  for k = first, math.min(#curve, first + 2 * each) do found[#found + 1] = k ~= i and curve[k] or nil end
  return found
end

---A point's distance from the cubic through four neighbours, over the noise that this would have from a noise of 1.
---@param curve firn.MergedPoint[]
---@param i integer
---@return number
local function scatter_at(curve, i)
  local others, distance, variance = neighbours(curve, i, 2), curve[i].y, 1.0
  for _, other in ipairs(others) do
    local weight = 1.0
    for _, third in ipairs(others) do
      if third ~= other then weight = weight * (curve[i].x - third.x) / (other.x - third.x) end
    end
    distance, variance = distance - weight * other.y, variance + weight ^ 2
  end
  local scatter = math.abs(distance) / math.sqrt(variance)
  return others[2] and scatter == scatter and scatter or 0.0
end

---@param curve firn.MergedPoint[]
---@param first integer
---@param last integer
---@return number sigma infinite for too few points to tell
local function noise_between(curve, first, last)
  local scatters = {}
  for i = math.max(first, 1), math.min(last, #curve) do scatters[#scatters + 1] = curve[i].scatter end
  return #scatters >= NOISE_WINDOW // 2 and MAD_TO_SIGMA * points.median(scatters) or math.huge
end

---Gives each point its noise: the whole curve's, or more where it merges fewer rows of a dense scan, or where both
---its sides are noisier. A transition has at least one quiet side.
---@param curve firn.MergedPoint[]
---@return number sigma the whole curve's
local function measure_noise(curve)
  for i, point in ipairs(curve) do point.scatter = scatter_at(curve, i) end
  local sigma = noise_between(curve, 1, #curve)
  sigma = sigma < math.huge and math.max(sigma, LEAST_NOISE) or LEAST_NOISE
  local counts = {}
  for i, point in ipairs(curve) do counts[i] = #point.Cs end
  local usual = counts[1] and points.median(counts)
  for i, point in ipairs(curve) do
    local own = usual > MOST_REPEATS and sigma * math.sqrt(math.max(1, usual / #point.Cs)) or sigma
    local sides = math.min(noise_between(curve, i - 2 - NOISE_WINDOW, i - 3),
      noise_between(curve, i + 3, i + 2 + NOISE_WINDOW))
    point.noise = sides < math.huge and math.max(own, sides) or own
  end
  return sigma
end

---@param point firn.MergedPoint
---@return number
local function threshold(point)
  return math.max(LEAST_PEAK, SIGMAS * point.noise)
end

---Fits a parabola to some points.
---@param others firn.MergedPoint[]
---@param point firn.MergedPoint
---@return number misfit the largest among them
---@return number distance the point's from it
---@return number sag how far it falls to their ends, beyond a smooth curvature
local function parabola_through(others, point)
  local powers, ys, misfit = { {}, {}, {} }, {}, 0.0
  for k, other in ipairs(others) do
    powers[1][k], powers[2][k], powers[3][k], ys[k] = 1, other.x - point.x, (other.x - point.x) ^ 2, other.y
  end
  local c = core.fit_linear(powers, ys) or { 0, 0, 0 }
  for k, y in ipairs(ys) do
    misfit = math.max(misfit, math.abs(c[1] + c[2] * powers[2][k] + c[3] * powers[3][k] - y))
  end
  local reach = (others[#others].x - others[1].x) / 2
  return misfit, point.y - c[1], (-c[3] - SMOOTH_CURVATURE.T / 2) * reach ^ 2
end

---Whether a point lies far from neighbours that join smoothly. One of the farther ones may be an outlier too.
---The tip of a peak that they show too is none.
---@param curve firn.MergedPoint[]
---@param i integer
---@return boolean
local function is_isolated_outlier(curve, i)
  local point = curve[i]
  if point.scatter < 2 * point.noise or #curve < 7 then return false end
  for spared = 0, 6 do
    local others = neighbours(curve, i, 3)
    if spared == 0 or others[spared] ~= curve[i - 1] and others[spared] ~= curve[i + 1] then
      if spared > 0 then table.remove(others, spared) end
      local misfit, above, sag = parabola_through(others, point)
      local distance = math.abs(above)
      if spared == 0 and above > 0 and sag > 3 * point.noise and misfit < 3 * point.noise then return false end
      local allowed = math.max((spared > 0 and 1.5 or 3) * point.noise, math.min(0.1 * distance, LEAST_PEAK))
      if misfit <= allowed and (spared == 0 or distance > 10 * misfit) then return distance > threshold(point) end
    end
  end
  return false
end

---The points on one side of a maximum that a chord may end on: those below it and near, but for lone dips.
---@param curve firn.MergedPoint[]
---@param i integer
---@param step integer
---@return integer[]
local function flank(curve, i, step)
  local found, k = {}, i + step
  while curve[k] and curve[k].y <= curve[i].y and (k == i + step or math.abs(curve[k].x - curve[i].x) <= CHORD) do
    local point, outer = curve[k], curve[k + step]
    local rebounds = outer and outer.y - point.y > math.max(threshold(point), (curve[i].y - point.y) / 2)
    local is_dip = point.scatter > 4 * point.noise and (rebounds or not outer and not found[1])
    found[#found + 1], k = not is_dip and k or nil, k + step
  end
  return found
end

---Whether C has truly fallen from a maximum to a later point: by more than a smooth curvature allows, and for
---good. A step up, where two runs were joined, fails the first; a few low readings fail the second.
---@param curve firn.MergedPoint[]
---@param top firn.MergedPoint
---@param k integer
---@param curvature number
---@return boolean
local function falls_to(curve, top, k, curvature)
  local least, later, last = threshold(top) / 2, curve[k + 2], curve[k + 4] or curve[k + 3]
  if top.y - curve[k].y - curvature * (curve[k].x - top.x) ^ 2 / 2 <= least then return false end
  local slope = last and math.max(0, (last.y - later.y) / (last.x - later.x))
  return not last or later.y - slope * (later.x - top.x) < top.y - least
end

---Whether a maximum stands above some chord by more than noise and a smooth curvature allow.
---@param curve firn.MergedPoint[]
---@param i integer
---@param curvature number
---@return boolean
local function is_sharp(curve, i, curvature)
  local top, lefts = curve[i], flank(curve, i, -1)
  for _, r in ipairs(lefts[1] and flank(curve, i, 1) or {}) do
    for _, l in ipairs(falls_to(curve, top, r, curvature) and lefts or {}) do
      local a, b = top.x - curve[l].x, curve[r].x - top.x
      local chord = (b * curve[l].y + a * curve[r].y) / (a + b)
      if top.y - chord - curvature * a * b / 2 > threshold(top) then return true end
    end
  end
  return false
end

---The sharp peaks of a curve. Two that no valley parts are one.
---@param curve firn.MergedPoint[]
---@param curvature number
---@return firn.MergedPoint[]
local function sharp_peaks(curve, curvature)
  local peaks, valley = {}, math.huge
  for i, point in ipairs(curve) do
    valley = math.min(valley, point.y)
    if is_sharp(curve, i, curvature) then
      local last = peaks[#peaks]
      local is_same = last and (point.x - last.x < HYSTERESIS
        or point.x - last.x < CHORD and math.min(point.y, last.y) - valley < threshold(point))
      if not is_same or point.y > last.y then peaks[#peaks + (is_same and 0 or 1)], valley = point, math.huge end
    end
  end
  return peaks
end

---The number of points at one end that noise has swallowed, as it does where C is small. Most of a window must
---scatter, since a transition makes a few points do so.
---@param curve firn.MergedPoint[]
---@param from integer
---@param step integer towards the middle
---@param sigma number
---@return integer
local function count_noisy(curve, from, step, sigma)
  local heights, count = {}, 0
  for i, point in ipairs(curve) do heights[i] = point.C end
  local _, highest = points.span(heights)
  while count + 2 * NOISE_WINDOW <= #curve do
    local first = from + step * count
    local last = first + step * (NOISE_WINDOW - 1)
    first, last = math.min(first, last), math.max(first, last)
    local is_small = points.median { table.unpack(heights, first, last) } < highest / SMALL
    local limit = math.max(NOISY, math.min(3 * sigma, 3 * NOISY))
    if not is_small or noise_between(curve, first, last) < limit then break end
    count = count + 1
  end
  count = count > 0 and count + NOISE_WINDOW // 2 or 0
  local turns = 0 -- a peak on a coarse grid scatters too, but turns only at its top and its foot
  for k = 1, math.min(count + NOISE_WINDOW // 2, #curve - 2) do
    local i = from + step * k
    if (heights[i] > heights[i - 1]) ~= (heights[i + 1] > heights[i]) then turns = turns + 1 end
  end
  return turns > 2 and count or 0
end

---The size a of a noise a T^power that does not shrink with C. It is the maximum-likelihood estimate beside
---the noise that is known, if that is far likelier than none.
---@param smooth firn.MergedPoint[]
---@param power integer
---@param known fun(point: firn.MergedPoint): number as a share of C
---@return number
local function estimate_floor(smooth, power, known)
  local sizes, variances = {}, {}
  for i, point in ipairs(smooth) do sizes[i], variances[i] = point.C / point.T ^ power, known(point) ^ 2 end
  ---@param floor number
  ---@return number
  local function deviance(floor)
    local sum = 0.0
    for i, point in ipairs(smooth) do
      local variance = variances[i] + (floor / sizes[i]) ^ 2
      sum = sum + math.log(variance) + math.min(point.scatter ^ 2 / variance, SIGMAS ^ 2)
    end
    return sum
  end
  local lowest, highest = points.span(sizes)
  local least, best, floor = deviance(0) - SIGMAS ^ 2, 0.0, LEAST_NOISE * math.max(lowest, 1e-30 * highest)
  while floor > 0 and floor < NOISY * highest / SMALL do
    local trial = deviance(floor)
    if trial < least then least, best = trial, floor end
    floor = 1.3 * floor
  end
  return best
end

---The noise that swamps a small C: a constant one at the foot of a rise and, where C has fallen at the high end,
---that of phonons which were subtracted. Outliers, transitions and points too sparse to show noise have no say.
---@param curve firn.MergedPoint[]
---@param sigma number
---@param peaks firn.MergedPoint[]
---@param has_fallen boolean
---@return fun(point: { T: number, C: number }): number share of C
local function noise_floor(curve, sigma, peaks, has_fallen)
  local smooth = {}
  for i, point in ipairs(curve) do
    local is_smooth = curve[math.min(#curve, i + 2)].x - curve[math.max(1, i - 2)].x < 4 * CHORD
    for k = math.max(1, i - 2), math.min(#curve, i + 2) do is_smooth = is_smooth and not curve[k].is_outlier end
    for _, peak in ipairs(peaks) do is_smooth = is_smooth and math.abs(point.x - peak.x) > CHORD end
    smooth[#smooth + 1] = is_smooth and point or nil
  end
  local cubic = has_fallen and estimate_floor(smooth, 3, function() return sigma end) or 0
  local constant = estimate_floor(smooth, 0, function(point) return sigma + cubic * point.T ^ 3 / point.C end)
  return function(point) return (constant + (cubic > 0 and cubic * point.T ^ 3 or 0)) / point.C end
end

---@class firn.Survey
---@field points firn.MergedPoint[] without noisy ends and outliers
---@field noise number
---@field floor fun(point: { T: number, C: number }): number the noise besides, as a share of C
---@field noisy number[][] the ranges of the ends that noise has swallowed
---@field outliers number[][] those of lone points, and of repeats far from their fellows
---@field peaks firn.MergedPoint[] the transitions

---@param curve firn.MergedPoint[]
---@param first integer
---@param last integer
---@return firn.MergedPoint[]
local function without_outliers(curve, first, last)
  local kept = {}
  for i = first, last do kept[#kept + 1] = not curve[i].is_outlier and curve[i] or nil end
  return kept
end

---@param curve firn.MergedPoint[]
---@return integer top the place of the highest point
---@return boolean has_fallen whether the last points lie far below it
local function highest_point(curve)
  local top, ends = 1, {}
  for i, point in ipairs(curve) do
    top = point.C > curve[top].C and i or top
    ends[#ends + 1] = i > #curve - NOISE_WINDOW // 2 and point.C or nil
  end
  return top, ends[1] ~= nil and points.median(ends) < curve[top].C / 3
end

---@param along "T"|"B"
---@param Ts number[] or the sizes of B; above 0
---@param Cs number[] above 0
---@return firn.Survey
function transitions.survey(along, Ts, Cs)
  local curve, curvature = transitions.merge(Ts, Cs), SMOOTH_CURVATURE[along]
  local sigma, top, has_fallen = measure_noise(curve), highest_point(curve)
  local first, last = 1 + count_noisy(curve, 1, 1, sigma), #curve - count_noisy(curve, #curve, -1, sigma)
  for i = math.max(first, 2), math.min(last, #curve - 1) do curve[i].is_outlier = is_isolated_outlier(curve, i) end
  local floor = noise_floor(curve, sigma, sharp_peaks(without_outliers(curve, first, last), curvature), has_fallen)
  local limit = math.max(NOISY, 3 * sigma)
  while first < math.min(top, #curve // 2) and floor(curve[first]) > limit do first = first + 1 end
  for i = has_fallen and last or 0, top + 1, -1 do last = floor(curve[i]) > limit and i - 1 or last end
  local found = { points = without_outliers(curve, first, last), noise = sigma, floor = floor, noisy = {},
    outliers = {} }
  ---@param from integer
  ---@param to integer
  ---@return number[]
  local function range(from, to) return { curve[from].Ts[1], curve[to].Ts[#curve[to].Ts] } end
  if first > 1 then table.insert(found.noisy, range(1, first - 1)) end
  if last < #curve then table.insert(found.noisy, { curve[last + 1].Ts[1], math.huge }) end
  for i = first, last do
    local point = curve[i]
    point.noise = math.max(point.noise, floor(point))
    if point.is_outlier then table.insert(found.outliers, range(i, i)) end
    for k, C in ipairs(not point.is_outlier and #point.Cs > 2 and point.Cs or {}) do
      local allowed = math.max(STRAY, SIGMAS * point.noise * math.sqrt(#point.Cs / 2))
      if math.abs(math.log(C / point.C)) > allowed then table.insert(found.outliers, { point.Ts[k], point.Ts[k] }) end
    end
  end
  found.peaks = sharp_peaks(found.points, curvature)
  return found
end

---Levels that cross make a valley along B, between two-level peaks that are narrow in ln B. Halfway from the valley
---to such a peak, C has done 58 % of its rise, and a quarter further on it keeps 93 %. At a transition one of them
---is far less.
---@param curve firn.MergedPoint[]
---@param peak firn.MergedPoint
---@return boolean
function transitions.is_no_crossing(curve, peak)
  local top = 1
  while curve[top] ~= peak do top = top + 1 end
  ---@param B number
  ---@return number
  local function height_at(B)
    local i = 2
    while curve[i + 1] and curve[i].T < B do i = i + 1 end
    local a, b = curve[i - 1], curve[i]
    return a.C + (b.C - a.C) * math.max(0, math.min(1, (B - a.T) / (b.T - a.T)))
  end
  for step = -1, 1, 2 do
    local low, k = top, top + step
    while curve[k] and curve[k].y < math.min(peak.y, curve[low].y + math.max(CLEAR_FALL, threshold(curve[low]))) do
      low, k = curve[k].y < curve[low].y and k or low, k + step
    end
    if low ~= top and (curve[k] or curve[low].C < peak.C / 3) then
      local reach, least = peak.T - curve[low].T, curve[low].C + CROSSING * (peak.C - curve[low].C)
      if height_at(peak.T - reach / 2) > least and height_at(peak.T + reach / 4) > least then return false end
    end
  end
  return true
end

---The ends of a curve that its own errors call lost, as the scatter of a few points cannot.
---@param Ts number[] rising
---@param shares number[] each error over its C
---@return number[][] ranges
function transitions.doubtful_ends(Ts, shares)
  local limit, first, last, ranges = math.max(NOISY, 3 * points.median(shares)), 1, #Ts, {}
  while first < last and shares[first] > limit do first = first + 1 end
  while last > first and shares[last] > limit do last = last - 1 end
  if first > 1 then ranges[1] = { Ts[1], Ts[first - 1] } end
  if last < #Ts then ranges[#ranges + 1] = { Ts[last + 1], math.huge } end
  return ranges
end

---Where C/T has its last valley, above which it is the phonons'. They never make C itself fall, so a valley
---below such a fall does not count.
---@param curve firn.MergedPoint[]
---@param exclude number[][] ranges in which C may fall for another reason
---@return number? T
function transitions.last_valley(curve, exclude)
  local valley, top, highest = nil, -math.huge, -math.huge
  local bottom ---@type firn.MergedPoint?
  for i = 2, #curve - 1 do
    local three = { curve[i - 1], curve[i], curve[i + 1] } -- their median is no outlier
    table.sort(three, function(a, b) return a.y - a.x < b.y - b.x end)
    local point = three[2]
    local y, least = point.y - point.x, math.max(LEAST_VALLEY, VALLEY_SIGMAS * point.noise)
    if bottom and y > bottom.y - bottom.x + least then
      valley, bottom, top, highest = bottom.T, nil, y, point.y
    elseif y < (bottom and bottom.y - bottom.x or top - least) then
      bottom = point
    end
    top = math.max(top, y)
    highest = points.within(point.T, exclude) and -math.huge or math.max(highest, point.y)
    if point.y < highest - math.max(CLEAR_FALL, least) then valley = nil end
  end
  return valley
end

return transitions
