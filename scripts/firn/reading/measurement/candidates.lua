-- The columns of a file, each with what its name says, as candidates for T, C and the rest.
local annotated = require "firn.reading.measurement.annotated"
local column = require "firn.tables.column"
local errors = require "firn.errors"
local quantities = require "firn.reading.names.quantities"
local suggest = require "firn.suggest"
local units = require "firn.units"

local candidates = {}

local ROWS_EXAMINED = 100000
local MOST_LISTED = 40

---@class firn.Candidate: firn.Meaning
---@field source firn.SheetColumn
---@field index integer
---@field numbers integer how many cells hold one
---@field own_errors? firn.Column from cells such as 1.23(4)
---@field has_addenda? boolean whether it is a total that includes the platform
---@field is_taken? boolean whether an option gives it a role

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
---@param unit? string
---@return firn.Candidate
local function examine(source, index, unit)
  local candidate = quantities.meaning(source.title, unit)
  for _, caption in ipairs(source.captions) do
    local other = quantities.meaning(caption, unit)
    if not candidate.role and other.role and other.role ~= "series" then
      candidate, other = other, candidate
    end
    candidate.field = candidate.field or other.field
    candidate.unit_text = candidate.unit_text or not other.words[1] and other.unit_text or nil
  end
  if column.kind(source.cells) == "text" and candidate.role ~= "series" and candidate.role ~= "B" then
    local own_errors, own_unit = annotated.convert(source)
    candidate = own_unit and quantities.meaning(source.title, own_unit) or candidate
    candidate.own_errors = own_errors
  end
  candidate.source, candidate.index, candidate.numbers = source, index, count_numbers(source.cells)
  return candidate
end

---@param all firn.Candidate[]
---@param accepts fun(candidate: firn.Candidate): any
---@return firn.Candidate[]
function candidates.filter(all, accepts)
  local found = {}
  for _, candidate in ipairs(all) do
    if accepts(candidate) then found[#found + 1] = candidate end
  end
  return found
end

---Some names mean what they do only beside others.
---@param all firn.Candidate[]
local function read_in_context(all)
  local has_addenda, has_ratio, has_T1 = false, false, false
  for _, candidate in ipairs(all) do
    has_addenda = has_addenda or quantities.has(candidate.words, "addenda")
    has_ratio = has_ratio or candidate.role == "C" and candidate.T_power == 1
    has_T1 = has_T1 or candidate.words[1] == "t1"
  end
  for _, candidate in ipairs(all) do
    if has_addenda and quantities.has(candidate.words, "total") then
      candidate.rank, candidate.has_addenda = 1, true
    elseif has_ratio and not has_T1 and candidate.words[1] == "t2" and not candidate.unit_text then
      candidate.squared = true
    end
  end
end

---Blanks make columns of the words in "2.5 mK" and "1.2 ± 0.1".
---@param all firn.Candidate[]
local function read_loose_words(all)
  for i = 2, #all do
    local source, before, after = all[i].source, all[i - 1], all[i + 1]
    local word = source.title == "" and column.kind(source.cells) == "text" and source.cells[1]
    if word and candidates.variety(all[i]) == 1 and after and (word == "±" or word:find "^%+/?%-$") then
      if after.source.title == "" then after.role, after.words = before.role ~= "T" and "C_err" or nil, {} end
    elseif word and units.is_unit(word) and candidates.variety(all[i]) == 1 and not before.unit_text then
      all[i - 1] = examine(before.source, i - 1, word)
    end
  end
end

---@param sheet firn.Sheet
---@return firn.Candidate[]
function candidates.of(sheet)
  local all = {}
  for i, source in ipairs(sheet.columns) do all[i] = examine(source, i, source.unit) end
  read_loose_words(all)
  read_in_context(all)
  return all
end

---C comes before C/T, T before T squared, and T before t.
---@param candidate firn.Candidate
---@return number
local function merit(candidate)
  local is_derived = candidate.T_power > 0 or candidate.may_be_over_T or candidate.squared
  return candidate.rank - (is_derived and 0.5 or 0) - (candidate.T_power > 1 and 0.1 or 0)
    - (candidate.source.title == "t" and 0.25 or 0)
end

---The best columns for a role. Where the sample's own has no numbers, a second choice will not do.
---@param all firn.Candidate[]
---@param role string
---@return firn.Candidate[]
function candidates.best(all, role)
  local rank, top = 0, 0
  for _, candidate in ipairs(all) do
    if candidate.role == role then
      rank = math.max(rank, candidate.rank)
      top = math.max(top, candidate.numbers > 0 and merit(candidate) or 0)
    end
  end
  return candidates.filter(all, function(candidate)
    return candidate.role == role and candidate.numbers > 0 and merit(candidate) == top
      and (candidate.rank == rank or role == "B")
  end)
end

---The number of different values in a column's first rows, and the number of those rows.
---@param candidate firn.Candidate
---@return integer distinct
---@return integer rows
---@return boolean has_empty
function candidates.variety(candidate)
  local cells, seen, distinct = candidate.source.cells, {}, 0
  local rows = math.min(#cells, ROWS_EXAMINED)
  for i = 1, rows do
    local cell = cells[i]
    if cell == cell and not seen[cell] then seen[cell], distinct = true, distinct + 1 end
  end
  return distinct, rows, seen[""] == true
end

---@param some firn.Candidate[]
---@return string
function candidates.listed(some)
  local names = {}
  for i = 1, math.min(#some, MOST_LISTED) do
    local candidate = some[i]
    local is_text = column.kind(candidate.source.cells) == "text"
    local remark = is_text and " (text)" or candidate.numbers == 0 and " (empty)" or ""
    names[i] = ("%d %s%s"):format(candidate.index, errors.describe(candidate.source.name), remark)
  end
  return table.concat(names, ", ") .. (#some > MOST_LISTED and ", ..." or "")
end

---The column that an option names: by its name, in any case if that is clear, or by its number.
---@param all firn.Candidate[]
---@param wanted string|integer
---@param role string
---@param report firn.ReadReport
---@return firn.Candidate
function candidates.chosen(all, wanted, role, report)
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
      candidates.listed(all), hint:find "^did" and "; " .. hint or "")
  elseif role ~= "series" and role ~= "B" and column.kind(found.source.cells) == "text" then
    report:refuse("option '%s' asks for column %s, which holds text such as %s", role,
      errors.describe(found.source.name), errors.describe(found.source.cells[1]))
  end
  return found
end

return candidates
