-- Finds what separates the cells: the delimiter under which most of the text makes sense.
local sample = require "firn.reading.sample"

local MARKS = { "\t", ";", "|", "," } -- a tie goes to the earlier
local HEADER_BONUS = 1.5

---@class firn.DelimiterTrial
---@field dialect firn.Dialect
---@field records firn.Record[]
---@field width integer of a typical row
---@field words integer in a typical row
---@field understood integer bytes, in rows with no more words than that
---@field regular integer the same, in rows of the typical width
---@field uniform boolean whether all records have one width, above 1
---@field score number

---@param text userdata
---@param records firn.Record[]
---@param typical firn.Record
---@return boolean
local function has_header(text, records, typical)
  for _, record in ipairs(records) do
    if record == typical then return false end
    if record.numbers == 0 and #record.classes == #typical.classes then
      return record.words > 1 or not sample.line(text, record):find " "
    end
  end
  return false
end

---@param text userdata
---@param start firn.Place
---@param dialect firn.Dialect
---@return firn.DelimiterTrial
local function try(text, start, dialect)
  local records = sample.take(text, start, dialect)
  local typical = sample.typical(records)
  local trial = { dialect = dialect, records = records, understood = 0, regular = 0, uniform = true }
  trial.width, trial.words = typical and #typical.classes, typical and typical.words or 0
  for _, record in ipairs(records) do
    if record.shape then
      trial.width = typical and trial.width or #record.classes
      trial.uniform = trial.uniform and #record.classes == (trial.first_width or #record.classes)
      trial.first_width = #record.classes
      if typical and record.numbers > 0 and record.words <= trial.words then
        trial.understood = trial.understood + record.understood
        trial.regular = trial.regular + (#record.classes == trial.width and record.understood or 0)
      end
    end
  end
  trial.width = trial.width or 0
  trial.uniform = trial.uniform and trial.width > 1
  trial.score = trial.understood * (typical and has_header(text, records, typical) and HEADER_BONUS or 1)
  return trial
end

---@param a firn.DelimiterTrial
---@param b firn.DelimiterTrial
---@return boolean
local function is_better(a, b)
  if a.score ~= b.score then return a.score > b.score end
  if a.uniform ~= b.uniform then return a.uniform end
  return a.width > 1 and b.width <= 1
end

---Blanks split text into words and numbers too, and hide empty cells, so they must clearly do better.
---@param blanks firn.DelimiterTrial
---@param marked firn.DelimiterTrial
---@return boolean
local function blanks_win(blanks, marked)
  if blanks.understood == 0 then return blanks.uniform and marked.width <= 1 end
  if blanks.words > 0 then return not marked.uniform and blanks.regular > 2 * marked.understood end
  if marked.width <= 1 then return blanks.width > 1 and blanks.understood >= marked.understood end
  return blanks.regular > marked.regular
    and (blanks.understood > marked.understood or blanks.regular == blanks.understood)
end

---@param text userdata
---@param start firn.Place
---@param comments boolean
---@param given? string the user's choice, where " " stands for blanks
---@return firn.Dialect
---@return firn.Record[]
local function find(text, start, comments, given)
  ---@param delimiter string
  ---@return firn.DelimiterTrial
  local function trial(delimiter) return try(text, start, { delimiter = delimiter, comments = comments }) end
  local best = given and trial(given == " " and "" or given)
  if not given then
    for _, mark in ipairs(MARKS) do
      local candidate = trial(mark)
      if not best or is_better(candidate, best) then best = candidate end
    end
    local blanks = trial ""
    if blanks_win(blanks, best) then best = blanks end
  end
  if best.dialect.delimiter == "" and best.regular < best.understood then
    local single = trial " " -- two spaces may then stand around an empty cell
    if single.width == best.width and single.regular >= best.understood then best = single end
  end
  return best.dialect, best.records
end

return { find = find }
