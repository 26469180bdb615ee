-- A table's columns as candidates for T, C and the rest: what each heading says, and how the cells vary.
local column = require "firn.tables.column"
local core = require "firn.core"
local errors = require "firn.errors"
local headings = require "firn.calorimetry.headings"
local suggest = require "firn.suggest"
local units = require "firn.units"

local candidates = {}

local has = headings.has

local NAN = 0 / 0
local ROWS_EXAMINED = 100000
local FEW_VALUES = 20
local LONGEST_CELL = 80
local MOST_LISTED = 40
local NEXT_LETTER = { A = "B", B = "C", C = "D", D = "E", E = "F", F = "G", G = "H", H = "I" }

---@class firn.Candidate: firn.Heading
---@field source firn.SheetColumn
---@field index integer
---@field is_text boolean
---@field numbers integer how many cells hold one
---@field is_other boolean whether it names a quantity that has no place here, such as a time
---@field is_label boolean whether its name, such as "FeSe" or "3 T", says nothing against a heat capacity
---@field is_unnamed boolean whether it has no name, or one that a program gave it: x, V1, "Column 2"
---@field label string what its name says besides the quantity
---@field own_errors? firn.Column from cells such as 1.23(4)
---@field has_addenda? boolean whether it is a total that includes the platform
---@field spread? firn.Spread

---@class firn.Spread how the first cells of a column vary
---@field rows integer
---@field distinct integer
---@field has_empty boolean
---@field is_counter boolean whether they are 1, 2, 3, ... or 0, 1, 2, ...
---@field is_whole boolean
---@field is_steady boolean whether a number ever stays, as the read-back of a field does
---@field varies boolean whether it has too many values for a setting

---@param candidate firn.Candidate
---@return firn.Spread
function candidates.spread(candidate)
  if candidate.spread then return candidate.spread end
  local cells, seen, distinct, is_steady = candidate.source.cells, {}, 0, false
  local rows, last, is_whole = math.min(#cells, ROWS_EXAMINED), NAN, true
  local is_counter = rows > 1 and (cells[1] == 0 or cells[1] == 1)
  for i = 1, rows do
    local cell = cells[i]
    if cell == cell and not seen[cell] then seen[cell], distinct = true, distinct + 1 end
    if type(cell) == "number" then
      is_counter = is_counter and (i == 1 or cell == last + 1)
      is_whole = is_whole and (cell ~= cell or cell % 1 == 0)
      is_steady, last = is_steady or math.abs(cell - last) <= 1e-3 * math.abs(cell), cell
    end
  end
  candidate.spread = {
    rows = rows, distinct = distinct, has_empty = seen[""] == true, is_counter = is_counter, is_whole = is_whole,
    is_steady = is_steady, varies = distinct > math.max(1, math.min(candidate.numbers / 2, FEW_VALUES)),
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
  if not (unit and (units.temperature(unit) or units.heat(unit))) then number, unit = text, nil end
  return core.cell_number(number), NAN, unit
end

---Turns a column of text into numbers, if it holds nothing else and has one unit at most.
---@param source firn.SheetColumn changed in place
---@return firn.Column? errors
---@return string? unit
local function parse_text(source)
  local values, spreads, has_error, common = {}, {}, false, nil
  for i, text in ipairs(source.cells) do
    local value, spread, unit = parse_cell(tostring(text))
    if value ~= value and core.cell_shape(text) == "w" then return nil end
    if unit and common and unit ~= common then return nil end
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
    heading.field = heading.field or other.field
    heading.unit = heading.unit or not other.words[1] and other.unit or nil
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
  candidate.source, candidate.index = source, index
  candidate.numbers, candidate.own_errors = numbers, own_errors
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
local filter = candidates.filter

---Whether a column's cells belie its name. With a new number in each row, "Run 2" is a curve and names no
---series, and a bare H or "high field" is no field.
---@param one firn.Candidate
---@return boolean
local function is_misnamed(one)
  local title = one.source.title:lower()
  if one.role == "series" and title ~= "series" then
    local spread = candidates.spread(one)
    return 3 * spread.distinct > 2 * math.max(spread.is_whole and spread.rows or math.min(spread.rows, one.numbers), 2)
  end
  local is_sure = one.unit or #one.words == 1 and #title > 3 or title:find "magn" or title:find "appl"
  local spread = one.role == "B" and not (is_sure or one.is_text) and candidates.spread(one)
  return spread and spread.rows >= 8 and spread.distinct == spread.rows and not spread.is_steady or false
end

---Forgets what only seem to be roles: in A, B, C, which Origin gives columns and people give samples, and in
---the words of a title that has one for each column.
---@param sheet firn.Sheet
---@param all firn.Candidate[]
local function forget_false_names(sheet, all)
  local is_title, could_be_title, from, next_name = sheet.names_in_comment, true, 0, nil
  for i, one in ipairs(all) do
    local title = one.source.title:gsub("%([XY]%)$", "")
    is_title = is_title or has(one.words, "title") and (#all == 2 or not title:find " ")
    could_be_title = could_be_title and not (title == "" or title:find "^%a$" and one.role ~= "C" or one.unit
      or one.is_text or one.role == "T" or has(one.words, "other") or has(one.words, "foreign"))
    for _, lettered in ipairs(title == next_name and { all[i - 1], one } or {}) do
      lettered.role, lettered.words, lettered.aside = nil, from == 1 and {} or { "label" }, nil
    end
    if title:find "%f[%w]A$" then from = i end
    next_name = (from == i or title == next_name) and title:gsub("[A-H]$", NEXT_LETTER)
  end
  for _, one in ipairs(is_title and could_be_title and all or {}) do
    one.role, one.words, one.aside, one.T_power = nil, {}, nil, 0
  end
end

---Settles what a name is, where it gives no role. Most lone letters are symbols of other quantities.
---@param one firn.Candidate
local function classify(one)
  local words, label = one.words, { one.aside or "", one.source.captions[1] or "", tostring(one.field) }
  for _, word in ipairs(words) do
    if not (has({ word }, "heat") or has({ word }, "share")) then label[#label + 1] = word end
  end
  one.label, one.is_other = table.concat(label, " "), has(words, "other") or has(words, "foreign")
  one.is_label = not (one.role or one.unit or one.is_other or has(words, "remark") or has(words, "error")
    or has(words, "temperature") or (words[1] or ""):find "^[c-t]$"
    or table.concat(words):find "^[\xCE\xCF].$" or one.source.title:find "^d%u$")
  one.is_unnamed = one.is_label and not one.source.title:find "="
    and (not (words[1] or one.aside) or has({ words[1] }, "placeholder") and tonumber(words[2] or "1") ~= nil)
end

---Some symbols are elements too, and where no column is called C their neighbours decide. K is potassium beside
---a formula, and S is sulphur beside an element. Ce and Cs are heat capacities beside neither.
---@param all firn.Candidate[]
local function find_elements(all)
  if filter(all, function(one) return one.role == "C" end)[1] then return end
  local formulas = filter(all, function(one) return one.is_label and one.source.title:find "^%u%l?%f[%L]" end)
  local first = filter(formulas, function(one) return not one.is_unnamed end)[1]
  for _, one in ipairs(first and all or {}) do
    local letters = #first.source.title == 2 and "^[HNOFPKIS]$" or "^[HNOFPKI]$"
    local spread = one.index > 1 and one.source.title:find(letters) and candidates.spread(one)
    if spread and spread.varies and not spread.is_counter then
      one.role, one.unit, one.rank, one.is_label, formulas[#formulas + 1] = nil, nil, 2, true, one
    end
  end
  if first and #formulas == 1 and first.source.title:find "^C[es]%f[%W]" then first.role = "C" end
end

---@param sheet firn.Sheet
---@return firn.Candidate[]
function candidates.of(sheet)
  local all, has_addenda, has_ratio, has_T1 = {}, false, false, false
  for i, source in ipairs(sheet.columns) do
    local left = i > 2 and all[i - 1]
    all[i] = examine(source, i, source.unit)
    if left and left.role == "C" and left.source.captions[1] and source.captions[1] and source.title == ""
      and not all[i].role then -- a name in merged cells heads the columns to its right too
      source.title = left.source.title
      all[i] = examine(source, i, source.unit or left.source.unit)
    end
  end
  forget_false_names(sheet, all)
  for i, one in ipairs(all) do -- blanks make columns of the words in "2.5 mK" and "1.2 ± 0.1"
    local before, after = all[i - 1], all[i + 1]
    local word = before and one.source.title == "" and one.is_text and candidates.spread(one).distinct == 1
      and tostring(one.source.cells[1]) or ""
    if (word == "±" or word:find "^%+/?%-$") and after and after.source.title == "" then
      after.role, after.words = before.role ~= "T" and "C_err" or nil, { "err" }
    elseif units.is_unit(word) and not before.unit then
      all[i - 1] = examine(before.source, i - 1, word)
    end
    has_addenda, has_T1 = has_addenda or has(one.words, "addenda"), has_T1 or one.words[1] == "t1"
    has_ratio = has_ratio or one.role == "C" and one.T_power == 1
  end
  for _, one in ipairs(all) do -- some names mean what they do only beside others
    if has_addenda and has(one.words, "total") then one.rank, one.has_addenda = 1, true end
    if has_ratio and not has_T1 and one.words[1] == "t2" and not one.unit then one.squared = true end
    if is_misnamed(one) then one.role = nil end
    classify(one)
  end
  find_elements(all)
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
  return filter(all, function(one) return merits[one] == top and (one.rank == rank or role == "B") end)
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
  local alike = filter(all, function(one) return one.source.name:lower() == tostring(wanted):lower() end)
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
