-- Tries one line as a header's names or units, and tells it from a title or a setting.
local core = require "firn.core"
local quantities = require "firn.reading.names.quantities"
local sample = require "firn.reading.delimited.sample"
local splitting = require "firn.reading.delimited.splitting"
local units = require "firn.reading.names.units"
local vocabulary = require "firn.reading.names.vocabulary"

---@class firn.HeaderLine
---@field index integer among the records
---@field cells string[]
---@field filled integer
---@field familiar integer cells that name a quantity, or give a name its unit
---@field is_comment boolean
---@field is_units boolean
---@field is_loose boolean whether it has more cells than the rows, or fewer
---@field has_numbers boolean

---@param cell string
---@return string? sort
local function sort_of(cell)
  if core.cell_shape(cell) ~= "w" then return "numbers" end
  if cell == "T" then return "neutral" end
  return units.is_unit(cell) and "units" or quantities.is_field_label(cell) and "fields"
    or quantities.is_familiar(cell) and "familiar" or nil
end

---Counts the cells of each sort. "T" is tesla among units, and a name elsewhere.
---@param cells string[]
---@return table<string, integer>
local function census(cells)
  local found = { filled = 0, last = 0, numbers = 0, units = 0, neutral = 0, fields = 0, familiar = 0, spaced = 0 }
  for i, cell in ipairs(cells) do
    if not (core.cell_shape(cell):find "[em]" or cell:find "^[-=_:*+ ]+$") then
      local sort = sort_of(cell)
      if sort then found[sort] = found[sort] + 1 end
      found.filled, found.last = found.filled + 1, i
      found.spaced = found.spaced + (cell:find " " and 1 or 0)
    end
  end
  local side = found.units > 0 and found.familiar == 0 and "units" or "familiar"
  found[side] = found[side] + found.neutral
  return found
end

---@param line string
---@return boolean
local function is_sentence(line)
  if line:find "[\t,;|]" then return false end
  for word in line:lower():gmatch "%S+" do
    if vocabulary.connective(word) then return true end
  end
  return false
end

---Whether cells can head the columns. A title has one cell, and a setting has a number or a colon.
---@param cells string[]
---@param kinds string
---@param exactly boolean
---@return table? census
local function heads(cells, kinds, exactly)
  local width = sample.width(kinds)
  if exactly and (#cells < width or #cells > #kinds and table.concat(cells, "", #kinds + 1) ~= "") then
    return nil
  end
  local found = census(cells)
  if found.filled == 0 or cells[1]:find "[:=]$" or cells[1]:find "^@" then return nil end
  if found.last == 1 and width > 1 and found.units + found.fields == 0 then return nil end
  local numbered = exactly and found.filled == width and core.cell_shape(cells[1]) == "w"
    and kinds:find "^n" and (width > 2 or cells[1] == "T")
  local has_notes_beside = found.familiar > 1 and table.concat(cells, "\n"):find "^[^\n]+\n[^\n].-\n\n"
  if found.numbers > 0 and not (numbered or has_notes_beside) then return nil end
  local convincing = found.familiar > 0 or found.spaced == 0 and #cells <= width + 1
    or found.fields == found.filled or #cells == width - 1 and kinds:find "^t"
  return (exactly or convincing) and found or nil
end

---@param record firn.Record
---@param line string
---@param delimiter string
---@return string[][] ways to split the line
---@return string[]? loose the one that may differ from the rows in width
---@return boolean is_comment
local function ways_to_split(record, line, delimiter)
  local is_comment = not record.shape or line:find "^;%s*[^;]*$" ~= nil and delimiter ~= ";"
  if not is_comment then
    local ways, loose = splitting.ways(line, delimiter)
    return ways, loose, false
  end
  local ways = splitting.ways(splitting.uncomment((line:gsub("^;", "#"))), delimiter)
  table.insert(ways, line:find "^#[,;]" and 1 or #ways + 1, (splitting.cells(line, delimiter))) -- a column "#"
  return ways, nil, true
end

---@param body firn.Body
---@param index integer
---@return firn.HeaderLine?
return function(body, index)
  local line = sample.line(body.text, body.records[index])
  local ways, loose, is_comment = ways_to_split(body.records[index], line, body.dialect.delimiter)
  for i = 1, #ways + (loose and 1 or 0) do
    local cells = ways[i] or loose
    local found = heads(cells, body.kinds, i <= #ways)
    local is_text = found and (found.numbers > 0 and is_comment and found.familiar == 0
      or found.familiar < 2 and not line:find "[(%[]" and is_sentence(line))
    if found and not is_text then
      return {
        index = index, cells = cells, filled = found.filled, familiar = found.familiar,
        is_comment = is_comment, is_loose = i > #ways, has_numbers = found.numbers > 0,
        is_units = found.units > 0 and 2 * found.units >= found.filled and found.familiar == 0,
      }
    end
  end
end
