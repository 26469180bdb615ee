-- The text that a fit prints.
local constants = require "firn.constants"
local counted = require "firn.counted"
local diagnosis = require "firn.fitting.diagnosis"
local digits = require "firn.fitting.digits"

local report = {}

local STRONG_CORRELATION = 0.8
local MOST_CORRELATIONS = 6
local POWERS = { ["C/K"] = "K²", ["C/K³"] = "K⁴", ["C/K⁵"] = "K⁶" }

---A parameter's unit, and its value in a second unit where that helps.
---@param kind firn.ParameterUnit
---@param heat_unit any that of the data
---@param value number
---@param spread number
---@return string? unit
---@return string? converted
local function unit_of(kind, heat_unit, value, spread)
  if kind == "gap" then return "K", digits.brief(value * constants.meV, spread * constants.meV) .. " meV" end
  if not kind:find "^C" then return kind end
  if type(heat_unit) ~= "string" then return nil end
  if kind == "C" then
    local unit = require "firn.units".heat(heat_unit)
    local share = unit and unit.kelvins == 1 and unit.per == "mol" and unit.name:find "/"
      and unit.joules * unit.factor / constants.R
    return heat_unit, share and digits.brief(value * share, spread * share) .. " R" or nil
  end
  local before, after = heat_unit:match "^(.*[/ ])K(%)?)$"
  if not before then return heat_unit .. kind:sub(2) end
  if POWERS[kind] then return before .. POWERS[kind] .. after end
  local energy, amount = before:match "^(.-)/%(?(.-) ?$"
  return energy .. " K" .. (amount ~= "" and "/" .. amount or "")
end

---@param state firn.FitState
---@return boolean
local function is_in_kelvin(state)
  return state.options.vs == "T" and rawget(state.data.meta, "T_unit") == "K"
end

---@param state firn.FitState
---@param where? string
---@return string
local function title(state, where)
  local options, group = state.options, state.group
  where = where or group == nil and ""
    or (" for %s = %s"):format(options.by, type(group) == "number" and digits.round(group, 10) or group)
  local range, missing = state.handle.range, state.set.missing
  return ("Fit of %s to %s(%s)%s: %s from %s to %s%s%s"):format(state.model.name, options.y, options.vs,
    where, counted(#state.set.T, "point"), digits.round(range[1], 4), digits.round(range[2], 4),
    is_in_kelvin(state) and " K" or "",
    missing > 0 and (" (%s with a missing value left out)"):format(counted(missing, "row")) or "")
end

---A value in a few words, such as "Delta = 4.003 ± 0.012 K  (0.3450 ± 0.0010 meV)".
---@param name string
---@param value number
---@param spread number
---@param kind firn.ParameterUnit
---@param heat_unit any that of the data
---@return string
function report.quantity(name, value, spread, kind, heat_unit)
  local unit, converted = unit_of(kind, heat_unit, value, spread)
  return ("%s = %s%s%s"):format(name, digits.brief(value, spread), unit and " " .. unit or "",
    converted and ("  (%s)"):format(converted) or "")
end

---@param state firn.FitState
---@param part firn.Part
---@param param string
---@return string
local function estimate(state, part, param)
  local position = part.index[param]
  local value, spread, how = state.values[position], state.errors[position], state.states[position]
  local text, notes = digits.full(value, spread), {}
  if how == "fixed" then
    text, notes[1] = digits.round(value, 10), "fixed"
  elseif spread < math.huge then
    notes[1] = how == "at bound" and "on its bound" or nil
  else
    notes[1] = spread == spread and "not determined" or "error not determined"
  end
  if how == "tied" then
    local tie = state.options.tied[state.model.params[position]]
    notes[#notes + 1] = type(tie) == "string" and "tied to " .. tie:gsub("%s+", " ") or "tied"
  end
  for _, name in ipairs(how ~= "tied" and state.options.shared or {}) do
    if name == state.model.params[position] then notes[#notes + 1] = "shared" end
  end
  local kind = part.term.units and part.term.units[param]
  if kind and is_in_kelvin(state) then
    local unit, converted = unit_of(kind, state.options.y == "C" and rawget(state.data.meta, "unit") or nil, value,
      spread)
    text, notes[#notes + 1] = unit and text .. " " .. unit or text, converted
  end
  return #notes > 0 and ("%s  (%s)"):format(text, table.concat(notes, "; ")) or text
end

---@param state firn.FitState
---@param lines string[]
local function add_parameters(state, lines)
  local names, width = state.model.params, 0
  for _, name in ipairs(names) do width = math.max(width, utf8.len(name) or #name) end
  for _, part in ipairs(state.model.parts) do
    for _, param in ipairs(part.term.params) do
      local name = names[part.index[param]]
      local indent = (" "):rep(2 + width - (utf8.len(name) or #name))
      lines[#lines + 1] = ("%s%s = %s"):format(indent, name, estimate(state, part, param))
    end
  end
end

---@param state firn.FitState
---@return string?
local function strong_correlations(state)
  local names, correlation, strong = state.model.params, state.handle.correlation, {}
  for a = 1, #names do
    for b = a + 1, #names do
      local value = correlation[names[a]][names[b]]
      if math.abs(value) >= STRONG_CORRELATION and not (state.known.tied[a] or state.known.tied[b]) then
        local text = ("%s and %s %s"):format(names[a], names[b], digits.format("%+.3f", value))
        strong[#strong + 1] = { size = math.abs(value), rank = #strong, text = text }
      end
    end
  end
  table.sort(strong, function(a, b) return a.size > b.size or a.size == b.size and a.rank < b.rank end)
  local texts = {}
  for i = 1, math.min(#strong, MOST_CORRELATIONS) do texts[i] = strong[i].text end
  if #strong > #texts then texts[#texts + 1] = ("%d more"):format(#strong - #texts) end
  return #texts > 0 and "Strong correlations: " .. table.concat(texts, ", ") or nil
end

---@param state firn.FitState
---@return string
local function goodness(state)
  local found, groups = state.solution, #state.solution.problem.sets
  local scope = groups > 1 and (" in all %d groups"):format(groups) or ""
  return ("χ² = %s for %s of freedom%s; reduced χ² = %s; AIC = %s"):format(digits.round(found.chi2, 6),
    counted(found.dof, "degree"), scope, digits.round(state.handle.reduced_chi2, 4),
    digits.format("%.1f", state.handle.aic))
end

---@param state firn.FitState
---@return string
local function weighting(state)
  local sigma, relative, found, sources = state.options.sigma, state.options.relative, state.solution, {}
  sources[1] = type(sigma) == "number" and "sigma = " .. digits.round(sigma, 6) or sigma
  sources[#sources + 1] = tonumber(relative) and ("%s %% of %s"):format(digits.round(100 * relative), state.options.y)
  local weights = sources[1] and "Weighted by " .. table.concat(sources, " and ") or "Unweighted"
  if relative == true then
    weights = ("Relative weights, with residuals of %s %% r.m.s."):format(
      digits.round(100 * math.sqrt(found.chi2 / #found.problem.all.y), 2))
  end
  return ("%s%s; errors are %s by the reduced χ²"):format(weights, found.problem.robust and "; Huber's loss" or "",
    found.problem.scaled and "scaled" or "not scaled")
end

---@param state firn.FitState
---@param where? string names the curve, as in " for B = 3 T", under a heading that describes the data
---@return string
function report.text(state, where)
  local lines, converged = { title(state, where) }, state.handle.converged
  if not converged then lines[2] = "FAILED: the fit " .. diagnosis.outcome(state) end
  add_parameters(state, lines)
  local basis = not where and state.options.y == "C" and rawget(state.data.meta, "basis")
  lines[#lines + 1] = type(basis) == "string" and "C is " .. basis or nil
  lines[#lines + 1] = goodness(state)
  lines[#lines + 1] = weighting(state) .. (converged and "; " .. diagnosis.outcome(state) or "")
  lines[#lines + 1] = strong_correlations(state)
  for _, warning in ipairs(diagnosis.warnings(state)) do lines[#lines + 1] = "Warning: " .. warning end
  return table.concat(lines, "\n")
end

return report
