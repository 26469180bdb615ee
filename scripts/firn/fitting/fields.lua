-- The fields of a fit, by name. Tables are made afresh, so a change to one does not reach the fit.
local diagnosis = require "firn.fitting.diagnosis"
local points = require "firn.fitting.points"
local record = require "firn.record"

---@param state firn.FitState
---@param value fun(position: integer): any
---@return table<string, any>
local function by_name(state, value)
  local named = {}
  for position, name in ipairs(state.model.params) do named[name] = value(position) end
  return record(named)
end

---@param state firn.FitState
---@param entry fun(covariance: number[][], a: integer, b: integer): number
---@return table<string, firn.Params>
local function matrix(state, entry)
  return by_name(state, function(a)
    return by_name(state, function(b)
      return entry(state.solution.covariance, state.slots[a], state.slots[b])
    end)
  end)
end

---@type table<string, fun(state: firn.FitState): any>
return {
  params = function(state) return by_name(state, function(i) return state.values[i] end) end,
  errors = function(state) return by_name(state, function(i) return state.errors[i] end) end,
  covariance = function(state)
    return matrix(state, function(covariance, a, b)
      local entry = covariance[a][b]
      return (entry == 0 or entry == math.huge) and entry or entry * state.solution.variance
    end)
  end,
  correlation = function(state)
    return matrix(state, function(covariance, a, b)
      if a == b then return 1.0 end
      local entry = covariance[a][b]
      return entry == 0 and entry or entry / math.sqrt(covariance[a][a]) / math.sqrt(covariance[b][b])
    end)
  end,
  chi2 = function(state) return state.solution.chi2 end,
  dof = function(state) return state.solution.dof end,
  reduced_chi2 = function(state)
    return state.solution.dof > 0 and state.solution.chi2 / state.solution.dof or 0 / 0
  end,
  aic = function(state)
    local problem, chi2 = state.solution.problem, state.solution.chi2
    local count = #problem.all.y
    return (problem.scaled and count * math.log(chi2 / count) or chi2) + 2 * problem.free
  end,
  points = function(state) return #state.set.T end,
  converged = function(state) return state.solution.status == "converged" end,
  message = diagnosis.message,
  warnings = diagnosis.warnings,
  model = function(state) return state.model.handle end,
  data = function(state) return state.data.handle end,
  y = function(state) return state.options.y end,
  vs = function(state) return state.options.vs end,
  sigma = function(state) return state.options.sigma end,
  range = function(state) return { points.span(state.set.T) } end,
  by = function(state) return state.options.by end,
  group = function(state) return state.group end,
}
