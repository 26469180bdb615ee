-- What firn fit prints, and the table of entropies that it writes.
local calorimetry = require "firn.calorimetry.functions".calorimetry
local column = require "firn.tables.column"
local diagnosis = require "firn.fitting.diagnosis"
local digits = require "firn.fitting.digits"
local errors = require "firn.errors"
local findings = require "firn.calorimetry.findings"
local Fit = require "firn.fitting.fit".Fit
local Model = require "firn.fitting.model".Model
local points = require "firn.fitting.points"
local report = require "firn.fitting.report"
local tables = require "firn.tables.table"

local output = {}

local BACKGROUNDS = { nuclear = true, linear = true, cubic = true, quintic = true, debye = true, einstein = true }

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
  return ("%s: %d points from %s to %s K; %s%s%s"):format(table.concat(request.files, ", "), #data,
    digits.round(low, 4), digits.round(high, 4),
    meta.unit and "C in " .. meta.unit or "the file gives no unit for C",
    meta.basis and "; " .. meta.basis or "", request.background and ("; less %s%s"):format(
      request.scale and digits.round(request.scale, 6) .. " × " or "", request.background) or "")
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
      local kind = part.term.units and part.term.units[param]
      heads[position + 1] = names[position]
        .. (kind == "gap" and " (K)" or kind and not kind:find "^C" and (" (%s)"):format(kind) or "")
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
---@param found firn.AnalysedCurve[]
---@param blocks string[] gets each curve's report, and a line for each to see a trend at a glance
local function add_analysis(request, found, blocks)
  local before = { "firn", "fit" }
  local rows = { { "Summary", "Transitions", "Gaps (K)" } }
  local sweeps = { { "Field sweeps", "B (T)", "Points", "Transitions" } }
  for _, path in ipairs(request.files) do before[#before + 1] = path:gsub("^%-", "./-") end
  for _, curve in ipairs(found) do
    if curve.T then
      local low, high = points.span(curve.data.B)
      sweeps[#sweeps + 1] = { curve.name, digits.round(low, 4) .. " to " .. digits.round(high, 4),
        tostring(#curve.data), findings.transitions_text(curve) }
    else
      local gaps = {}
      for i, gap in ipairs(curve.gaps) do gaps[i] = digits.brief(gap.Delta, gap.error) end
      blocks[#blocks + 1] = findings.text(curve, before)
      rows[#rows + 1] = { curve.name, findings.transitions_text(curve),
        gaps[1] and table.concat(gaps, ", ") or curve.fit and "none" or "no fit" }
    end
  end
  blocks[#blocks + 1] = rows[3] and align(rows)
  blocks[#blocks + 1] = sweeps[2] and align(sweeps) .. "\nA field sweep has no gap. A model that reads B, such as "
    .. "--model zeeman+cubic, fits all sweeps at once."
end

---@param request firn.FitRequest
---@param results firn.FitResults
---@return string
function output.text(request, results)
  local blocks, outcomes = { heading(request, results.data) }, results.outcomes
  if results.analysis then add_analysis(request, results.analysis, blocks) end
  for _, outcome in ipairs(outcomes) do
    local where = outcome.name ~= "" and " for " .. outcome.name or ""
    blocks[#blocks + 1] = outcome.fit and report.text(Fit.state(outcome.fit), where)
      or ("FAILED%s: %s"):format(where, outcome.problem)
  end
  if #outcomes > 1 then blocks[#blocks + 1] = overview(Model.state(request.fitting.model), outcomes) end
  return table.concat(blocks, "\n\n")
end

local null = 0 / 0 -- as JSON has it

---@param request firn.FitRequest
---@param results firn.FitResults
---@return string
function output.json(request, results)
  local model, entries, outcomes = request.fitting.model, {}, results.outcomes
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
  local options, meta, analysis = request.fitting, results.data.meta, results.analysis and {}
  for i, curve in ipairs(results.analysis or {}) do
    analysis[i] = { B = curve.B or null, T = curve.T, series = curve.series, transitions = curve.transitions,
      gaps = curve.gaps, model = curve.model or null, command = curve.command or null, notes = curve.notes }
  end
  local has_errors = options.relative ~= true and (options.sigma or options.relative) ~= nil
  return require "firn.formats.json".encode({
    fits = entries, analysis = analysis, model = model.name, unit = meta.unit or null,
    mass = meta.mass or null, molar_mass = meta.molar_mass or null,
    weighted = has_errors or options.relative == true, errors_scaled = options.scale_errors or not has_errors,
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

---The terms of a fit that are not the anomaly: all but its peaks or, where it has none, the usual backgrounds.
---@param fit firn.FitState
---@param gaps? firn.Gap[] an analysis' own peaks
---@return string[]
local function background_terms(fit, gaps)
  local is_peak, others, usual = {}, {}, {}
  for _, gap in ipairs(gaps or {}) do is_peak[gap.term] = true end
  for _, part in ipairs(fit.model.parts) do
    others[#others + 1] = not (is_peak[part.name] or not gaps and part.term.peak) and part.name or nil
    usual[#usual + 1] = not gaps and BACKGROUNDS[part.term.name] and part.name or nil
  end
  return #others < #fit.model.parts and others or usual
end

---One curve without its background, and its entropy.
---@param name string
---@param rows firn.Table
---@param ranges? number[][] of T
---@param fit? firn.Fit
---@param terms string[] of the fit, to subtract
---@return firn.Table
local function entropy_of(name, rows, ranges, fit, terms)
  rows = rows:where(function(row) return not ranges or points.within(row.T, ranges) end)
  if terms[1] then rows = calorimetry.subtract(rows, fit, { components = terms }) end
  local found, low, last = calorimetry.entropy(rows), math.huge, nil
  for row in found:rows() do
    if row.S == row.S then low, last = math.min(low, row.T), last and last.T >= row.T and last or row end
  end
  if last then
    errors.warn("the entropy%s from %s to %s K is %s%s, %s", name ~= "" and " for " .. name or "",
      digits.round(low, 4), digits.round(last.T, 4), digits.brief(last.S, last.S_err or 0),
      found.meta.unit and " " .. found.meta.unit or "",
      terms[1] and "without " .. table.concat(terms, ", ") or "with no fitted background taken away")
  end
  return found
end

---Writes the entropy of each curve along T, and says on standard error what it holds. A background counts only
---within the range where it was fitted.
---@param request firn.FitRequest
---@param results firn.FitResults
function output.write_entropy(request, results)
  local parts, data = {}, tables.Table.state(results.data)
  for _, curve in ipairs(results.analysis or {}) do
    local terms = curve.fit and not request.background and background_terms(Fit.state(curve.fit), curve.gaps) or {}
    local ranges = terms[1] and { curve.fit.range } or request.fitting.range
    parts[#parts + 1] = not curve.T and entropy_of(curve.name, curve.data, ranges, curve.fit, terms) or nil
  end
  for _, outcome in ipairs(not results.analysis and results.outcomes or {}) do
    local fit = outcome.fit
    for _, curve in ipairs(failure(outcome) and {} or outcome.parts) do
      parts[#parts + 1] = not curve.T and entropy_of(curve.name, tables.take(data, curve.positions), { fit.range }, fit,
        background_terms(Fit.state(fit))) or nil
    end
  end
  if not parts[1] then
    errors.raise("there is no curve along T with an entropy for %s", errors.describe(request.entropy))
  end
  local names, columns = {}, {}
  for _, name in ipairs { "T", "C", "C_err", "B", "series", "S", "S_err" } do
    local cells, is_there = {}, false
    for _, part in ipairs(parts) do
      is_there = is_there or part[name] ~= nil
      for i = 1, #part do cells[#cells + 1] = part[name] and part[name][i] or null end
    end
    if is_there then names[#names + 1], columns[#names + 1] = name, column.new(cells) end
  end
  parts[1].meta.background_error = nil
  tables.from_columns(names, columns, parts[1].meta):write(request.entropy)
end

return output
