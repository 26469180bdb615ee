-- A table's columns as candidates for T, C and the rest: what the heading of each says, and how its cells vary.
local column = require "firn.tables.column"
local core = require "firn.core"
local errors = require "firn.errors"
local headings = require "firn.calorimetry.headings"
local suggest = require "firn.suggest"
local units = require "firn.units"

local candidates = {}

local NAN = 0 / 0
local ROWS_EXAMINED = 100000
local FEW_VALUES = 20
local LONGEST_CELL = 80
local MOST_LISTED = 40

---@class firn.Candidate: firn.Heading
---@field source firn.SheetColumn
---@field index integer
---@field is_text boolean
---@field numbers integer how many cells hold one
---@field own_errors? firn.Column from cells such as 1.23(4)
---@field has_addenda? boolean whether it is a total that includes the platform
---@field spread? firn.Spread

---@class firn.Spread how the first cells of a column vary
---@field rows integer
---@field distinct integer
---@field has_empty boolean
---@field is_counter boolean whether they are 1, 2, 3, ... or 0, 1, 2, ...
---@field is_steady boolean whether a number ever stays, as the read-back of a field does
---@field is_positive boolean whether most numbers are
---@field varies boolean whether it has too many values for a setting

---@param candidate firn.Candidate
---@return firn.Spread
function candidates.spread(candidate)
  if candidate.spread then return candidate.spread end
  local cells, seen, distinct, positive, is_steady = candidate.source.cells, {}, 0, 0, false
  local rows, last = math.min(#cells, ROWS_EXAMINED), NAN
  local is_counter = rows > 1 and (cells[1] == 0 or cells[1] == 1)
  for i = 1, rows do
    local cell = cells[i]
    if cell == cell and not seen[cell] then seen[cell], distinct = true, distinct + 1 end
    if type(cell) == "number" then
      positive, is_counter = positive + (cell > 0 and 1 or 0), is_counter and (i == 1 or cell == last + 1)
      is_steady, last = is_steady or math.abs(cell - last) <= 1e-3 * math.abs(cell), cell
    end
  end
  candidate.spread = {
    rows = rows, distinct = distinct, has_empty = seen[""] == true, is_counter = is_counter, is_steady = is_steady,
    is_positive = 2 * positive > candidate.numbers,
    varies = distinct > math.min(candidate.numbers / 2, FEW_VALUES) and distinct >= math.min(rows, 2),
  }
  return candidate.spread
end

---A number with its error or unit, as printed tables have them: 1.23(4), 1.23 ± 0.04, 2.5 K.
---@param text string
---@return number value NaN if there is none
---@return number error
---@return string? unit
local function parse_cell(text)
  if #text > LONGEST_CELL then return NAN, NAN end
  local value, spread = text:gsub("%+/?%-", "±"):match "^(.-)±(.*)$"
  if value then return core.cell_number(value), core.cell_number(spread) end
  local digits, last, exponent = text:match "^([^()]+)%((%d+)%)(.*)$"
  if digits then
    local decimals = #(digits:match "[.,](%d*)" or "")
    return core.cell_number(digits .. exponent), core.cell_number(last .. exponent) / 10 ^ decimals
  end
  local number, unit = text:match "^([%d.,+-]+%f[^%d.,][eE]?[+-]?%d*) *([^%d].*)$"
  if unit and (units.temperature(unit) or units.heat(unit)) then return core.cell_number(number), NAN, unit end
  return core.cell_number(text), NAN
end

---Turns a column of text into numbers, if it holds nothing else and has one unit at most.
---@param source firn.SheetColumn changed in place
---@return firn.Column? errors
---@return string? unit
local function parse_text(source)
  local values, spreads, has_error, common = {}, {}, false, nil
  for i, text in ipairs(source.cells) do
    local value, spread, unit = parse_cell(tostring(text))
    if value ~= value and core.cell_shape(text) == "w" or unit and common and unit ~= common then return nil end
    values[i], spreads[i], has_error, common = value, spread, has_error or spread == spread, unit or common
  end
  if has_error or common then source.cells = column.new(values) end
  return has_error and column.new(spreads) or nil, common
end

---@param source firn.SheetColumn
---@param index integer
---@param unit? string
---@return firn.Candidate
local function examine(source, index, unit)
  local heading, own_errors, own_unit = headings.read(source.title, unit), nil, nil
  for _, caption in ipairs(source.captions) do
    local other = headings.read(caption, unit)
    if not heading.role and other.role and other.role ~= "series" then heading, other = other, heading end
    heading.field, heading.unit = heading.field or other.field, heading.unit or not other.words[1] and other.unit or nil
  end
  if column.kind(source.cells) == "text" and heading.role ~= "series" and heading.role ~= "B" then
    own_errors, own_unit = parse_text(source)
  end
  local candidate = own_unit and headings.read(source.title, own_unit) or heading --[[@as firn.Candidate]]
  local cells, numbers = source.cells, 0
  candidate.is_text = column.kind(cells) == "text"
  for i = 1, candidate.is_text and 0 or #cells do
    if cells[i] == cells[i] then numbers = numbers + 1 end
    if numbers == ROWS_EXAMINED then break end
  end
  candidate.source, candidate.index, candidate.numbers, candidate.own_errors = source, index, numbers, own_errors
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

---Whether a column's cells belie its name: "Run 2" with a new number in each row is a curve and names no
---series, and such a bare H is something else than a field.
---@param candidate firn.Candidate
---@return boolean
local function is_misnamed(candidate)
  local title = candidate.source.title
  if candidate.role == "series" and title:lower() ~= "series" then
    local spread = candidates.spread(candidate)
    return 3 * spread.distinct > 2 * math.max(spread.rows, 2) or spread.varies and title:find "%d" ~= nil
  elseif candidate.role == "B" and not (candidate.unit or candidate.is_text or title:find "%a%a%a") then
    local spread = candidates.spread(candidate)
    return spread.rows >= 8 and spread.distinct == spread.rows and not spread.is_steady
  end
  return false
end

---@param sheet firn.Sheet
---@return firn.Candidate[]
function candidates.of(sheet)
  local all, has_addenda, has_ratio, has_T1 = {}, false, false, false
  for i, source in ipairs(sheet.columns) do all[i] = examine(source, i, source.unit) end
  for i, candidate in ipairs(all) do -- blanks make columns of the words in "2.5 mK" and "1.2 ± 0.1"
    local before, after = all[i - 1], all[i + 1]
    local word = before and candidate.source.title == "" and candidate.is_text
      and candidates.spread(candidate).distinct == 1 and tostring(candidate.source.cells[1]) or ""
    if (word == "±" or word:find "^%+/?%-$") and after and after.source.title == "" then
      after.role, after.words = before.role ~= "T" and "C_err" or nil, before.role == "T" and { "drift" } or {}
    elseif units.is_unit(word) and not before.unit then
      all[i - 1] = examine(before.source, i - 1, word)
    end
    has_addenda = has_addenda or headings.has(candidate.words, "addenda")
    has_ratio = has_ratio or candidate.role == "C" and candidate.T_power == 1
    has_T1 = has_T1 or candidate.words[1] == "t1"
  end
  for _, candidate in ipairs(all) do -- some names mean what they do only beside others
    if has_addenda and headings.has(candidate.words, "total") then
      candidate.rank, candidate.has_addenda = 1, true
    elseif has_ratio and not has_T1 and candidate.words[1] == "t2" and not candidate.unit then
      candidate.squared = true
    elseif is_misnamed(candidate) then
      candidate.role = nil
    end
  end
  return all
end

---The best columns for a role: C before C/T, T before T squared, and T before t. Where the sample's own has
---no numbers, a second choice will not do.
---@param all firn.Candidate[]
---@param role string
---@return firn.Candidate[]
function candidates.best(all, role)
  local rank, top, merits = 0, 0, {}
  for _, one in ipairs(all) do
    rank = math.max(rank, one.role == role and one.rank or 0)
    if one.role == role and one.numbers > 0 then
      merits[one] = one.rank - ((one.T_power > 0 or one.may_be_over_T or one.squared) and 0.5 or 0)
        - (one.T_power > 1 and 0.1 or 0) - (one.source.title == "t" and 0.25 or 0)
      top = math.max(top, merits[one])
    end
  end
  return candidates.filter(all, function(one) return merits[one] == top and (one.rank == rank or role == "B") end)
end

---@param some firn.Candidate[]
---@return string
function candidates.listed(some)
  local names = {}
  for i = 1, math.min(#some, MOST_LISTED) do
    local remark = some[i].is_text and " (text)" or some[i].numbers == 0 and " (empty)" or ""
    names[i] = ("%d %s%s"):format(some[i].index, errors.describe(some[i].source.name), remark)
  end
  return table.concat(names, ", ") .. (#some > MOST_LISTED and ", ..." or "")
end

---The column that an option names: by its name, in any case if that is clear, or by its number.
---@param all firn.Candidate[]
---@param wanted string|integer
---@param role string
---@param report firn.ReadReport
---@return firn.Candidate
function candidates.named(all, wanted, role, report)
  local names, found = {}, nil
  for i, candidate in ipairs(all) do
    names[i] = candidate.source.name
    if names[i] == wanted or i == wanted then found = candidate end
  end
  local alike = candidates.filter(all, function(one) return one.source.name:lower() == tostring(wanted):lower() end)
  found = found or #alike == 1 and alike[1] or all[tonumber(tostring(wanted):match "^%d+$")]
  if not found then
    local hint = suggest(wanted, names)
    report:refuse("option '%s' asks for column %s, but its columns are %s%s", role, errors.describe(wanted),
      candidates.listed(all), hint:find "^did" and "; " .. hint or "")
  elseif role ~= "series" and role ~= "B" and found.is_text then
    report:refuse("option '%s' asks for column %s, which holds text such as %s", role,
      errors.describe(found.source.name), errors.describe(found.source.cells[1]))
  end
  return found
end

return candidates
