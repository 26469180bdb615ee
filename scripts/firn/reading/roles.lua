-- Decides which columns of a file are T, C, its error, the field and the series.
local column = require "firn.tables.column"
local errors = require "firn.errors"
local quantities = require "firn.reading.quantities"
local suggest = require "firn.suggest"

local ROWS_EXAMINED = 100000

---@class firn.Candidate: firn.Meaning
---@field source firn.SheetColumn
---@field index integer
---@field numbers integer how many cells hold one

---@class firn.CurveColumns one set of columns; several stand side by side in some files
---@field T firn.Candidate
---@field C firn.Candidate
---@field C_err? firn.Candidate
---@field B? firn.Candidate
---@field series? firn.Candidate
---@field field? number
---@field label? string

---@param cells firn.Column
---@return integer
local function count_numbers(cells)
  local count = 0
  for i = 1, column.kind(cells) == "numbers" and #cells or 0 do
    if cells[i] == cells[i] then count = count + 1 end
    if count >= ROWS_EXAMINED then break end
  end
  return count
end

---@param source firn.SheetColumn
---@param index integer
---@return firn.Candidate
local function examine(source, index)
  local candidate = quantities.meaning(source.title, source.unit)
  for _, caption in ipairs(source.captions) do
    local other = quantities.meaning(caption, source.unit)
    if not candidate.role and other.role and other.role ~= "series" then candidate, other = other, candidate end
    candidate.field = candidate.field or other.field
    candidate.unit_text = candidate.unit_text or not other.words[1] and other.unit_text or nil
  end
  candidate.source, candidate.index, candidate.numbers = source, index, count_numbers(source.cells)
  return candidate
end

---@param all firn.Candidate[]
---@param accepts fun(candidate: firn.Candidate): any
---@return firn.Candidate[]
local function filter(all, accepts)
  local found = {}
  for _, candidate in ipairs(all) do
    if accepts(candidate) then found[#found + 1] = candidate end
  end
  return found
end

---The best columns for a role. C comes before C/T, T before T squared, and T before t.
---@param all firn.Candidate[]
---@param role string
---@return firn.Candidate[]
local function best_for(all, role)
  ---@param candidate firn.Candidate
  ---@return number
  local function merit(candidate)
    if candidate.role ~= role or candidate.numbers == 0 then return 0 end
    return candidate.rank - (candidate.over_T and 0.5 or 0) - (candidate.squared and 0.5 or 0)
      - (candidate.source.title == "t" and 0.25 or 0)
  end
  local top = 0
  for _, candidate in ipairs(all) do top = math.max(top, merit(candidate)) end
  return filter(all, function(candidate) return top > 0 and merit(candidate) == top end)
end

---@param candidates firn.Candidate[]
---@return string
local function listed(candidates)
  local names = {}
  for i = 1, math.min(#candidates, 40) do
    local candidate = candidates[i]
    local is_text = column.kind(candidate.source.cells) == "text"
    local remark = is_text and " (text)" or candidate.numbers == 0 and " (empty)" or ""
    names[i] = ("%d %s%s"):format(candidate.index, errors.describe(candidate.source.name), remark)
  end
  return table.concat(names, ", ") .. (candidates[41] and ", ..." or "")
end

---@param all firn.Candidate[]
---@param found table<string, firn.Candidate[]>
---@param report firn.ReadReport
local function refuse_as_unclear(all, found, report)
  local problems, options = {}, {}
  for _, role in ipairs { "T", "C" } do
    local quantity = role == "T" and "temperature" or "heat capacity"
    if #found[role] ~= 1 then
      problems[#problems + 1] = found[role][1] and ("the %s may be any of %s"):format(quantity, listed(found[role]))
        or ("no column of numbers is named as the %s"):format(quantity)
      options[#options + 1] = ("option '%s'"):format(role)
    end
  end
  report:refuse("%s. Its columns are %s. Choose by name or number with %s, as in { T = 1, C = 2 }",
    table.concat(problems, ", and "), listed(all), table.concat(options, " and "))
end

---@param all firn.Candidate[]
---@param wanted string|integer
---@param role string
---@param report firn.ReadReport
---@return firn.Candidate
local function chosen(all, wanted, role, report)
  local names, alike = {}, {}
  for i, candidate in ipairs(all) do
    names[i] = candidate.source.name
    if names[i] == wanted or i == wanted then
      alike = { candidate }
      break
    end
    if names[i]:lower() == tostring(wanted):lower() then alike[#alike + 1] = candidate end
  end
  local found = #alike == 1 and alike[1] or type(wanted) == "string" and all[tonumber(wanted:match "^%d+$")]
  if not found then
    local hint = suggest(wanted, names)
    report:refuse("option '%s' asks for column %s, but its columns are %s%s", role, errors.describe(wanted),
      listed(all), hint:find "^did" and "; " .. hint or "")
  elseif role ~= "series" and role ~= "B" and column.kind(found.source.cells) == "text" then
    report:refuse("option '%s' asks for column %s, which holds text such as %s", role,
      errors.describe(found.source.name), errors.describe(found.source.cells[1]))
  end
  return found
end

---Whether the names say nothing against T and C: there are none, or they are x and y, or a title's words.
---@param sheet firn.Sheet
---@param numeric firn.Candidate[] two columns
---@return boolean
local function is_bare_pair(sheet, numeric)
  local first, second = numeric[1], numeric[2]
  local is_title = sheet.names_in_comment
  for _, candidate in ipairs(numeric) do
    if quantities.has(candidate.words, "other") or quantities.has(candidate.words, "foreign") then return false end
    is_title = is_title or quantities.has(candidate.words, "title")
  end
  if is_title and not (first.unit_text or second.unit_text) then return true end
  local x, y = table.concat(first.words), table.concat(second.words)
  local unnamed_T = first.role == "T" or not first.role and not first.unit_text and (x == "" or x:find "^x%d*$")
  local unnamed_C = second.role == "C" or not second.role and not second.unit_text
    and (y == "" or y:find "^y%d*$" or y:find "^curve%d*$")
  return unnamed_T and unnamed_C
end

---Pairs of columns with one label each, as Origin exports them, or each an x and a y.
---@param numeric firn.Candidate[]
---@return boolean
local function are_labelled_pairs(numeric)
  if #numeric % 2 == 1 then return false end
  for i = 1, #numeric, 2 do
    local x, y = numeric[i], numeric[i + 1]
    local a, b = x.source.title, y.source.title
    local is_one_label = (a == "") ~= (b == "") or a == b and a ~= ""
    local is_xy = a:lower():find "^x%d*$" and b:lower():find "^y%d*$"
    if not (is_one_label and (#numeric > 2 or x.field or y.field) or is_xy) then return false end
    if x.role == "C" or y.role == "T" then return false end
  end
  return true
end

---Finds T and C by their places, where the names do not tell.
---@param sheet firn.Sheet
---@param all firn.Candidate[]
---@param found table<string, firn.Candidate[]>
---@param options table
local function fill_by_place(sheet, all, found, options)
  local most = 0
  for _, candidate in ipairs(all) do most = math.max(most, candidate.numbers) end
  local numeric = filter(all, function(candidate)
    local is_stray = candidate.source.title == "" and 10 * candidate.numbers < most and candidate.index == #all
      and not all[#all - 1].field and #all == 3
    return candidate.numbers > 0 and not is_stray and not candidate.is_taken
  end)
  local by_field = filter(numeric, function(candidate) return candidate.field and not candidate.role end)
  if #numeric == 2 and (options.T or options.C) then
    local given, other = options.T and "T" or "C", options.T and "C" or "T"
    local rest = filter(numeric, function(candidate) return candidate ~= found[given][1] end)
    if #rest == 1 and not found[other][1] and not rest[1].unit_text then found[other] = rest end
  elseif options.T and options.C then
    return
  elseif found.T[1] and not found.C[1] and by_field[1] then
    found.C = by_field
  elseif not (options.T or options.C) and (#numeric == 2 and is_bare_pair(sheet, numeric) or are_labelled_pairs(numeric)) then
    found.T, found.C, found.by_place = {}, {}, true
    for i = 1, #numeric, 2 do found.T[#found.T + 1], found.C[#found.C + 1] = numeric[i], numeric[i + 1] end
  end
end

---Pairs each C with its T: its neighbour, or the one T if each C has a field of its own.
---@param found table<string, firn.Candidate[]>
---@return firn.CurveColumns[]?
local function pair_up(found)
  local curves, fields = {}, {}
  if not found.T[1] or #found.T > 1 and #found.T ~= #found.C then return nil end
  for i, C in ipairs(found.C) do
    local T, before = found.T[i] or found.T[1], curves[i - 1]
    local field = C.field or T.field
    if #found.T == 1 and #found.C > 1 then
      if not C.field or fields[C.field] then return nil end
      fields[C.field] = true
    elseif before and math.min(T.index, C.index) < math.max(before.T.index, before.C.index) then
      return nil
    end
    curves[i] = { T = T, C = C, field = field }
  end
  return curves[1] and curves
end

---A text column with a few values, each on several rows, tells series apart.
---@param candidate firn.Candidate
---@return boolean
local function is_series(candidate)
  local cells, is_named = candidate.source.cells, candidate.role == "series"
  local is_text = column.kind(cells) == "text"
  if not is_named and (not is_text or candidate.role or quantities.has(candidate.words, "remark")) then return false end
  if not is_text and candidate.numbers == 0 then return false end
  local seen, distinct, rows = {}, 0, math.min(#cells, ROWS_EXAMINED)
  for i = 1, rows do
    local cell = cells[i]
    if cell == "" and not is_named then return false end
    if cell == cell and not seen[cell] then seen[cell], distinct = true, distinct + 1 end
  end
  if candidate.words[1] == "series" then return true end
  return is_named and distinct < math.max(rows, 2) or distinct > 1 and 2 * distinct <= rows
end

---The one column for a role that belongs to a curve: in a file of several, it follows the curve's first.
---@param candidates firn.Candidate[]
---@param curves firn.CurveColumns[]
---@param i integer
---@param shared boolean whether a single such column serves every curve
---@return firn.Candidate[]
local function belonging(candidates, curves, i, shared)
  if #curves == 1 or shared and #candidates == 1 then return candidates end
  ---@param curve? firn.CurveColumns
  ---@return number
  local function start(curve)
    if not curve then return math.huge end
    return curves[1].T == curves[2].T and curve.C.index or math.min(curve.T.index, curve.C.index)
  end
  local lead = shared and candidates[1] and math.max(0, start(curves[1]) - candidates[1].index) or 0
  return filter(candidates, function(candidate)
    return candidate.index >= start(curves[i]) - lead and candidate.index < start(curves[i + 1]) - lead
  end)
end

---The error column of a C: the one whose name adds only a word for error to C's, or else a lone
---one whose name has nothing that C's lacks.
---@param candidates firn.Candidate[]
---@param C firn.Candidate
---@param rivals firn.Candidate[] the other columns of heat capacity
---@return firn.Candidate[]
local function errors_of(candidates, C, rivals)
  local own = {}
  for _, word in ipairs(C.words) do own[word] = true end
  local fitting = filter(candidates, function(candidate)
    for _, word in ipairs(candidate.words) do
      local is_neutral = word == "c" or word == "cp" or word == "y" or word == "standard" or word == "dev"
        or word == "deviation" or word == "bar" or word == "abs" or word:find "^rel" or word == "of"
      if not (own[word] or is_neutral or quantities.has({ word }, "error")) then return false end
    end
    return candidate ~= C
  end)
  if #fitting <= 1 and not rivals[1] then return fitting end
  local beside = filter(fitting, function(candidate) return candidate.index == C.index + 1 end)
  if beside[1] then return beside end
  return filter(fitting, function(candidate)
    return candidate.over_T == C.over_T and quantities.has(candidate.words, "heat")
  end)
end

---@param all firn.Candidate[]
---@param curves firn.CurveColumns[]
---@param options table
---@param report firn.ReadReport
local function add_companions(all, curves, options, report)
  local used = {}
  for _, curve in ipairs(curves) do used[curve.T], used[curve.C] = true, true end
  local free = filter(all, function(candidate) return not used[candidate] and not candidate.is_taken end)
  local rivals = filter(free, function(candidate) return candidate.role == "C" end)
  local fields = best_for(free, "B")
  local series = options.series == nil and filter(free, is_series) or {}
  local named_series = filter(series, function(candidate) return candidate.role end)
  local found = {
    C_err = filter(free, function(candidate) return candidate.role == "C_err" and candidate.numbers > 0 end),
    B = fields[1] and fields or filter(free, function(candidate)
      return candidate.role == "B" and column.kind(candidate.source.cells) == "text"
    end),
    series = named_series[1] and named_series or series,
  }
  for i, curve in ipairs(curves) do
    for _, role in ipairs { "C_err", "B", "series" } do
      local own = belonging(found[role], curves, i, role ~= "C_err")
      if role == "C_err" then own = errors_of(own, curve.C, rivals) end
      if role == "series" and own[2] then
        own = filter(own, function(candidate) return candidate.source.cells[1] ~= candidate.source.cells[#candidate.source.cells] end)
      end
      if options[role] ~= nil then
        own = { options[role] and chosen(all, options[role], role, report) or nil }
      elseif own[2] then
        report:warn("%s is taken from the first of %s; option '%s' chooses", role, listed(own), role)
      end
      curve[role] = own[1]
    end
  end
end

---@param sheet firn.Sheet
---@param options table
---@param report firn.ReadReport
---@return firn.CurveColumns[]
---@return boolean? by_place whether no name told T and C apart
local function assign(sheet, options, report)
  local all, found = {}, {}
  for i, source in ipairs(sheet.columns) do all[i] = examine(source, i) end
  for _, role in ipairs { "C_err", "B", "series" } do
    if options[role] then chosen(all, options[role], role, report).is_taken = true end
  end
  for _, role in ipairs { "T", "C" } do
    found[role] = options[role] and { chosen(all, options[role], role, report) }
  end
  local free = filter(all, function(candidate)
    return not candidate.is_taken and candidate ~= (found.T or {})[1] and candidate ~= (found.C or {})[1]
  end)
  found.T, found.C = found.T or best_for(free, "T"), found.C or best_for(free, "C")
  if not found.C[1] then found.C = filter(free, function(candidate) return candidate.may_be_excess end) end
  if not (found.T[1] and found.C[1]) then fill_by_place(sheet, all, found, options) end
  if options.C and found.T[2] then -- of several pairs, the one with this C
    local before = filter(found.T, function(candidate) return candidate.index == found.C[1].index - 1 end)
    found.T = before[1] and before or found.T
  end
  local curves = pair_up(found) or refuse_as_unclear(all, found, report)
  if curves[1].T == curves[1].C then report:refuse("T and C cannot both be column %s", listed { curves[1].T }) end
  add_companions(all, curves, options, report)
  return curves, found.by_place
end

return { assign = assign }
