-- Settles what each column holds, from the count of each shape of cell in it (see cell.h).
local errors = require "firn.errors"

local typing = {}

---@class firn.Tally
---@field [string] integer cells by their letter
---@field word? string the first cell that is no number
---@field word_line? integer

---@param tally firn.Tally
---@param letters string
---@return integer
function typing.sum(tally, letters)
  local sum = 0
  for letter in letters:gmatch "." do sum = sum + (tally[letter] or 0) end
  return sum
end

local sum = typing.sum

---Quotes mark text, unless the column has bare numbers too.
---@param tally firn.Tally
---@param ignore_quotes? boolean
---@return boolean
function typing.is_numeric(tally, ignore_quotes)
  local bare, quoted, words = sum(tally, "ifpcab"), sum(tally, "IFPA"), sum(tally, "wW")
  if bare > 0 or ignore_quotes then return bare + quoted >= words end
  return quoted + words + sum(tally, "EM") == 0
end

---The decimal mark that cells show beyond doubt, if they agree.
---@param points integer
---@param commas integer
---@return string?
local function shown_mark(points, commas)
  return points > 0 and commas == 0 and "." or commas > 0 and points == 0 and "," or nil
end

---@param tallies firn.Tally[] of the numeric columns
---@return string?
function typing.decimal_mark(tallies)
  local points, commas = 0, 0
  for _, tally in ipairs(tallies) do points, commas = points + sum(tally, "pP"), commas + sum(tally, "c") end
  return shown_mark(points, commas)
end

---@class firn.NumberStyle
---@field given? string the decimal mark that the user names
---@field shown? string the one that the file shows
---@field delimiter string

local ADVICE = "option 'decimal' ('.' or ',') settles it"

---The mode in which to collect a numeric column. In 1,234 and 1.234 the mark may stand before a fraction
---or between thousands: the column's other cells decide, or else the file's.
---@param tally firn.Tally
---@param name string
---@param style firn.NumberStyle
---@param report firn.ReadReport
---@return string mode
---@return string? doubt a warning for whoever uses the column
function typing.mode(tally, name, style, report)
  local points, commas, column = sum(tally, "aA"), sum(tally, "b"), errors.describe(name)
  if sum(tally, "fFpPc") + points + commas == 0 then return "i" end
  if style.given then return style.given == "." and "," or "." end
  local mark = shown_mark(sum(tally, "pP"), sum(tally, "c")) or style.shown
  if mark == "." and commas > 0 or mark == "," and points > 0 then
    local other = mark == "." and "," or "."
    return other, ("in column %s, numbers such as 1%s234 are read as 1234; %s"):format(column, other, ADVICE)
  end
  if mark or commas == 0 or style.delimiter == ";" or sum(tally, "c") > 0 then return "n" end
  if style.delimiter == "," or sum(tally, "iI") > 0 then
    report:refuse("column %s has numbers such as 1,234, which may mean 1234 or 1.234; %s", column, ADVICE)
  end
  return "n", ("in column %s, numbers such as 1,234 are read as 1.234; %s"):format(column, ADVICE)
end

return typing
