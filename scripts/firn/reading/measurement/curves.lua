-- Decides which columns of a file are T and C. Several such curves may stand side by side.
local add_companions = require "firn.reading.measurement.companions"
local candidates = require "firn.reading.measurement.candidates"
local fill_by_place = require "firn.reading.measurement.places"

local filter, listed = candidates.filter, candidates.listed

---@class firn.CurveColumns one set of columns
---@field T firn.Candidate
---@field C firn.Candidate
---@field C_err? firn.Candidate
---@field B? firn.Candidate
---@field series? firn.Candidate
---@field field? number from its names
---@field label? string what tells it from the others, unless its field does
---@field block_fields? table<integer, number> by the first row of each block
---@field block_labels? table<integer, string>

---@class firn.Found
---@field T firn.Candidate[]
---@field C firn.Candidate[]
---@field by_place? boolean whether no name told them apart
---@field has_pairs? boolean whether each C has a T of its own, besides the T that an option names

---@param all firn.Candidate[]
---@param found firn.Found
---@param report firn.ReadReport
local function refuse_as_unclear(all, found, report)
  local problems, options = {}, {}
  for _, role in ipairs { "T", "C" } do
    local quantity, some = role == "T" and "temperature" or "heat capacity", found[role]
    if #some ~= 1 then
      problems[#problems + 1] = some[1] and ("the %s may be any of %s"):format(quantity, listed(some))
        or ("no column of numbers is named as the sample's %s"):format(quantity)
      options[#options + 1] = ("option '%s'"):format(role)
    end
  end
  report:refuse("%s. Its columns are %s. Choose by name or number with %s",
    table.concat(problems, ", and "), listed(all), table.concat(options, " and "))
end

---Pairs each C with its T: its neighbour, or the one T if each C has a field of its own.
---@param found firn.Found
---@return firn.CurveColumns[]?
local function pair_up(found)
  local curves, fields = {}, {}
  if not found.T[1] or #found.T > 1 and #found.T ~= #found.C then return nil end
  for i, C in ipairs(found.C) do
    local T, before = found.T[i] or found.T[1], curves[i - 1]
    if #found.T == 1 and #found.C > 1 then
      if not C.field or fields[C.field] then return nil end
      fields[C.field] = true
    elseif before and math.min(T.index, C.index) < math.max(before.T.index, before.C.index) then
      return nil
    end
    curves[i] = { T = T, C = C, field = C.field or T.field }
  end
  return curves[1] and curves
end

---Of several pairs, keeps the one with the column that an option names.
---@param found firn.Found
---@param options firn.CalorimetryReadOptions
local function keep_named_pair(found, options)
  local named, other, step = "C", "T", -1
  if options.T then named, other, step = "T", "C", 1 end
  if not (options[named] and found[other][2] and (named == "C" or found.has_pairs or found.by_place)) then
    return
  end
  local index = found[named][1].index + step
  local beside = filter(found[other], function(candidate) return candidate.index == index end)
  found[other] = beside[1] and beside or found[other]
end

---@param curves firn.CurveColumns[]
local function label_curves(curves)
  local seen_fields, seen_labels, by_field, by_label = {}, {}, true, true
  for _, curve in ipairs(curves) do
    local C, T = curve.C.source, curve.T.source
    curve.label = C.captions[1] or T.captions[1] or C.title ~= "" and C.title or T.title
    by_field = by_field and (curve.B or curve.field and not seen_fields[curve.field])
    by_label = by_label and curve.label ~= "" and not seen_labels[curve.label]
    seen_fields[curve.field or false], seen_labels[curve.label] = true, true
  end
  for i, curve in ipairs(curves) do
    curve.label = #curves > 1 and not by_field and (by_label and curve.label or tostring(i)) or nil
  end
end

---@param all firn.Candidate[]
---@param options firn.CalorimetryReadOptions
---@param report firn.ReadReport
---@return firn.Found
local function find_by_name(all, options, report)
  for _, role in ipairs { "C_err", "B", "series" } do
    if options[role] then candidates.chosen(all, options[role], role, report).is_taken = true end
  end
  local T = options.T and candidates.chosen(all, options.T, "T", report)
  local C = options.C and candidates.chosen(all, options.C, "C", report)
  local free = filter(all, function(other) return not other.is_taken and other ~= T and other ~= C end)
  local Ts, Cs = candidates.best(free, "T"), candidates.best(free, "C")
  if not Cs[1] then
    Cs = filter(free, function(other) return other.may_be_excess and other.numbers > 0 end)
  end
  return { T = T and { T } or Ts, C = C and { C } or Cs, has_pairs = #Ts + 1 == #Cs }
end

---@param sheet firn.Sheet
---@param options firn.CalorimetryReadOptions
---@param report firn.ReadReport
---@return firn.CurveColumns[]
return function(sheet, options, report)
  local all = candidates.of(sheet)
  local found = find_by_name(all, options, report)
  if not (found.T[1] and found.C[1]) then fill_by_place(sheet, all, found, options) end
  keep_named_pair(found, options)
  local curves = pair_up(found) or refuse_as_unclear(all, found, report)
  if curves[1].T == curves[1].C then
    report:refuse("T and C cannot both be column %s", listed { curves[1].T })
  end
  add_companions(all, curves, options, report)
  label_curves(curves)
  return curves
end
