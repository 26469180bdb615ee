-- The first records of a text, as shapes: what the reader judges a file's layout by.
local core = require "firn.core"

local sample = {}

sample.TOP = { position = 1, line = 1 }

local MOST_RECORDS = 2000
local MOST_COMMENTS = 100000
local MOST_BYTES = 1 << 22
local LONGEST_LINE = 1 << 22

---@class firn.Dialect
---@field delimiter string one character, or "" for any run of spaces and tabs
---@field comments boolean

---@class firn.Place
---@field position integer in bytes
---@field line integer

---@class firn.Record: firn.Place
---@field after integer the next record's position
---@field shape string|false a letter for each cell (see cell.h), or false for a comment
---@field classes string the same in short: n number, w word, m missing, e empty
---@field numbers integer
---@field words integer
---@field understood integer bytes in numbers and quoted cells

local CLASSES = { E = "e", M = "m", W = "w" }
for letter in ("ifpcabIFPCAB"):gmatch "." do CLASSES[letter] = "n" end

---@param text string
---@param pattern string
---@return integer
function sample.count(text, pattern)
  return select(2, text:gsub(pattern, ""))
end

---@param shape string
---@return string
function sample.classes(shape)
  return (shape:gsub(".", CLASSES))
end

---The number of columns, without the empty ones at the end.
---@param kinds string
---@return integer
function sample.width(kinds)
  return #(kinds:match "^.*[^-]" or "")
end

---The records from a place on, without the blank ones.
---@param text userdata
---@param start firn.Place
---@param dialect firn.Dialect
---@return firn.Record[]
function sample.take(text, start, dialect)
  local records, position, line, rows, known = {}, start.position, start.line, 0, {}
  while position <= #text and rows < MOST_RECORDS and #records < MOST_COMMENTS
    and (rows < 3 or position - start.position < MOST_BYTES) do
    if line - start.line > 10 * MOST_COMMENTS and records[1] then break end
    local shape, after, lines, understood = core.record_shape(text, position, dialect)
    if not shape or shape:find "[^e]" then
      if not known[shape] then
        local classes = sample.classes(shape or "")
        known[shape] = { classes, sample.count(classes, "n"), sample.count(classes, "w") }
      end
      local classes, numbers, words = table.unpack(known[shape])
      records[#records + 1] = {
        position = position, after = after, line = line, shape = shape, understood = understood,
        classes = classes, numbers = numbers, words = words,
      }
      rows = rows + (shape and 1 or 0)
    end
    position, line = after, line + lines
  end
  return records
end

---A record as it stands in the file, without its line end.
---@param text userdata
---@param record { position: integer, after: integer }
---@return string
function sample.line(text, record)
  local line = core.text_slice(text, record.position, math.min(record.after, record.position + LONGEST_LINE))
  return line:sub(1, #line - #line:sub(-2):match "\r?\n?$")
end

---@param text userdata
---@param records firn.Record[]
---@param first integer
---@param last integer
---@param lines? string[] to add to
---@return string[]
function sample.lines(text, records, first, last, lines)
  lines = lines or {}
  for index = first, last do lines[#lines + 1] = sample.line(text, records[index]) end
  return lines
end

---The record that stands best for the rows of data. Rows of numbers outweigh lines of settings.
---@param records firn.Record[]
---@return firn.Record?
function sample.typical(records)
  local votes, firsts, best = {}, {}, nil
  for _, record in ipairs(records) do
    if record.numbers > 0 then
      local signature = record.classes:gsub("[em]", "n")
      votes[signature] = (votes[signature] or 0) + math.min(record.numbers, 4) ^ 2 / (1 + record.words)
      firsts[signature] = firsts[signature] or record
      if not best or votes[signature] >= votes[best] then best = signature end
    end
  end
  return firsts[best]
end

return sample
