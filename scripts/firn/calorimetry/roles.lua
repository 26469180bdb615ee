-- Gives a table's columns their roles: each curve's T and C, and with them its error, field and series.
-- A column that is left over, and could be a curve or tell curves apart, gets a warning.
local candidates = require "firn.calorimetry.candidates"
local headings = require "firn.calorimetry.headings"
local pair_columns = require "firn.calorimetry.pairing"

local filter, has, listed, spread = candidates.filter, headings.has, candidates.listed, candidates.spread

local ROLES = { "C_err", "B", "series" }
local SHORTEST_CURVE = 4 -- rows

---The columns that may name series: those called so, and those of text or of a setting with a few values.
---Some that vary come first.
---@param free firn.Candidate[]
---@return firn.Candidate[]
local function series_columns(free)
  local named = filter(free, function(one) return one.role == "series" and spread(one).distinct > 0 end)
  local varying = filter(named, function(one) return spread(one).distinct > 1 end)
  local others = filter(free, function(one)
    local is_setting = has(one.words, "setting") or has({ (one.unit or one.aside or ""):lower() }, "setting")
    local own = not (one.role or has(one.words, "remark")) and (one.is_text or is_setting) and spread(one)
    return own and own.distinct > 1 and 2 * own.distinct <= own.rows and not own.has_empty
  end)
  return varying[1] and varying or others[1] and others or { named[1] }
end

---The columns for a role that stand with a curve: in a file of several, those that follow its first.
---@param some firn.Candidate[]
---@param curves firn.CurveColumns[]
---@param i integer
---@param is_shared boolean whether a single such column serves every curve
---@return firn.Candidate[]
local function standing_with(some, curves, i, is_shared)
  if #curves == 1 or is_shared and #some == 1 then return some end
  local starts = { [#curves + 1] = math.huge }
  for _, k in ipairs { 1, i, curves[i + 1] and i + 1 } do
    local T, C = curves[k].T, curves[k].C
    starts[k] = T ~= (curves[k - 1] or curves[2]).T and math.min(T.index, C.index) or C.index
  end
  local lead = is_shared and some[1] and math.max(0, starts[1] - some[1].index) or 0
  local from, to = starts[i] - lead, starts[i + 1] - lead
  return filter(some, function(one) return one.index >= from and one.index < to end)
end

---The error of a C has a name that adds only a word for error to C's. Of several, it is the one with C's
---label, or else C's neighbour.
---@param all firn.Candidate[] the columns of errors
---@param near firn.Candidate[] those that stand with C
---@param C firn.Candidate
---@param has_rivals boolean whether there are unused columns of heat capacity
---@return firn.Candidate[]
local function errors_of(all, near, C, has_rivals)
  local own, labelled = {}, {}
  ---@param one firn.Candidate
  ---@return string[]
  local function words_of(one)
    return headings.words(table.concat(one.words, " ") .. " " .. (C.aside and one.aside or ""))
  end
  for _, word in ipairs(words_of(C)) do own[word] = true end
  ---@param one firn.Candidate
  ---@return boolean
  local function fits(one)
    local is_labelled = one.field ~= nil
    for _, word in ipairs(words_of(one)) do
      local is_plain = has({ word }, "neutral") or has({ word }, "error")
      if not (is_plain or own[word]) then return false end
      is_labelled = is_labelled or not is_plain
    end
    labelled[one] = is_labelled and one.field == C.field and one.T_power == C.T_power
    return not (one.field and C.field and one.field ~= C.field)
  end
  local same = filter(all, function(one) return fits(one) and labelled[one] end)
  local fitting = filter(near, fits)
  if #same == 1 and not fitting[1] then return same end
  if #fitting <= 1 and not has_rivals then return fitting end
  local beside = filter(fitting, function(one) return one.index == C.index + 1 end)
  return beside[1] and beside or #same == 1 and same
    or filter(fitting, function(one) return one.T_power == C.T_power and has(one.words, "heat") end)
end

---Labels the curves, unless their fields tell them apart: by caption or name, by an aside, or by number.
---@param curves firn.CurveColumns[]
local function label_curves(curves)
  for way = 1, 4 do
    local seen, is_distinct = { [""] = true }, true
    for i, curve in ipairs(curves) do
      local C, T = curve.C.source, curve.T.source
      local has_own_B = curve.B and curve.T ~= (curves[i - 1] or curves[2] or {}).T
      local title = C.title ~= "" and C.title or T.title
      local labels = { has_own_B and i or curve.field or "", C.captions[1] or T.captions[1] or title,
        curve.C.aside or title, tostring(i) }
      curve.label = way > 1 and curves[2] and tostring(labels[way]) or nil
      is_distinct, seen[labels[way]] = is_distinct and not seen[labels[way]], true
    end
    if is_distinct then return end
  end
end

---Whether a column's first two values each cover much the same temperatures. One fit to all would be wrong.
---@param one firn.Candidate
---@param T firn.Candidate
---@return boolean
local function divides_curves(one, T)
  local cells, Ts, row, low, high = one.source.cells, T.source.cells --[[@as number[] ]], 1, {}, {}
  for run = 1, 2 do
    local first = row
    low[run], high[run] = math.huge, -math.huge
    while row <= #cells and cells[row] == cells[first] do -- a T that is NaN changes neither
      low[run], high[run], row = math.min(low[run], Ts[row]), math.max(high[run], Ts[row]), row + 1
    end
    if row - first < SHORTEST_CURVE then return false end
  end
  local common = math.min(high[1], high[2]) - math.max(low[1], low[2])
  return 2 * common > math.max(high[1] - low[1], high[2] - low[2])
end

---Whether an unused column could be a curve of its own. C/T beside its C is none, nor are the total and the
---addenda beside the sample's own.
---@param one firn.Candidate
---@param curves firn.CurveColumns[]
---@return boolean
local function could_be_curve(one, curves)
  local C, is_part = curves[1].C, has(one.words, "addenda") or has(one.words, "total")
  local is_clear = one.role == "C_err" or one.words[1] and (one.role == "T" or one.unit)
    or one.is_other and not one.words[2]
  local is_named = one.role == "C" or is_part or one.is_label or not one.role and has(one.words, "heat")
    or C.role ~= "C" and not is_clear or C.rank == 1 and one.unit == C.unit and not (one.role or one.is_other)
  if not is_named or one.numbers == 0 or is_part and C.rank == 3 then return false end
  for _, curve in ipairs(one.role == "C" and curves or {}) do
    if one.label == curve.C.label and one.T_power ~= curve.C.T_power then return false end
  end
  return not one.may_be_over_T and spread(one).varies and not spread(one).is_counter
end

---@param unused firn.Candidate[]
---@param curves firn.CurveColumns[]
---@param options firn.CalorimetryReadOptions
---@param report firn.ReadReport
local function warn_of_unused(unused, curves, options, report)
  local first = curves[1]
  local dropped = filter(options.C and {} or unused, function(one) return could_be_curve(one, curves) end)
  if dropped[1] then
    report:warn("%s could be a heat capacity too, but is not read; option 'C' chooses", listed(dropped))
  end
  local is_divided = first.B or first.series or curves[#curves].T ~= first.T or options.B == false
    or options.series == false
  local dividing = is_divided and {}
    or filter(unused, function(one) return not one.role and divides_curves(one, first.T) end)
  if dividing[1] then
    report:warn("all rows are read as one curve, but column %s seems to tell several apart; option 'B' or "
      .. "option 'series' chooses it", listed { dividing[1] })
  end
end

---Says so where a curve's error is a guess, or where a column that looks like one was passed over.
---@param curve firn.CurveColumns
---@param near firn.Candidate[] the errors that stand with the curve
---@param report firn.ReadReport
local function warn_of_errors(curve, near, report)
  local chosen = curve.C_err
  if not chosen and near[1] then
    report:warn("it is not clear that %s is the error of C, so there is no column C_err; option 'C_err' "
      .. "chooses", listed(near))
  elseif chosen and chosen.index == curve.T.index + 1 and chosen.index < curve.C.index
    and not (chosen.unit or chosen.source.title:find "[Cc]") then
    report:warn("%s follows T, but is taken as the error of C; option 'C_err' chooses", listed { chosen })
  end
end

---@param sheet firn.Sheet
---@param options firn.CalorimetryReadOptions
---@param report firn.ReadReport
---@return firn.CurveColumns[]
return function(sheet, options, report)
  local all, given, used = candidates.of(sheet), {}, {}
  for _, role in ipairs { "C_err", "B", "series", "T", "C" } do
    given[role] = options[role] and candidates.named(all, options[role], role, report) or nil
    used[given[role] or role] = true
  end
  local curves = pair_columns(all, given, report)
  for _, curve in ipairs(curves) do used[curve.T], used[curve.C] = true, true end
  local free = filter(all, function(one) return not used[one] end)
  local fields, rivals = candidates.best(free, "B"), filter(free, function(one) return one.role == "C" end)
  local found = {
    C_err = filter(free, function(one) return one.role == "C_err" and one.numbers > 0 end),
    B = fields[1] and fields or filter(free, function(one) return one.role == "B" and one.is_text end),
    series = series_columns(free),
  }
  for i, curve in ipairs(curves) do
    for _, role in ipairs(ROLES) do
      local near = standing_with(found[role], curves, i, role ~= "C_err")
      local own = role == "C_err" and errors_of(found.C_err, near, curve.C, #rivals > 0) or near
      if options[role] == nil and own[2] then
        report:warn("%s is taken from the first of %s; option '%s' chooses", role, listed(own), role)
      end
      curve[role] = given[role] or options[role] == nil and (own[1] or curve[role]) or nil
      used[curve[role] or role] = true
    end
    if options.C_err == nil and not options.C then
      warn_of_errors(curve, standing_with(found.C_err, curves, i, false), report)
    end
  end
  warn_of_unused(filter(free, function(one) return not used[one] end), curves, options, report)
  label_curves(curves)
  return curves
end
