-- The report of an analysis: what was found in a curve, in words.
local counted = require "firn.counted"
local digits = require "firn.fitting.digits"
local fitting = require "firn.fitting.fit"
local points = require "firn.fitting.points"
local report = require "firn.fitting.report"

local findings = {}

local MOST_NAMED = 8 -- ranges of one kind

---@param curve firn.AnalysedCurve
---@return string[]
local function left_out_lines(curve)
  local lines, by_reason, reasons = {}, {}, {}
  for _, range in ipairs(curve.left_out) do
    if not by_reason[range.reason] then
      by_reason[range.reason], reasons[#reasons + 1] = { points = 0 }, range.reason
    end
    local group, low, high = by_reason[range.reason], digits.round(range.low, 4), digits.round(range.high, 4)
    group.points = group.points + range.points
    group[math.min(#group + 1, MOST_NAMED + 1)] = #group >= MOST_NAMED and "..."
      or range.high == math.huge and "from " .. low .. " K up" or low == high and low .. " K"
      or ("%s to %s K"):format(low, high)
  end
  for i, reason in ipairs(reasons) do
    local group = by_reason[reason]
    lines[i] = ("%s (%s): %s"):format(table.concat(group, ", "), counted(group.points, "point"), reason)
  end
  return lines
end

---Each term of the fit that is no gap, with its parameters.
---@param curve firn.AnalysedCurve
---@return string[]
local function background_lines(curve)
  local fit, lines, is_gap = fitting.Fit.state(curve.fit), {}, {}
  if not fit then return lines end
  for _, gap in ipairs(curve.gaps) do is_gap[gap.term] = true end
  for _, part in ipairs(fit.model.parts) do
    local values = {}
    for i, param in ipairs(part.term.params) do
      local position = part.index[param]
      values[i] = report.quantity(fit.model.params[position], fit.values[position], fit.errors[position],
        part.term.units[param], curve.data.meta.unit):gsub("  %b()$", "")
    end
    lines[#lines + 1] = not is_gap[part.name] and ("%s: %s"):format(part.name, table.concat(values, ", ")) or nil
  end
  return lines
end

---@param curve firn.AnalysedCurve
---@return string[]
local function gap_lines(curve)
  local lines, unit = {}, curve.data.meta.unit
  for i, gap in ipairs(curve.gaps) do
    lines[i] = ("%s, with %s"):format(report.quantity("Delta", gap.Delta, gap.error, "gap", unit),
      report.quantity("C0", gap.C0, gap.C0_error, "C", unit))
  end
  return lines[1] and lines or { "no gap" .. (curve.fit and "" or " can be claimed") }
end

---A curve's transitions in a few words.
---@param curve firn.AnalysedCurve
---@return string
function findings.transitions_text(curve)
  local texts = {}
  for i, at in ipairs(curve.transitions) do texts[i] = digits.round(at.T or at.B or 0) .. (at.T and " K" or " T") end
  return texts[1] and table.concat(texts, ", ") or "none"
end

---The report on one curve.
---@param curve firn.AnalysedCurve
---@param before? string[] the words that its command begins with
---@return string
function findings.text(curve, before)
  local low, high = points.span(curve.data[curve.T and "B" or "T"])
  local lines = { ("%s%s from %s to %s %s"):format(curve.name ~= "" and curve.name .. ": " or "",
    counted(#curve.data, "point"), digits.round(low, 4), digits.round(high, 4), curve.T and "T" or "K") }
  ---@param label string
  ---@param texts string[]
  local function add(label, texts)
    for i, text in ipairs(texts) do lines[#lines + 1] = ("  %-12s %s"):format(i == 1 and label or "", text) end
  end
  add("Transitions", { findings.transitions_text(curve) })
  if curve.T then return table.concat(lines, "\n") end
  add("Gaps", gap_lines(curve))
  add("Background", background_lines(curve))
  local fit, words = curve.fit, { table.unpack(before or {}) }
  add("Fit", { fit and ("%s from %s to %s K, off by %s %% r.m.s."):format(counted(fit.points, "point"),
    digits.round(fit.range[1], 4), digits.round(fit.range[2], 4),
    digits.round(100 * math.sqrt(fit.chi2 / fit.points), 2)) })
  add("Left out", left_out_lines(curve))
  add("Notes", curve.notes)
  table.move(curve.command or {}, 1, #(curve.command or {}), #words + 1, words)
  for i, word in ipairs(words) do -- as a shell takes them
    if not word:find "^[%w_+=:,./-]+$" then words[i] = "'" .. word:gsub("'", "'\\''") .. "'" end
  end
  add("Go on with", { curve.command and table.concat(words, " ") })
  return table.concat(lines, "\n")
end

return findings
