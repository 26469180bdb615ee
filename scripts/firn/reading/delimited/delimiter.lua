-- Finds what separates the cells: the delimiter under which most of the text makes sense.
local sample = require "firn.reading.delimited.sample"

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
---@field names integer in a line of words above the rows that is as wide as they are
---@field has_decimal_commas boolean whether a typical row has several cells, and commas in its numbers alone
---@field score number

---@param text userdata
---@param records firn.Record[]
---@param typical firn.Record
---@return integer names 0 if there is no header
local function count_names(text, records, typical)
  for _, record in ipairs(records) do
    if record == typical then return 0 end
    if record.numbers == 0 and #record.classes == #typical.classes then
      return (record.words > 1 or sample.line(text, record):find "^[^%d ][^ ]*$") and record.words or 0
    end
  end
  return 0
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
  trial.has_decimal_commas = trial.width > 1 and typical ~= nil and typical.shape:find "[cb]" ~= nil
    and sample.count(typical.shape, "[cb]") == sample.count(sample.line(text, typical), ",")
  trial.names = typical and count_names(text, records, typical) or 0
  trial.score = trial.understood * (trial.names > 0 and HEADER_BONUS or 1)
  return trial
end

---@param a firn.DelimiterTrial
---@param b firn.DelimiterTrial
---@return boolean
local function is_better(a, b)
  if a.uniform and b.width == 1 or b.uniform and a.width == 1 then return a.uniform end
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
  if marked.uniform and (blanks.width == 1 or marked.names > 0 and blanks.names == 0) then return false end
  if marked.names > blanks.width and marked.understood >= blanks.understood then return false end
  if blanks.uniform and blanks.names > 0 and marked.names == 0 then
    return blanks.understood > marked.understood
  end
  if marked.dialect.delimiter == "," and marked.names < 2 and blanks.has_decimal_commas then return true end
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
