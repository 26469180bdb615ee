-- Tries one line as a header's names or units, and tells it from a title or a setting.
local core = require "firn.core"
local field_labels = require "firn.reading.names.field_labels"
local quantities = require "firn.reading.names.quantities"
local sample = require "firn.reading.delimited.sample"
local splitting = require "firn.reading.delimited.splitting"
local units = require "firn.units"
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
  return units.is_unit(cell) and "units" or field_labels.is_label(cell) and "fields"
    or quantities.is_familiar(cell) and "familiar" or nil
end

---Counts the cells of each sort. "T" is tesla among units, and a name elsewhere.
---@param cells string[]
---@return table<string, integer>
local function census(cells)
  local found = { filled = 0, last = 0, spaced = 0 }
  for _, sort in ipairs { "numbers", "neutral", "units", "fields", "familiar" } do found[sort] = 0 end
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

---Numbers that serve as names are round, and the name before them is no number with a blemish.
---@param cells string[]
---@return boolean
local function is_damaged_row(cells)
  return cells[1]:find "%d[.,]%d" ~= nil or table.concat(cells, " "):find "[.,]%d%d%d%d" ~= nil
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
    and kinds:find "^n"
    and (cells[1] == "T" or width > 2 and (found.familiar > 0 or not is_damaged_row(cells)))
  local has_notes_beside = found.familiar > 1 and table.concat(cells, "\n"):find "^[^\n]+\n[^\n].-\n\n"
  if found.numbers > 0 and not (numbered or has_notes_beside) then return nil end
  local convincing = found.familiar > 0 or found.spaced == 0 and #cells <= width + 1
    or found.fields == found.filled or #cells == width - 1 and kinds:find "^t"
  return (exactly or convincing) and found or nil
end

---Whether a line is prose: "Heat capacity of our crystal", or "C vs T".
---@param line string
---@param cells string[]
---@param familiar integer
---@return boolean
local function is_sentence(line, cells, familiar)
  if line:find "[\t,;|]" then return false end
  for _, cell in ipairs(cells) do
    if vocabulary.connective(cell:lower():match "^(%a+)%.?$" or "") then return true end
  end
  for word in (familiar < 2 and not line:find "[(%[]" and line:lower() or ""):gmatch "%S+" do
    if vocabulary.connective(word) then return true end
  end
  return false
end

---Whether the first column counts the rows.
---@param body firn.Body
---@return boolean
local function is_numbered(body)
  local first, second = body.records[body.first], body.records[body.first + 1]
  local number = second and sample.line(body.text, first):match "^%s*([01])%s"
  return number ~= nil and sample.line(body.text, second):find("^%s*" .. number + 1 .. "%s") ~= nil
end

---Blanks cannot show that each field heads two columns, a T and a C.
---@param cells string[]
---@return string[]
local function over_pairs(cells)
  local spread = {}
  for i, cell in ipairs(cells) do
    if not field_labels.is_label(cell) then return {} end
    spread[2 * i - 1], spread[2 * i] = "", cell
  end
  return spread
end

---@param body firn.Body
---@param line string
---@param is_comment boolean
---@return string[][] ways to split the line
---@return string[] loose the one that may differ from the rows in width
local function ways_to_split(body, line, is_comment)
  local delimiter = body.dialect.delimiter
  local ways, loose = splitting.ways(is_comment and splitting.uncomment(line) or line, delimiter)
  if delimiter == "" and #body.kinds > 2 then ways[#ways + 1] = over_pairs(ways[#ways - 1]) end
  if line:find "^#[,;]" then -- a column called "#"
    table.insert(ways, 1, (splitting.cells(line, delimiter)))
  elseif line:find "^#%s" and is_numbered(body) then
    for i = 1, #ways do ways[#ways + 1] = { "#", table.unpack(ways[i]) } end
  end
  return ways, loose
end

---@param body firn.Body
---@param index integer
---@return firn.HeaderLine?
return function(body, index)
  local record = body.records[index]
  local line = sample.line(body.text, record)
  local is_comment = not record.shape or line:find "^;[^;]*$" ~= nil and body.dialect.delimiter ~= ";"
  local ways, loose = ways_to_split(body, line, is_comment)
  for i = 1, #ways + 1 do
    local cells, is_loose = ways[i] or loose, i > #ways
    local found = heads(cells, body.kinds, not is_loose)
    local is_remark = found and is_comment
      and (found.numbers > 0 and found.familiar == 0 or is_loose and found.familiar < math.max(#cells, 2))
    if found and not is_remark and not is_sentence(line, cells, found.familiar) then
      return {
        index = index, cells = cells, filled = found.filled, familiar = found.familiar,
        is_comment = is_comment, is_loose = is_loose, has_numbers = found.numbers > 0,
        is_units = found.units > 0 and 2 * found.units >= found.filled and found.familiar == 0,
      }
    end
  end
end
