-- Finds the names and units among the lines above a file's first row.
local core = require "firn.core"
local quantities = require "firn.reading.quantities"
local sample = require "firn.reading.sample"
local splitting = require "firn.reading.splitting"
local units = require "firn.reading.units"

local header = {}

local MOST_LINES_SEARCHED = 100
local MOST_CAPTION_LINES = 4

---@class firn.Body what is known of the rows
---@field text userdata
---@field dialect firn.Dialect
---@field records firn.Record[]
---@field first integer the index of the first typical row
---@field kinds string for each column: n numbers, t text, - empty

---@class firn.HeaderLine
---@field index integer among the records
---@field cells string[]
---@field filled integer
---@field is_comment boolean
---@field is_units boolean
---@field is_familiar boolean whether it names a quantity, or gives a name its unit

---@class firn.Header
---@field names string[]
---@field units string[]
---@field captions string[][] further lines above or below the names
---@field first integer the index of its first record
---@field last integer and of its last
---@field is_comment boolean

---@param cells string[]
---@return { filled: integer, last: integer, numbers: integer, units: integer, fields: integer, spaced: integer,
---  familiar: integer }
local function census(cells)
  local found = { filled = 0, last = 0, numbers = 0, units = 0, fields = 0, spaced = 0, familiar = 0 }
  for i, cell in ipairs(cells) do
    local shape = core.cell_shape(cell)
    if shape ~= "e" and shape ~= "m" and not cell:find "^[-=_:*+ ]+$" then
      found.filled, found.last = found.filled + 1, i
      local kind = shape ~= "w" and "numbers" or i > 1 and cell == "T" and "neutral"
        or cell ~= "T" and units.is_unit(cell) and "units" or quantities.is_field_label(cell) and "fields"
        or quantities.is_familiar(cell) and "familiar"
      found[kind or "other"] = (found[kind or "other"] or 0) + 1
      found.spaced = found.spaced + (cell:find " " and 1 or 0)
    end
  end
  return found
end

---Whether cells can head the columns. A title has one cell, and a setting has a number or a colon.
---@param cells string[]
---@param kinds string
---@param exactly boolean
---@return table? census
local function heads(cells, kinds, exactly)
  local width = #kinds:match "^(.*[^-])"
  if exactly and (#cells < width or #cells > #kinds and table.concat(cells, "", #kinds + 1) ~= "") then
    return nil
  end
  local found = census(cells)
  if found.filled == 0 or found.last == 1 and width > 1 or cells[1]:find "[:=]$" then return nil end
  local numbered = exactly and found.filled == width and core.cell_shape(cells[1]) == "w"
    and kinds:find "^n" and (width > 2 or cells[1] == "T")
  if found.numbers > 0 and not numbered then return nil end
  local convincing = found.familiar > 0 or found.fields == found.filled or found.spaced == 0
    or #cells == width - 1 and kinds:find "^t"
  return (exactly or convincing) and found or nil
end

---@param body firn.Body
---@param index integer
---@return firn.HeaderLine?
local function header_line(body, index)
  local record, delimiter = body.records[index], body.dialect.delimiter
  local line = sample.line(body.text, record)
  local is_comment = not record.shape or line:find "^;%s*[^;]*$" ~= nil and delimiter ~= ";"
  local ways = splitting.ways(is_comment and splitting.uncomment(line:gsub("^;", "#")) or line, delimiter)
  if record.shape and line:find "^#" then ways[#ways + 1] = splitting.cells(line, delimiter) end
  if is_comment then ways[#ways + 1] = splitting.cells(line, delimiter) end -- "#" may be a name
  for _, exactly in ipairs { true, false } do
    for i, cells in ipairs(ways) do
      local loose = i == 1 and delimiter:find "[^ ]" or i == #ways - 2 and not delimiter:find "[^ ]"
      local found = (exactly or loose and not is_comment) and heads(cells, body.kinds, exactly)
      if found and not (found.numbers > 0 and is_comment and found.familiar == 0) then
        return {
          index = index, cells = cells, filled = found.filled, is_comment = is_comment, loose = not exactly,
          is_units = found.units > 0 and 2 * (found.units + (found.neutral or 0)) >= found.filled
            and found.familiar == 0,
          is_familiar = found.familiar > 0, has_numbers = found.numbers > 0,
        }
      end
    end
  end
end

---@param line firn.HeaderLine
---@return integer
local function merit(line)
  return (line.is_familiar and 8 or 0) + (line.is_units and 0 or 4) + (line.is_comment and 0 or 9)
    - (line.has_numbers and 2 or 0) - (line.loose and 1 or 0)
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
    if line and (line.is_familiar or not distant) then
      lines[index] = line
      local rivals = best and (line.filled >= best.filled or line.is_familiar and not best.is_familiar)
      if not best or rivals and merit(line) > merit(best) then best = line end
    elseif record.shape and sample.line(body.text, record):find "[%w\x80-\xFF]" then
      if best and not best.is_comment then break end
      distant = distant or record.classes:find "^e*w" ~= nil
    end
  end
  return lines, best
end

---Comments such as "# column 2: C (J/K)".
---@param body firn.Body
---@return firn.Header?
local function listed_names(body)
  local names, count = {}, 0
  for index = math.max(1, body.first - MOST_LINES_SEARCHED), body.first - 1 do
    local line = sample.line(body.text, body.records[index])
    local number, name = line:match "^[#%%!/ ]*[Cc]ol%a*%.? ?#?(%d%d?%d?) ?[:=.)-]? +(.+)"
    if number and not names[tonumber(number)] then names[tonumber(number)], count = core.trim(name), count + 1 end
  end
  if count ~= #body.kinds or #names ~= count then return nil end
  return { names = names, units = {}, captions = {}, first = body.first, last = body.first - 1, is_comment = true }
end

---@param body firn.Body
---@return firn.Header?
function header.find(body)
  local lines, names = candidates(body)
  if not names or names.is_comment then
    local listed = listed_names(body)
    if listed or not names then return listed end
  end
  local found = {
    names = names.cells, units = {}, captions = {}, first = names.index, last = names.index,
    is_comment = names.is_comment, is_familiar = names.is_familiar,
  }
  for index = names.index + 1, math.min(names.index + MOST_CAPTION_LINES, body.first - 1) do
    local line = lines[index]
    if line and line.is_units and not found.units[1] then
      found.units, found.last = line.cells, index
    elseif line and not line.has_numbers and line.is_comment == names.is_comment then
      found.captions[#found.captions + 1], found.last = line.cells, index
    elseif body.records[index].shape and sample.line(body.text, body.records[index]):find "%w" then
      break
    end
  end
  local above = lines[names.index - 1]
  if above and above.is_units and not found.units[1] then
    found.units, found.first = above.cells, above.index
  elseif above and above.filled > 1 and #body.kinds > 2 and not above.has_numbers then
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
  return line ~= nil and line.is_familiar and not (line.is_comment or line.has_numbers or line.loose)
end

return header
