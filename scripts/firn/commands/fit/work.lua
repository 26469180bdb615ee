-- Reads the file of firn fit, and fits each of its curves. One that fails does not stop the others.
local attempt = require "firn.commands.fit.attempt"
local calorimetry = require "firn.calorimetry.functions".calorimetry
local core = require "firn.core"
local curves = require "firn.calorimetry.curves"
local errors = require "firn.errors"
local groups = require "firn.fitting.groups"
local points = require "firn.fitting.points"
local progress = require "firn.progress"
local Table = require "firn.tables.table".Table

---@class firn.Outcome: firn.Group one curve of the file
---@field B? number
---@field series? firn.Cell
---@field name string such as "B = 3 T"; empty for a file's only curve
---@field fit? firn.Fit
---@field problem? string why there is no fit

---@param request firn.FitRequest
---@return firn.Table
local function read(request)
  local data = calorimetry.read(request.file, request.reading)
  return request.molar and calorimetry.molar(data, request.molar) or data
end

---@param data firn.TableState
---@param positions integer[]
---@param options table
---@return firn.Outcome
local function curve_at(data, positions, options)
  local outcome, words = { where = "" }, {}
  for _, key in ipairs(curves.keys(data)) do
    local value = data.by_name[key][positions[1]]
    local text = type(value) == "number" and core.number_text(value) or errors.describe(value)
    outcome[key], words[#words + 1] = value, value ~= value and "an unknown " .. key
      or key == "B" and ("B = %s T"):format(text) or "series " .. text
  end
  outcome.name, outcome.value, outcome.data = table.concat(words, ", "), outcome[options.by], data
  local set, problem = attempt(points.select, options.model, data, options, positions)
  if not set then
    errors.raise("%s%s", problem, problem:find "^sigma" and "; --unweighted ignores the errors" or "")
  end
  outcome.set = set
  return outcome
end

---The file's curves that reach into the range, by series and then by rising field.
---@param data firn.TableState
---@param options table
---@return firn.Outcome[][] batches those of one batch are fitted together
local function batches_of(data, options)
  local batches, by_series, skipped = {}, {}, {}
  for _, positions in ipairs(curves.split(data, curves.keys(data))) do
    local outcome = curve_at(data, positions, options)
    local key = options.by == "B" and tostring(outcome.series) or ""
    if #outcome.set.T + outcome.set.missing == 0 then
      skipped[#skipped + 1] = outcome.name
    else
      if not by_series[key] then
        by_series[key] = {}
        batches[#batches + 1] = by_series[key]
      end
      table.insert(by_series[key], outcome)
    end
  end
  if #batches == 0 then
    errors.raise("there are no points in the range; T runs from %g to %g K", points.span(data.by_name.T))
  end
  for _, name in ipairs(skipped) do errors.warn("%s has no points in the range, and is left out", name) end
  for _, batch in ipairs(options.by == "B" and batches or {}) do
    table.sort(batch, function(a, b) return a.B < b.B or a.B == a.B and b.B ~= b.B end)
  end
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

---@param request firn.FitRequest
---@return firn.Table data
---@return firn.Outcome[]
return function(request)
  local data, problem = attempt(read, request)
  if not data then errors.raise("%s", problem) end
  local given = request.fitting
  given.data, given.sigma = data, request.weighted and data.C_err and "C_err" or nil
  given.by = curves.keys(Table.state(data))[1]
  local options, known = groups.read_options(given)
  local outcomes = {}
  for _, batch in ipairs(batches_of(options.data, options)) do
    fit_batch(options, known, batch)
    table.move(batch, 1, #batch, #outcomes + 1, outcomes)
  end
  return data, outcomes
end
