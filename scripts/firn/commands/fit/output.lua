-- What firn fit prints and draws.
local diagnosis = require "firn.fitting.diagnosis"
local digits = require "firn.fitting.digits"
local errors = require "firn.errors"
local Fit = require "firn.fitting.fit".Fit
local Model = require "firn.fitting.model".Model
local points = require "firn.fitting.points"
local report = require "firn.fitting.report"

local output = {}

local PANELS_IN_A_ROW = 3

---Why a curve has no answer: no fit, no minimum, or parameters that the data leave open.
---@param outcome firn.Outcome
---@return string?
local function failure(outcome)
  local state = Fit.state(outcome.fit)
  if not state then return outcome.problem end
  if not outcome.fit.converged then return "it " .. diagnosis.outcome(state) end
  return diagnosis.undetermined(state)[1]
end

---@param request firn.FitRequest
---@param data firn.Table
---@return string
local function heading(request, data)
  local low, high = points.span(data.T)
  local meta = data.meta
  return ("%s: %d points from %s to %s K; %s%s"):format(request.file, #data, digits.round(low, 4),
    digits.round(high, 4), meta.unit and "C in " .. meta.unit or "the file gives no unit for C",
    meta.basis and "; " .. meta.basis or "")
end

---@param rows string[][]
---@return string
local function align(rows)
  local widths, lines = {}, {}
  for _, row in ipairs(rows) do
    for i, cell in ipairs(row) do widths[i] = math.max(widths[i] or 0, utf8.len(cell) or #cell) end
  end
  for r, row in ipairs(rows) do
    for i, cell in ipairs(row) do row[i] = cell .. (" "):rep(widths[i] - (utf8.len(cell) or #cell)) end
    lines[r] = table.concat(row, "   "):gsub(" +$", "")
  end
  return table.concat(lines, "\n")
end

---A line for each curve, to see a trend at a glance.
---@param model firn.ModelState
---@param outcomes firn.Outcome[]
---@return string
local function overview(model, outcomes)
  local names, heads = model.params, { "Summary" }
  for _, part in ipairs(model.parts) do
    for param, position in pairs(part.index) do
      local kind = part.term.units[param]
      heads[position + 1] = names[position] .. ((kind == "gap" or kind == "K") and " (K)" or "")
    end
  end
  heads[#heads + 1] = "reduced χ²"
  local rows = { heads }
  for _, outcome in ipairs(outcomes) do
    local fit, row = outcome.fit, { outcome.name }
    for i, name in ipairs(names) do
      row[i + 1] = fit and digits.brief(fit.params[name], fit.errors[name]) or ""
    end
    row[#row + 1] = fit and digits.round(fit.reduced_chi2) or ""
    row[#row + 1] = failure(outcome) and "FAILED" or #fit.warnings > 0 and "see the warnings" or nil
    rows[#rows + 1] = row
  end
  return align(rows)
end

---@param request firn.FitRequest
---@param data firn.Table
---@param outcomes firn.Outcome[]
---@return string
function output.text(request, data, outcomes)
  local blocks = { heading(request, data) }
  for _, outcome in ipairs(outcomes) do
    local where = outcome.name ~= "" and " for " .. outcome.name or ""
    blocks[#blocks + 1] = outcome.fit and report(Fit.state(outcome.fit), where)
      or ("FAILED%s: %s"):format(where, outcome.problem)
  end
  if #outcomes > 1 then blocks[#blocks + 1] = overview(Model.state(request.fitting.model), outcomes) end
  return table.concat(blocks, "\n\n")
end

---@param request firn.FitRequest
---@param data firn.Table
---@param outcomes firn.Outcome[]
---@return string
function output.json(request, data, outcomes)
  local null, model, entries = 0 / 0, request.fitting.model, {} -- NaN is written as null
  local unknown = {}
  for _, name in ipairs(model.params) do unknown[name] = null end
  for i, outcome in ipairs(outcomes) do
    local fit = outcome.fit or { params = unknown, errors = unknown, chi2 = null, dof = null, warnings = {} }
    local spreads = fit.errors
    for name, spread in pairs(spreads) do spreads[name] = spread < math.huge and spread or null end
    entries[i] = {
      B = outcome.B or null, series = outcome.series, points = #outcome.set.T,
      params = fit.params, errors = spreads, chi2 = fit.chi2, dof = fit.dof,
      converged = not failure(outcome), message = fit.message or outcome.problem, warnings = fit.warnings,
    }
  end
  local weighted, meta = request.fitting.sigma ~= nil, data.meta
  return require "firn.formats.json_text".encode({
    fits = entries, model = model.name, unit = meta.unit or null,
    mass = meta.mass or null, molar_mass = meta.molar_mass or null,
    weighted = weighted, errors_scaled = request.fitting.scale_errors or not weighted,
  }, "  ")
end

---Says on standard error which curves failed.
---@param outcomes firn.Outcome[]
---@return boolean succeeded whether none did
function output.report_failures(outcomes)
  local succeeded = true
  for _, outcome in ipairs(outcomes) do
    local reason = failure(outcome)
    if reason then
      errors.warn("the fit%s failed: %s", outcome.name ~= "" and " for " .. outcome.name or "", reason)
    end
    succeeded = succeeded and not reason
  end
  return succeeded
end

---The fitted points of one curve with its fit, on a logarithmic axis if they span decades.
---@param outcome firn.Outcome
---@param unit? string
---@return table
local function panel(outcome, unit)
  local set = outcome.set
  local low, high = points.span(set.T)
  return {
    data = require "firn.tables.table".table { T = set.T, C = set.y, C_err = set.sigma },
    y = "C", vs = "T", style = "points", fit = outcome.fit, components = outcome.fit and true,
    residuals = outcome.fit and true, xlog = low > 0 and high > 30 * low,
    yrange = points.span(set.y) > 0 and { 0, math.huge } or nil, -- so that every component shows
    title = outcome.name ~= "" and outcome.name or nil,
    xlabel = "T (K)", ylabel = unit and ("C (%s)"):format(unit) or "C",
  }
end

---@param request firn.FitRequest
---@param data firn.Table
---@param outcomes firn.Outcome[]
function output.plot(request, data, outcomes)
  local most = require "firn.plotting.options".MOST_PANELS
  local panels = {}
  for _, outcome in ipairs(outcomes) do
    if #outcome.set.T > 0 and #panels < most then
      panels[#panels + 1] = panel(outcome, data.meta.unit)
    end
  end
  if #panels == 0 then errors.raise("there are no points to draw in %s", errors.describe(request.plot)) end
  if #outcomes > most then errors.warn("the plot shows the first %d curves only", most) end
  require "firn.plotting.plot".plot { panels = panels, file = request.plot,
    columns = #panels == 4 and 2 or #panels <= 12 and PANELS_IN_A_ROW or nil }
end

return output
