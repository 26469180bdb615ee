-- Weighted least squares or Huber's M-estimate, on one set of points or on several that share some parameters
-- (a global fit), with errors by the delta method and intervals by profile likelihood. Both include the error of a
-- model that is itself sampled.
-- The engine only ever sees a sum of squares over parameters that are free or fixed: a tied one is fixed for it and
-- set before each evaluation, and under Huber's loss a far residual is replaced by the root of its loss.
local check = require "firn.check"
local constraints = require "firn.fitting.constraints"
local core = require "firn.core"
local curve = require "firn.fitting.curve"
local errors = require "firn.errors"
local points = require "firn.fitting.points"
local progress = require "firn.progress"

local solution = {}

local MOST_ITERATIONS = 10000
local USUAL_ITERATIONS = 12
local EPSILON = 2 ^ -52
local HUBER_THRESHOLD = 1.345 -- in sigma; it costs 5 % of the efficiency on normal noise
local MAD_TO_SIGMA = 1.482602218505602
local MOST_RESCALINGS = 60

---@class firn.Problem
---@field model firn.ModelState
---@field sets firn.Points[]
---@field slots integer[][] for each set: position in the model -> position among all parameters
---@field lower number[]
---@field upper number[]
---@field tied table<integer, fun(p: firn.Params): number> by position in the model
---@field all firn.Points the sets, end to end
---@field free integer how many parameters are fitted
---@field scaled boolean whether errors are scaled by the reduced chi2
---@field iterations integer the most
---@field robust boolean whether the loss is Huber's

---@class firn.Solution
---@field problem firn.Problem
---@field status "converged"|"exhausted"|"stalled"
---@field values number[]
---@field states ("free"|"fixed"|"tied"|"at bound"|"no effect"|"redundant")[]
---@field covariance number[][] not scaled
---@field variance number the factor that scales it
---@field errors number[]
---@field sampling_ratios table<integer, number> by slot: the variance from sampling, over that from the data
---@field sampling_chi2 number what the model's sampling adds to chi2, on average
---@field sigma number that of a weighted residual, as the loss takes it
---@field chi2 number
---@field misfit number what tells the better of two solutions of one problem
---@field dof integer
---@field iterations integer

---@param model firn.ModelState
---@param sets firn.Points[]
---@param known firn.Constraints
---@param shared table<integer, boolean> by position in the model
---@param options { scale_errors: boolean, loss: string?, iterations: integer? }
---@return firn.Problem
function solution.pose(model, sets, known, shared, options)
  local problem = { model = model, sets = sets, slots = {}, lower = {}, upper = {}, tied = known.tied, free = 0,
    all = points.join(sets), scaled = options.scale_errors, robust = options.loss == "huber",
    iterations = options.iterations or MOST_ITERATIONS }
  for i = 1, #sets do
    problem.slots[i] = {}
    for position = 1, #model.params do
      local lower, upper, tied = known.lower[position], known.upper[position], known.tied[position]
      if tied then lower, upper = 0.0, 0.0 end
      local slot = i > 1 and not tied and (shared[position] or lower == upper) and problem.slots[1][position]
      if not slot then
        slot, problem.free = #problem.lower + 1, problem.free + (lower == upper and 0 or 1)
        problem.lower[slot], problem.upper[slot] = lower, upper
      end
      problem.slots[i][position] = slot
    end
  end
  return problem
end

---One set's parameters, in the model's order.
---@generic T
---@param problem firn.Problem
---@param set integer
---@param all T[]
---@return T[]
function solution.pick(problem, set, all)
  local picked = {}
  for position, slot in ipairs(problem.slots[set]) do picked[position] = all[slot] end
  return picked
end

---The same, with the tied ones worked out.
---@param problem firn.Problem
---@param set integer
---@param values number[]
---@return number[]
local function values_of(problem, set, values)
  return constraints.tie(problem.model, problem.tied, solution.pick(problem, set, values))
end

---@param problem firn.Problem
---@param variant? firn.Variant
---@return fun(values: number[]): number[] the model at all points
local function predictor(problem, variant)
  local curves = {}
  for i, set in ipairs(problem.sets) do curves[i] = curve.new(problem.model, set, variant) end
  return function(values)
    local predicted
    for i, set_curve in ipairs(curves) do
      local part = set_curve:evaluate(values_of(problem, i, values))
      predicted = predicted and table.move(part, 1, #part, #predicted + 1, predicted) or part
    end
    return predicted
  end
end

---Draws far predictions towards their points, so that the square of each residual is twice Huber's loss.
---@param problem firn.Problem
---@param sigma number
---@param predicted number[] changed in place
---@return number[] predicted
local function huberise(problem, sigma, predicted)
  local all = problem.all
  for i, y in ipairs(all.y) do
    local threshold = HUBER_THRESHOLD * sigma * (all.sigma and all.sigma[i] or 1)
    local size = math.abs(predicted[i] - y) / threshold
    if size > 1 then predicted[i] = y + (predicted[i] - y) * math.sqrt(2 * size - 1) / size end
  end
  return predicted
end

---The problem as the engine takes it.
---@param problem firn.Problem
---@param sigma number for Huber's loss
---@param bar firn.ProgressBar
---@param iterations integer how many to expect
---@return table
local function request(problem, sigma, bar, iterations)
  local predict, calls, expected = predictor(problem), 0, iterations * (2 * problem.free + 1)
  return {
    y = problem.all.y,
    sigma = problem.all.sigma,
    lower = problem.lower,
    upper = problem.upper,
    iterations = problem.iterations,
    model = function(values)
      calls = calls + 1
      bar:update(calls / math.max(expected, 1.25 * calls))
      return problem.robust and huberise(problem, sigma, predict(values)) or predict(values)
    end,
  }
end

---@param problem firn.Problem
---@param values number[]
---@return number[]
local function weighted_residuals(problem, values)
  local all, residuals = problem.all, predictor(problem)(values)
  for i, y in ipairs(all.y) do residuals[i] = (y - residuals[i]) / (all.sigma and all.sigma[i] or 1) end
  return residuals
end

---@param problem firn.Problem
---@param start number[]
local function refuse_start(problem, start)
  for i, set in ipairs(problem.sets) do
    local values, settings = values_of(problem, i, start), {}
    for position, name in ipairs(problem.model.params) do
      settings[position] = ("%s = %g"):format(name, values[position])
    end
    for k, value in ipairs(curve.new(problem.model, set):evaluate(values)) do
      if value - value ~= 0 then
        errors.raise("the model is %s in row %d (%s = %s) at the starting values %s; change option 'start' "
          .. "or option 'range'", errors.describe(value), set.positions[k], set.vs, set.T[k],
          table.concat(settings, ", "))
      end
    end
  end
  errors.raise "the model is too far from the data to be fitted; change option 'start'"
end

---The variance of one weighted point. Rounding sets a floor, so that no error comes out as 0.
---@param found firn.Solution
---@return number
local function estimate_variance(found)
  local all, floor = found.problem.all, 0
  for i, y in ipairs(all.y) do floor = floor + (EPSILON * y / (all.sigma and all.sigma[i] or 1)) ^ 2 end
  local chi2 = math.max(found.chi2, floor)
  return found.dof > 0 and chi2 > 0 and chi2 / found.dof or 0 / 0
end

---Sigma from the residuals' median absolute deviation. Its floor keeps exact data from a threshold at 0.
---@param problem firn.Problem
---@param values number[]
---@return number
local function robust_sigma(problem, values)
  local all, residuals, largest = problem.all, weighted_residuals(problem, values), 0
  for i, residual in ipairs(residuals) do
    if residual - residual ~= 0 then return 1.0 end -- the engine refuses such a start
    largest = math.max(largest, math.abs(all.y[i] / (all.sigma and all.sigma[i] or 1) - residual))
  end
  local middle = points.median(residuals)
  for i, residual in ipairs(residuals) do residuals[i] = math.abs(residual - middle) end
  return math.max(MAD_TO_SIGMA * points.median(residuals), 1e-9 * largest, 1e-150)
end

---Huber's estimate of the variance, sum(psi²) / dof / mean(psi')². The engine's covariance holds the mean
---square of the transformed residuals' slope already, which is therefore taken out.
---@param found firn.Solution
---@return number
local function huber_variance(found)
  local threshold, residuals = HUBER_THRESHOLD * found.sigma, weighted_residuals(found.problem, found.values)
  local squares, inside, slopes = 0, 0, 0
  for _, residual in ipairs(residuals) do
    local size = math.abs(residual) / threshold
    squares = squares + math.max(math.min(size, 1), 1e-7) ^ 2
    inside, slopes = inside + (size <= 1 and 1 or 0), slopes + 1 / (2 * math.max(size, 1) - 1)
  end
  return threshold ^ 2 * squares / found.dof * slopes * #residuals / inside ^ 2
end

---Finds the minimum, by the engine's Levenberg-Marquardt method. Where Huber's sigma is unknown, fits it and
---the parameters by turns.
---@param problem firn.Problem
---@param start number[]
---@return firn.Solution
local function minimise(problem, start)
  local bar <close> = progress.start "fit"
  local rescaled, iterations, found = problem.robust and problem.scaled, 0, nil
  local sigma = rescaled and robust_sigma(problem, start) or 1.0
  for _ = 1, MOST_RESCALINGS do
    local status
    status, found = core.fit_solve(request(problem, sigma, bar, USUAL_ITERATIONS), start)
    if not found then refuse_start(problem, start) end
    start, iterations = found.values, iterations + found.iterations
    found.status, found.iterations, found.sigma = status, iterations, sigma
    found.misfit = rescaled and sigma or found.chi2
    sigma = rescaled and robust_sigma(problem, start) or sigma
    if math.abs(sigma - found.sigma) <= 1e-7 * sigma or iterations >= problem.iterations then break end
  end
  return found
end

---@alias firn.Gradient table<integer, number> by slot, for the parameters that matter

---For the delta method: some functions of one set's parameters, and their derivatives by central
---differences within the bounds.
---@param found firn.Solution
---@param set integer
---@param action fun(values: number[]): number[]
---@return number[] values
---@return firn.Gradient[] gradients one for each value
function solution.linearise(found, set, action)
  local problem, gradients = found.problem, {}
  local centre = action(values_of(problem, set, found.values))
  for i = 1, #centre do gradients[i] = {} end
  for _, slot in ipairs(problem.slots[set]) do
    local value, spread, sides = found.values[slot], found.errors[slot], {}
    local step = spread > 0 and spread < math.huge and math.max(1e-4 * spread, 1e-8 * math.abs(value))
      or 1e-5 * (value ~= 0 and math.abs(value) or 1)
    for side = 1, problem.lower[slot] < problem.upper[slot] and 2 or 0 do
      local moved = table.move(found.values, 1, #found.values, 1, {})
      moved[slot] = side == 1 and math.max(problem.lower[slot], value - step)
        or math.min(problem.upper[slot], value + step)
      sides[side] = { at = moved[slot], values = action(values_of(problem, set, moved)) }
    end
    for i = 1, sides[1] and #centre or 0 do
      local rise, run = 0, 0
      for side, moved in ipairs(sides) do
        local change = (moved.values[i] - centre[i]) * (2 * side - 3)
        if change == change then rise, run = rise + change, run + math.abs(moved.at - value) end
      end
      gradients[i][slot] = (rise ~= 0 or run == 0) and rise / run or nil
    end
  end
  return centre, gradients
end

---The covariance of two functions of the parameters, not scaled.
---@param found firn.Solution
---@param left firn.Gradient
---@param right firn.Gradient
---@return number
local function covariance_of(found, left, right)
  local total, rights = 0.0, check.sorted_keys(right)
  for _, a in ipairs(check.sorted_keys(left)) do
    if left == right and found.covariance[a][a] == math.huge then return math.huge end
    for _, b in ipairs(rights) do total = total + left[a] * found.covariance[a][b] * right[b] end
  end
  return left == right and math.max(total, 0.0) or total
end

---The standard error of a function of the parameters.
---@param found firn.Solution
---@param gradient firn.Gradient
---@return number
function solution.error_of(found, gradient)
  local variance = covariance_of(found, gradient, gradient)
  return (variance == 0 or variance == math.huge) and variance or math.sqrt(variance * found.variance)
end

---The model's derivatives at all points, by each parameter that it depends on.
---@param found firn.Solution
---@return integer[] slots
---@return number[][] columns
local function jacobian(found)
  local problem, gradients, slots, columns = found.problem, {}, {}, {}
  for i, set in ipairs(problem.sets) do
    local at = curve.new(problem.model, set)
    local _, own = solution.linearise(found, i, function(values) return at:evaluate(values) end)
    table.move(own, 1, #own, #gradients + 1, gradients)
  end
  for slot, state in ipairs(found.states) do
    if state ~= "fixed" and state ~= "no effect" then
      local column = {}
      for i, gradient in ipairs(gradients) do column[i] = gradient[slot] or 0.0 end
      slots[#slots + 1], columns[#columns + 1] = slot, column
    end
  end
  return slots, columns
end

---How far the model's curve, and each of its replicates, lies from their mean.
---@param found firn.Solution
---@return number[][] deviations none unless a term is sampled
local function sampling_deviations(found)
  local count, curves, mean = nil, {}, {}
  for _, part in ipairs(found.problem.model.parts) do
    if part.term.replicates then count = math.min(count or math.huge, #part.term.replicates) end
  end
  for k = 0, count or -1 do
    curves[k + 1] = predictor(found.problem, k > 0 and k or nil)(found.values)
    curve.accumulate(mean, 1 / (count + 1), curves[k + 1])
  end
  for _, values in ipairs(curves) do curve.accumulate(values, -1, mean) end
  return curves
end

---Adds the model's sampling error to the covariance. A deviation d of the curve would shift the parameters by
---(J'WJ)⁻¹ J'W d, and what that leaves of d would add to chi2.
---@param found firn.Solution
local function add_sampling_error(found)
  local deviations, sigma = sampling_deviations(found), found.problem.all.sigma
  found.sampling_ratios, found.sampling_chi2 = {}, 0.0
  if not deviations[1] then return end
  local dof, added, slots, columns = #deviations - 1, {}, jacobian(found)
  for _, rest in ipairs(deviations) do
    local shifts = slots[1] and core.fit_linear(columns, rest, sigma) or {}
    for a, shift in ipairs(shifts) do
      added[a] = curve.accumulate(added[a] or {}, shift, shifts)
      curve.accumulate(rest, -shift, columns[a])
    end
    for i, value in ipairs(rest) do
      found.sampling_chi2 = found.sampling_chi2 + (value / (sigma and sigma[i] or 1)) ^ 2 / dof
    end
  end
  for a, sums in ipairs(added) do
    local row = found.covariance[slots[a]]
    found.sampling_ratios[slots[a]] = sums[a] / dof / found.variance / row[slots[a]]
    for b, slot in ipairs(slots) do row[slot] = row[slot] + sums[b] / dof / found.variance end
  end
end

---@param found firn.Solution
local function set_errors(found)
  found.errors = {}
  for slot, state in ipairs(found.states) do
    local variance = found.covariance[slot][slot]
    found.errors[slot] = state == "fixed" and 0.0 or variance == math.huge and variance
      or math.sqrt(variance * found.variance)
  end
end

---Gives the tied parameters their values, errors and covariances.
---@param found firn.Solution
local function add_ties(found)
  local problem, gradients, tied = found.problem, {}, {}
  for slot, state in ipairs(found.states) do gradients[slot] = { [slot] = state ~= "fixed" and 1.0 or nil } end
  for set, slots in ipairs(problem.slots) do
    local values, slopes = solution.linearise(found, set, function(values) return values end)
    for position in pairs(problem.tied) do
      gradients[slots[position]], tied[slots[position]] = slopes[position], values[position]
    end
  end
  for slot, value in pairs(tied) do
    found.values[slot], found.states[slot] = value, "tied"
    found.errors[slot] = solution.error_of(found, gradients[slot])
    for other, gradient in ipairs(gradients) do
      local low, high = gradients[slot], gradient
      if other < slot then low, high = high, low end -- the same rounding in any order of `pairs`
      found.covariance[slot][other] = covariance_of(found, low, high)
      found.covariance[other][slot] = found.covariance[slot][other]
    end
  end
end

---@param problem firn.Problem
---@param starts number[][] for each set, in the model's order
---@return firn.Solution
function solution.solve(problem, starts)
  local start = {}
  for i, slots in ipairs(problem.slots) do
    for position, slot in ipairs(slots) do start[slot] = problem.tied[position] and 0.0 or starts[i][position] end
  end
  local found = minimise(problem, start)
  found.problem, found.dof = problem, #problem.all.y - problem.free
  found.variance = problem.scaled and (problem.robust and huber_variance or estimate_variance)(found) or 1.0
  set_errors(found) -- they size the steps of derivatives
  add_sampling_error(found)
  set_errors(found)
  if next(problem.tied) then add_ties(found) end
  return found
end

---How many standard errors on each side hold the truth with this confidence.
---@param found firn.Solution
---@param confidence number
---@return number
function solution.coverage_factor(found, confidence)
  return core.error_multiple(confidence, found.problem.scaled and found.dof or math.huge)
end

---The profile-likelihood interval of one parameter. A tied one cannot be moved, and gets that of its standard error.
---@param found firn.Solution
---@param slot integer
---@param confidence number
---@return number low
---@return number high
function solution.profile_interval(found, slot, confidence)
  local value, spread = found.values[slot], found.errors[slot]
  if found.states[slot] == "fixed" then return value, value end
  local coverage = solution.coverage_factor(found, confidence)
  if found.states[slot] == "tied" then return value - coverage * spread, value + coverage * spread end
  local best = table.move(found.values, 1, #found.values, 1, {})
  for other, state in ipairs(found.states) do best[other] = state == "tied" and 0.0 or best[other] end
  local rise = coverage ^ 2 * found.variance * (1 + (found.sampling_ratios[slot] or 0))
  local size = value ~= 0 and math.abs(value) or 1
  -- The curvature says little where the error dwarfs the value.
  local step = math.max(math.min(coverage * spread, value ~= 0 and size or math.huge), EPSILON * size)
  if step == math.huge then step = size end
  local bar <close> = progress.start "interval"
  local profile = request(found.problem, found.sigma, bar, 10 * USUAL_ITERATIONS)
  return core.fit_profile(profile, best, slot, -step, rise),
    core.fit_profile(profile, best, slot, step, rise)
end

return solution
