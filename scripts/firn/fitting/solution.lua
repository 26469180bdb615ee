-- One least-squares problem and its answer. It covers one set of points, or several that share
-- some parameters.
local core = require "firn.core"
local curve = require "firn.fitting.curve"
local errors = require "firn.errors"
local points = require "firn.fitting.points"
local progress = require "firn.progress"

local solution = {}

local MOST_ITERATIONS = 10000
local USUAL_ITERATIONS = 12
local EPSILON = 2 ^ -52

---@class firn.Problem
---@field model firn.ModelState
---@field sets firn.Points[]
---@field slots integer[][] for each set: position in the model -> position among all parameters
---@field lower number[]
---@field upper number[]
---@field all firn.Points the sets, end to end
---@field free integer how many parameters are fitted
---@field scaled boolean whether errors are scaled by the reduced chi2

---@class firn.Solution
---@field problem firn.Problem
---@field status "converged"|"exhausted"|"stalled"
---@field values number[]
---@field states ("free"|"fixed"|"at bound"|"no effect"|"redundant")[]
---@field covariance number[][] not scaled
---@field variance number the factor that scales it
---@field errors number[]
---@field chi2 number
---@field dof integer
---@field iterations integer

---@param model firn.ModelState
---@param sets firn.Points[]
---@param known firn.Constraints
---@param shared table<integer, boolean> by position in the model
---@param scaled boolean
---@return firn.Problem
function solution.pose(model, sets, known, shared, scaled)
  local problem = { model = model, sets = sets, slots = {}, lower = {}, upper = {}, free = 0,
    all = points.join(sets), scaled = scaled }
  for i = 1, #sets do
    problem.slots[i] = {}
    for position = 1, #model.params do
      local fixed = known.lower[position] == known.upper[position]
      local slot = i > 1 and (shared[position] or fixed) and problem.slots[1][position]
      if not slot then
        slot, problem.free = #problem.lower + 1, problem.free + (fixed and 0 or 1)
        problem.lower[slot], problem.upper[slot] = known.lower[position], known.upper[position]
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

---The problem as the engine takes it.
---@param problem firn.Problem
---@param bar firn.ProgressBar
---@param iterations integer how many to expect
---@return table
local function request(problem, bar, iterations)
  local curves, calls, expected = {}, 0, iterations * (2 * problem.free + 1)
  for i, set in ipairs(problem.sets) do curves[i] = curve.new(problem.model, set) end
  return {
    y = problem.all.y,
    sigma = problem.all.sigma,
    lower = problem.lower,
    upper = problem.upper,
    iterations = MOST_ITERATIONS,
    model = function(values)
      calls = calls + 1
      bar:update(calls / math.max(expected, 1.25 * calls))
      local predicted
      for i, set_curve in ipairs(curves) do
        local part = set_curve:evaluate(solution.pick(problem, i, values))
        predicted = predicted and table.move(part, 1, #part, #predicted + 1, predicted) or part
      end
      return predicted
    end,
  }
end

---@param problem firn.Problem
---@param start number[]
local function refuse_start(problem, start)
  for i, set in ipairs(problem.sets) do
    local values, settings = solution.pick(problem, i, start), {}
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

---@param problem firn.Problem
---@param starts number[][] for each set, in the model's order
---@return firn.Solution
function solution.solve(problem, starts)
  local start = {}
  for i, slots in ipairs(problem.slots) do
    for position, slot in ipairs(slots) do start[slot] = starts[i][position] end
  end
  local bar <close> = progress.start "fit"
  local status, found = core.fit_solve(request(problem, bar, USUAL_ITERATIONS), start)
  if not found then refuse_start(problem, start) end
  found.problem, found.status, found.dof = problem, status, #problem.all.y - problem.free
  found.variance = problem.scaled and estimate_variance(found) or 1.0
  found.errors = {}
  for slot, state in ipairs(found.states) do
    local variance = found.covariance[slot][slot]
    found.errors[slot] = state == "fixed" and 0.0 or variance == math.huge and variance
      or math.sqrt(variance * found.variance)
  end
  return found
end

---The profile interval of one parameter.
---@param found firn.Solution
---@param slot integer
---@param confidence number
---@return number low
---@return number high
function solution.interval(found, slot, confidence)
  local value, spread = found.values[slot], found.errors[slot]
  if found.states[slot] == "fixed" then return value, value end
  local multiple = core.error_multiple(confidence, found.problem.scaled and found.dof or math.huge)
  local rise, size = multiple ^ 2 * found.variance, value ~= 0 and math.abs(value) or 1
  -- The curvature says little where the error dwarfs the value.
  local step = math.max(math.min(multiple * spread, value ~= 0 and size or math.huge), EPSILON * size)
  if step == math.huge then step = size end
  local bar <close> = progress.start "interval"
  local profile = request(found.problem, bar, 10 * USUAL_ITERATIONS)
  return core.fit_profile(profile, found.values, slot, -step, rise),
    core.fit_profile(profile, found.values, slot, step, rise)
end

return solution
