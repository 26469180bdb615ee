-- Analyses the measurement of firn fit, or fits each of its curves, and reports. One that fails does not stop the
-- others.
local attempt = require "firn.commands.arguments".attempt
local curves = require "firn.calorimetry.curves"
local errors = require "firn.errors"
local groups = require "firn.fitting.groups"
local output = require "firn.commands.fit.output"
local points = require "firn.fitting.points"
local progress = require "firn.progress"
local read_measurement = require "firn.commands.fit.measurement"
local Table = require "firn.tables.table".Table

local REMANENCE = 0.01 -- in tesla: what a magnet may keep when it is set to 0

---@class firn.Outcome: firn.Group, firn.CurveOfRows the fit of one curve, or of all of a series' field sweeps
---@field parts firn.CurveOfRows[] the curves that it covers
---@field set firn.Points
---@field fit? firn.Fit
---@field problem? string why there is no fit

---@class firn.FitResults
---@field data firn.Table
---@field analysis? firn.AnalysedCurve[]
---@field outcomes firn.Outcome[] none for an analysis, except in JSON

---@param data firn.TableState
local function refuse_range(data)
  errors.raise("there are no points in the range; T runs from %g to %g K", points.span(data.by_name.T))
end

---The curves to fit. A model that reads the field takes a series with field sweeps whole; any other takes each
---field apart.
---@param request firn.FitRequest
---@param data firn.TableState
---@param model firn.ModelState
---@return firn.Outcome[]
local function curves_for(request, data, model)
  local found, whole, reads_field = curves.of(data, true), {}, points.needs(model).field
  for _, curve in ipairs(found) do
    if curve.T then whole[tostring(curve.series)] = { series = curve.series, positions = {}, parts = {} } end
  end
  if next(whole) and not reads_field then
    found, whole = curves.of(data, false), {}
    if not request.analyses then
      errors.warn "the field was swept, but each field is fitted apart; a model that reads B fits them all at once"
    end
  end
  local outcomes = {}
  for _, curve in ipairs(found) do
    local outcome = whole[tostring(curve.series)]
    if not outcome then
      outcomes[#outcomes + 1] = { B = curve.B, series = curve.series, name = curve.name, positions = curve.positions,
        parts = { curve } }
    else
      if not outcome.parts[1] then outcomes[#outcomes + 1] = outcome end
      outcome.name = "all fields" .. (curve.name:match ", .*series.*" or "")
      table.insert(outcome.parts, curve)
      table.move(curve.positions, 1, #curve.positions, #outcome.positions + 1, outcome.positions)
    end
  end
  return outcomes
end

---The curves that reach into the range, in batches that share parameters: the fields of a series, or all series
---where there are no fields or each file holds one.
---@param request firn.FitRequest
---@param options table
---@return firn.Outcome[][]
local function batches_of(request, options)
  local data, batches, by_series, skipped = options.data, {}, {}, {}
  local outcomes = curves_for(request, data, options.model)
  local is_one = options.by ~= "B" or request.files[2] and #outcomes == #curves.split(data, { "series" })
  local _, problem = attempt(points.select, options.model, data, options) -- names the file's first bad row
  if problem then errors.raise("%s%s", problem, problem:find "^sigma" and "; --unweighted ignores the errors" or "") end
  for _, outcome in ipairs(outcomes) do
    local set = points.select(options.model, data, options, outcome.positions)
    outcome.set, outcome.value, outcome.data, outcome.where = set, outcome[options.by], data, ""
    local key = is_one and "" or tostring(outcome.series)
    if #set.T + set.missing == 0 then
      skipped[#skipped + 1] = outcome.name
    else
      if not by_series[key] then
        by_series[key] = {}
        batches[#batches + 1] = by_series[key]
      end
      table.insert(by_series[key], outcome)
    end
  end
  if #batches == 0 then refuse_range(data) end
  for _, name in ipairs(skipped) do errors.warn("%s has no points in the range, and is left out", name) end
  return batches
end

---@param options table
---@param known firn.Constraints
---@param batch firn.Outcome[]
local function fit_batch(options, known, batch)
  if #options.shared > 0 then
    local fits, problem = attempt(groups.fit_together, options, known, batch)
    for i, outcome in ipairs(batch) do outcome.fit, outcome.problem = fits and fits[i], problem end
    return
  end
  local bar <close> = progress.start "fits"
  for i, outcome in ipairs(batch) do
    local fits, problem = attempt(groups.fit_apart, options, known, { outcome })
    outcome.fit, outcome.problem = fits and fits[1], problem
    bar:update(i / #batch)
  end
end

---The curves that the model holds for. The others fail, with the reason.
---@param request firn.FitRequest
---@param batch firn.Outcome[]
---@return firn.Outcome[]
local function within_reach(request, batch)
  local possible = {}
  for _, outcome in ipairs(batch) do
    if request.zero_field_only and math.abs(outcome.B or 0) > REMANENCE then
      outcome.problem = ("the %s lattice is solved in zero field only; --field 0 leaves the other curves out")
        :format(request.zero_field_only)
    else
      possible[#possible + 1] = outcome
    end
  end
  return possible
end

---@param request firn.FitRequest
---@param data firn.Table
---@return firn.Outcome[]
local function fit_all(request, data)
  local given, outcomes = request.fitting, {}
  given.data, given.sigma = data, request.weighted and data.C_err and "C_err" or nil
  given.by = curves.keys(Table.state(data))[1]
  local options, known = groups.read_options(given)
  for _, batch in ipairs(batches_of(request, options)) do
    local possible = within_reach(request, batch)
    if possible[1] then fit_batch(options, known, possible) end
    table.move(batch, 1, #batch, #outcomes + 1, outcomes)
  end
  return outcomes
end

---@param request firn.FitRequest
---@param data firn.Table
---@return firn.AnalysedCurve[]
local function analyse(request, data)
  local options = { range = request.fitting.range, exclude = request.fitting.exclude }
  local found, has = require "firn.calorimetry.analysis".analyse(data, options), {}
  if not found[1] then refuse_range(Table.state(data)) end
  for _, curve in ipairs(found) do
    has[curve.name] = true
    if curve.command then table.move(request.carried, 1, #request.carried, #curve.command + 1, curve.command) end
  end
  for _, curve in ipairs(request.json and {} or curves.of(Table.state(data), true)) do
    if not has[curve.name] then errors.warn("%s has no points in the range, and is left out", curve.name) end
  end
  return found
end

---@param request firn.FitRequest
---@return integer status
return function(request)
  local data, problem = attempt(read_measurement, request)
  if not data then errors.raise("%s", problem) end
  local outcomes = (request.json or not request.analyses) and fit_all(request, data) or {}
  local results = { data = data, outcomes = outcomes, analysis = request.analyses and analyse(request, data) or nil }
  local render = request.json and output.json or output.text
  io.write(render(request, results), "\n")
  io.flush()
  local succeeded = output.report_failures(outcomes)
  if request.entropy then output.write_entropy(request, results) end
  if request.plot then require "firn.commands.fit.figure"(request, results) end
  return succeeded and 0 or 1
end
