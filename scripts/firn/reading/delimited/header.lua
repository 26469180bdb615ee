-- Finds the names and units among the lines above a file's first row.
local core = require "firn.core"
local header_line = require "firn.reading.delimited.header_line"
local sample = require "firn.reading.delimited.sample"

local header = {}

local MOST_LINES_SEARCHED = 100
local MOST_CAPTION_LINES = 4

---@class firn.Header
---@field names string[]
---@field units string[]
---@field captions string[][] further lines above or below the names
---@field first integer the index of its first record
---@field last integer and of its last
---@field is_comment boolean
---@field is_familiar? boolean whether it names a quantity, or gives a name its unit

---@param line firn.HeaderLine
---@return integer
local function merit(line)
  return math.min(line.familiar, 2) * 8 + (line.is_units and 0 or 4) + (line.is_comment and 0 or 9)
    - (line.has_numbers and 2 or 0) - (line.is_loose and 1 or 0)
end

---A rule, or units that are all "-". Origin's "--" is a missing value.
---@param line string
---@return boolean
local function is_rule(line)
  return line:find "[-=]" ~= nil and not line:find "[%w\x80-\xFF]" and not line:find "%f[-]%-%-%f[^-]"
end

---The lines that could be a header, by index, and the best for the names. Past a line of other text
---only familiar names count, and above a header only the lines that touch it.
---@param body firn.Body
---@return table<integer, firn.HeaderLine>
---@return firn.HeaderLine?
local function candidates(body)
  local lines, best, distant = {}, nil, false
  for index = body.first - 1, math.max(1, body.first - MOST_LINES_SEARCHED), -1 do
    local record, line = body.records[index], header_line(body, index)
    if line and (line.familiar > 0 or line.is_units or not distant) then
      lines[index] = line
      local rivals = best and (line.filled >= best.filled or line.familiar > best.familiar)
      if not best or rivals and merit(line) > merit(best) then best = line end
    elseif record.shape and sample.line(body.text, record):find "[%w\x80-\xFF]" then
      if best and not best.is_comment then break end
      local is_damaged_row = #record.classes == #body.kinds and record.numbers > record.words
      distant = distant or record.classes:find "^e*w" ~= nil and not is_damaged_row
    end
  end
  return lines, best
end

---Comments such as "# column 2: C (J/K)".
---@param body firn.Body
---@return firn.Header?
local function listed_names(body)
  local names, count, last = {}, 0, nil
  for index = math.max(1, body.first - MOST_LINES_SEARCHED), body.first - 1 do
    local line = sample.line(body.text, body.records[index])
    local number, name = line:match "^[#%%!/ ]*[Cc]ol%a*%.? ?#?(%d%d?%d?) ?[:=.)-]? +(.+)"
    if not number then number, name = line:match "^Sig(%d%d?)%s+(.+)" end -- TA Instruments
    number = tonumber(number)
    if number and not names[number] then names[number], count, last = core.trim(name), count + 1, index end
  end
  if count ~= #body.kinds or #names ~= count then return nil end
  return { names = names, units = {}, captions = {}, first = last + 1, last = last, is_comment = true }
end

---@param body firn.Body
---@return firn.Header?
function header.find(body)
  local lines, names = candidates(body)
  local listed = listed_names(body)
  if not names or listed and (names.is_comment or names.index <= listed.last) then return listed end
  local found = {
    names = names.cells, units = {}, captions = {}, first = names.index, last = names.index,
    is_comment = names.is_comment, is_familiar = names.familiar > 0,
  }
  for index = names.index + 1, math.min(names.index + MOST_CAPTION_LINES, body.first - 1) do
    local line, text = lines[index], sample.line(body.text, body.records[index])
    if is_rule(text) then
      found.last = index
    elseif line and line.is_units and not found.units[1] then
      found.units, found.last = line.cells, index
    elseif line and not line.has_numbers and line.is_comment == names.is_comment then
      found.captions[#found.captions + 1], found.last = line.cells, index
    elseif body.records[index].shape and text:find "%w" then
      break
    end
  end
  local above = lines[names.index - 1]
  if above and above.is_units and not found.units[1] then
    found.units, found.first = above.cells, above.index
  elseif above and above.filled > 1 and #body.kinds > 2 and not above.has_numbers
    and above.is_comment == names.is_comment then
    found.captions[#found.captions + 1], found.first = above.cells, above.index
  end
  return found
end

---Whether a record further down is a header with familiar names.
---@param body firn.Body
---@param index integer
---@return boolean
function header.is_familiar(body, index)
  local line = header_line(body, index)
  if not line or line.is_comment or line.has_numbers then return false end
  return line.familiar > (line.is_loose and 1 or 0)
end

return header
