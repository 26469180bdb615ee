-- A fit's diagnostics: did it converge, what do the data leave open, and does the model describe them?
local check = require "firn.check"
local core = require "firn.core"
local counted = require "firn.counted"
local curve = require "firn.fitting.curve"
local digits = require "firn.fitting.digits"
local errors = require "firn.errors"
local points = require "firn.fitting.points"

local diagnosis = {}

local UNLIKELY = 1e-3 -- a chance below which chi2 is not put down to bad luck
local UNLUCKY_SAMPLE = 11 -- times its mean: what a model's sampling adds to chi2 with at most that chance
local NOTICEABLE = 0.02 -- residuals, as a share of the data, below which a trend is no worry
local GROSS = 0.2 -- and above which they are one even without a trend, unless errors explain them
local OUTLYING = 3.5 -- sigma, which normal noise passes once in 2000 points
local MOST_OUTLIERS = 12 -- to name
local CURVE_KEYS = { "B", "series", "x", "h", "level" } -- of measurements and of sweeps

local peak_kind = check.kind("a number", function(value) return type(value) == "number" end)

local OUTCOMES = {
  converged = "converged after %s",
  exhausted = "did not converge: the parameters were still drifting after %s",
  stalled = "did not converge: after %s no step lowers χ², though this is no minimum",
}

---@param names string[]
---@return string
local function subject(names)
  if #names == 1 then return names[1] .. " is" end
  return ("%s and %s are"):format(table.concat(names, ", ", 1, #names - 1), names[#names])
end

---Why parameters have no standard error; empty if all have one.
---@param state firn.FitState
---@return string[]
function diagnosis.undetermined(state)
  local reasons, idle, redundant = {}, {}, {}
  for position, name in ipairs(state.model.params) do
    if state.states[position] == "no effect" then table.insert(idle, name) end
    if state.states[position] == "redundant" then table.insert(redundant, name) end
  end
  if #idle > 0 then
    reasons[1] = ("%s not determined by the data: changing %s has no effect on the model at these points")
      :format(subject(idle), #idle == 1 and "it" or "them")
  end
  if #redundant > 0 then
    reasons[#reasons + 1] = subject(redundant) .. " not determined by the data: the parameters are fully "
      .. "correlated, so only a combination of them is known; fix one"
  end
  return reasons
end

---@param state firn.FitState
---@return string
function diagnosis.outcome(state)
  return OUTCOMES[state.solution.status]:format(counted(state.solution.iterations, "iteration"))
end

---@param state firn.FitState
---@return string
function diagnosis.message(state)
  return table.concat({ diagnosis.outcome(state), table.unpack(diagnosis.undetermined(state)) }, "; ")
end

---@param state firn.FitState
---@param warnings string[]
local function doubtful_errors(state, warnings)
  if state.solution.variance ~= state.solution.variance then
    warnings[#warnings + 1] = "the errors are not determined: " .. (state.solution.dof == 0
      and "there are only as many points as parameters" or "the data are all 0")
  end
  local vague = {}
  for position, name in ipairs(state.model.params) do
    local value, how = state.values[position], state.states[position]
    if how == "at bound" then
      warnings[#warnings + 1] = ("%s lies on its bound, %s, so the errors are only a rough guide")
        :format(name, digits.round(value, 6))
    elseif how == "tied" and (value < state.known.lower[position] or value > state.known.upper[position]) then
      warnings[#warnings + 1] = ("%s lies outside its bounds, which do not hold a tied parameter"):format(name)
    elseif how == "free" and state.errors[position] > math.abs(value) then
      vague[#vague + 1] = name
    end
  end
  if #vague > 0 then
    warnings[#warnings + 1] = subject(vague) .. " poorly determined: the error exceeds the value"
  end
end

---@param state firn.FitState
---@return string?
local function dominant_sampling(state)
  local names = {}
  for position, name in ipairs(state.model.params) do
    if (state.solution.sampling_ratios[state.slots[position]] or 0) > 1 then names[#names + 1] = name end
  end
  return names[1] and subject(names) .. " limited by the model's sampling error, more than by the data; to lower it, "
    .. "give the dilution a smaller tolerance or more samples"
end

---@param state firn.FitState
---@return boolean
local function has_trusted_errors(state)
  return state.set.sigma ~= nil and state.options.relative ~= true
end

---The points that Huber's loss finds far from the curve.
---@param state firn.FitState
---@return integer[] indices among the fit's points
function diagnosis.outliers(state)
  local set, found = state.set, {}
  if not state.solution.problem.robust then return found end
  for i, predicted in ipairs(curve.new(state.model, set):evaluate(state.values)) do
    local sigma = state.solution.sigma * (set.sigma and set.sigma[i] or 1)
    if math.abs(set.y[i] - predicted) > OUTLYING * sigma then found[#found + 1] = i end
  end
  return found
end

---@param state firn.FitState
---@param outliers integer[]
---@return string?
local function named_outliers(state, outliers)
  local set, names = state.set, {}
  for k = 1, math.min(#outliers, MOST_OUTLIERS) do
    names[k] = ("%s = %s (row %d)"):format(set.vs, digits.round(set.T[outliers[k]], 6), set.positions[outliers[k]])
  end
  if #outliers > #names then names[#names + 1] = ("%d more"):format(#outliers - #names) end
  return names[1] and ("%s beyond %s σ: %s"):format(counted(#outliers, "outlier"), digits.round(OUTLYING),
    table.concat(names, ", "))
end

---Without trusted errors the residuals' size says little, but a trend in them does: their lag-1 autocorrelation.
---@param state firn.FitState
---@param outliers integer[] they do not count
---@return string?
local function large_residuals(state, outliers)
  local set = state.set
  local predicted = curve.new(state.model, set):evaluate(state.values)
  for _, i in ipairs(outliers) do predicted[i] = set.y[i] end
  local misfit, size, lagged, previous = 0, 0, 0, 0
  for _, i in ipairs(points.order(set)) do
    local sigma = set.sigma and set.sigma[i] or 1
    local residual = (set.y[i] - predicted[i]) / sigma
    misfit, size = misfit + residual ^ 2, size + (set.y[i] / sigma) ^ 2
    lagged, previous = lagged + residual * previous, residual
  end
  local share = math.sqrt(misfit / size)
  local trend = lagged / misfit > math.min(0.7, 3 / math.sqrt(#set.T))
  if not (share > GROSS and not has_trusted_errors(state) or trend and share > NOTICEABLE) then return nil end
  return ("the model fits badly: the residuals are %s %% of the data%s")
    :format(digits.round(100 * share, 2), trend and ", and follow a trend" or "")
end

---@param state firn.FitState
---@return string?
local function unlikely_chi2(state)
  local found = state.solution
  local unexplained = math.max(found.chi2 - UNLUCKY_SAMPLE * found.sampling_chi2, 0)
  if not (has_trusted_errors(state) and core.chi2_tail(unexplained, found.dof) < UNLIKELY) then return nil end
  local reduced = found.chi2 / found.dof
  return ("the model fits badly, or the data's errors are too small: the reduced χ² is %s%s"):format(
    digits.round(reduced), found.problem.scaled and ""
      or (", so scaled errors would be %s times larger"):format(digits.round(math.sqrt(reduced), 2)))
end

---The usual cause of a bad fit of peaks alone: the phonons' heat capacity, which rises with T.
---@param state firn.FitState
---@return string?
local function missing_background(state)
  for _, part in ipairs(state.model.parts) do
    if not part.term.peak then return nil end
  end
  local set = state.set
  local order, _, highest = points.order(set), points.span(set.y)
  if set.y[order[#order]] < 0.8 * highest then return nil end
  return "the data do not fall at high T, as a Schottky peak does; narrow the range, "
    .. "or add a background such as cubic"
end

---Curves at several fields or dilutions, fitted as if they were one.
---@param state firn.FitState
---@return string?
local function mixed_curves(state)
  local positions = state.set.positions
  if state.set.rows or not state.model.parts[1].term.units then return nil end
  for _, name in ipairs(CURVE_KEYS) do
    local cells = name ~= state.options.vs and name ~= state.options.y and state.data.by_name[name]
    for _, position in ipairs(cells and positions or {}) do
      local cell, first = cells[position], cells[positions[1]]
      if cell ~= first and (cell == cell or first == first) then
        return ("the points differ in %s, which the model ignores; pick one curve with :where, or use "
          .. "firn.fit_groups"):format(name)
      end
    end
  end
end

---@param state firn.FitState
---@param part firn.Part
---@return string?
local function peak_outside(state, part)
  local p, peaks = curve.params(part, state.values), {}
  local low, high = points.span(state.set.temperatures or state.set.T)
  for i, row in ipairs(part.term.columns and state.set.rows or { {} }) do
    peaks[i] = peak_kind(errors.callback("the model's peak", part.term.peak, p, row), "the model's peak")
    if peaks[i] >= low and peaks[i] <= high then return nil end
  end
  return ("the Schottky peak%s, at %s = %s, lies outside the data (%s to %s), so the gap rests on one flank")
    :format(part.name == "schottky" and "" or " of " .. part.name, state.set.temperatures and "T" or state.set.vs,
      digits.round(peaks[1]), digits.round(low), digits.round(high))
end

---Everything that should make a reader doubt the result.
---@param state firn.FitState
---@return string[]
function diagnosis.warnings(state)
  local warnings = diagnosis.undetermined(state)
  doubtful_errors(state, warnings)
  warnings[#warnings + 1] = dominant_sampling(state)
  warnings[#warnings + 1] = mixed_curves(state)
  local outliers = diagnosis.outliers(state)
  local few = 10 * #outliers <= #state.set.T and outliers or {} -- more than that are a misfit
  local misfit = not few[1] and unlikely_chi2(state) or large_residuals(state, few)
  warnings[#warnings + 1] = named_outliers(state, outliers)
  warnings[#warnings + 1] = misfit
  warnings[#warnings + 1] = misfit and missing_background(state)
  for _, part in ipairs(state.model.parts) do
    if part.term.peak then warnings[#warnings + 1] = peak_outside(state, part) end
    for _, name in ipairs(part.term.units and part.term.amplitudes or {}) do
      local position = part.index[name]
      if state.values[position] < -2 * state.errors[position] and state.errors[position] > 0 then
        warnings[#warnings + 1] = state.model.params[position] .. " is negative, which no heat capacity is"
      end
    end
  end
  return warnings
end

return diagnosis
