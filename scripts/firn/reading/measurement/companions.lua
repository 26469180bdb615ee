-- Finds the columns that go with a curve's T and C: the error, the field and the series.
local candidates = require "firn.reading.measurement.candidates"
local column = require "firn.tables.column"
local overlaps = require "firn.reading.measurement.overlaps"
local quantities = require "firn.reading.names.quantities"

local filter, has, listed = candidates.filter, quantities.has, candidates.listed

local FEWEST_ROWS_OF_A_SWEEP = 8

-- Words that the name of C's error may have beside C's own.
local NEUTRAL = {}
for word in ("c cp hc y standard dev type bar bars abs absolute rel relative of in on 1"):gmatch "%S+" do
  NEUTRAL[word] = true
end

---@param candidate firn.Candidate
---@return boolean
local function is_text(candidate)
  return column.kind(candidate.source.cells) == "text"
end

---A column with a few values, each on several rows, tells series apart, if it holds text or a setting.
---@param candidate firn.Candidate
---@return boolean
local function is_series(candidate)
  local words = candidate.words
  if not is_text(candidate) and candidate.numbers == 0 then return false end
  if words[1] == "series" then return true end
  local is_setting = has(words, "setting") or has({ (candidate.unit_text or ""):lower() }, "setting")
  local is_named = candidate.role == "series"
  if not is_named and (candidate.role or has(words, "remark") or not (is_setting or is_text(candidate))) then
    return false
  end
  local distinct, rows, has_empty = candidates.variety(candidate)
  if is_named then return 3 * distinct <= 2 * math.max(rows, 2) end
  return distinct > 1 and 2 * distinct <= rows and not has_empty
end

---A bare H or B that changes on every row is something else, such as an enthalpy.
---@param candidate firn.Candidate
---@return boolean
local function is_field(candidate)
  if candidate.unit_text or candidate.source.title:find "%a%a%a" then return true end
  local cells, steady = candidate.source.cells, 0
  for i = 2, #cells do
    if math.abs(cells[i] - cells[i - 1]) <= 1e-3 * math.abs(cells[i]) then steady = steady + 1 end
  end
  local distinct, rows = candidates.variety(candidate)
  return rows < FEWEST_ROWS_OF_A_SWEEP or distinct < rows or steady > 0
end

---The columns for a role that belong to a curve: in a file of several, those that follow its first.
---@param some firn.Candidate[]
---@param curves firn.CurveColumns[]
---@param i integer
---@param shared boolean whether a single such column serves every curve
---@return firn.Candidate[]
local function belonging(some, curves, i, shared)
  if #curves == 1 or shared and #some == 1 then return some end
  ---@param curve? firn.CurveColumns
  ---@return number
  local function start(curve)
    if not curve then return math.huge end
    return curves[1].T == curves[2].T and curve.C.index or math.min(curve.T.index, curve.C.index)
  end
  local lead = shared and some[1] and math.max(0, start(curves[1]) - some[1].index) or 0
  return filter(some, function(candidate)
    return candidate.index >= start(curves[i]) - lead and candidate.index < start(curves[i + 1]) - lead
  end)
end

---The error of a C has a name that adds only a word for error to C's. Of several, it is C's neighbour.
---@param some firn.Candidate[]
---@param C firn.Candidate
---@param rivals firn.Candidate[] the other columns of heat capacity
---@return firn.Candidate[]
local function errors_of(some, C, rivals)
  local own = {}
  for _, word in ipairs(C.words) do own[word] = true end
  local fitting = filter(some, function(candidate)
    for _, word in ipairs(candidate.words) do
      if not (own[word] or NEUTRAL[word] or has({ word }, "error")) then return false end
    end
    return not (candidate.field and C.field and candidate.field ~= C.field)
  end)
  if #fitting <= 1 and not rivals[1] then return fitting end
  local beside = filter(fitting, function(candidate) return candidate.index == C.index + 1 end)
  if beside[1] then return beside end
  return filter(fitting, function(candidate)
    return candidate.T_power == C.T_power and has(candidate.words, "heat")
  end)
end

---@param free firn.Candidate[]
---@return table<string, firn.Candidate[]>
local function find_all(free)
  local fields = filter(candidates.best(free, "B"), is_field)
  local series = filter(free, is_series)
  local named_series = filter(series, function(candidate) return candidate.role end)
  local varying = filter(series, function(candidate) return candidates.variety(candidate) > 1 end)
  local named_varying = filter(varying, function(candidate) return candidate.role end)
  return {
    C_err = filter(free, function(candidate) return candidate.role == "C_err" and candidate.numbers > 0 end),
    B = fields[1] and fields or filter(free, function(other) return other.role == "B" and is_text(other) end),
    series = named_varying[1] and named_varying or varying[1] and varying or { named_series[1] },
  }
end

---Says so where a curve's error is a guess, or where a column that looks like one was passed over.
---@param curve firn.CurveColumns
---@param some firn.Candidate[] the errors that stand with the curve
---@param report firn.ReadReport
local function warn_of_errors(curve, some, report)
  local chosen = curve.C_err
  if not chosen and some[1] then
    report:warn("it is not clear that %s is the error of C, so there is no column C_err; option 'C_err' "
      .. "chooses", listed(some))
  elseif chosen and chosen.index == curve.T.index + 1 and chosen.index < curve.C.index
    and not (chosen.unit_text or chosen.source.title:find "[Cc]") then
    report:warn("%s follows T, but is taken as the error of C; option 'C_err' chooses", listed { chosen })
  end
end

---@param all firn.Candidate[]
---@param curves firn.CurveColumns[] filled in
---@param options firn.CalorimetryReadOptions
---@param report firn.ReadReport
return function(all, curves, options, report)
  local used = {}
  for _, curve in ipairs(curves) do used[curve.T], used[curve.C] = true, true end
  local free = filter(all, function(candidate) return not used[candidate] and not candidate.is_taken end)
  local rivals, found = filter(free, function(candidate) return candidate.role == "C" end), find_all(free)
  for i, curve in ipairs(curves) do
    for _, role in ipairs { "C_err", "B", "series" } do
      local near = belonging(found[role], curves, i, role ~= "C_err")
      local own = role == "C_err" and errors_of(near, curve.C, rivals) or near
      if options[role] ~= nil then
        own = { options[role] and candidates.chosen(all, options[role], role, report) or nil }
      elseif own[2] then
        report:warn("%s is taken from the first of %s; option '%s' chooses", role, listed(own), role)
      end
      curve[role] = own[1]
      if role == "C_err" and options.C_err == nil and not options.C then
        warn_of_errors(curve, near, report)
      end
    end
  end
  local is_divided = curves[2] or curves[1].B or curves[1].series
  if not is_divided and options.B == nil and options.series == nil then
    overlaps.warn(curves[1].T, free, report)
  end
end
