-- Reads JSON: what firn writes, an object of lists, or a list of rows. dkjson reads the values; the
-- outer object and its lists are walked here, to keep the columns' order and to be quick.
local column = require "firn.tables.column"
local core = require "firn.core"
local dkjson = require "dkjson"
local errors = require "firn.errors"
local progress = require "firn.progress"

local json = {}

local NAN = 0 / 0
local DEEPEST_WALK = 2

---Undoes the lone surrogates that stand for bytes which are not UTF-8.
---@param value any
---@param depth? integer
---@return any
local function restore(value, depth)
  if type(value) == "string" then
    return (value:gsub("\xED([\xB2\xB3])([\x80-\xBF])", function(high, low)
      return string.char((high:byte() & 3) << 6 | low:byte() & 63)
    end))
  elseif type(value) ~= "table" or (depth or 0) > 100 then
    return value
  end
  local copy = {}
  for key, item in next, value do copy[restore(key)] = restore(item, (depth or 0) + 1) end
  return copy
end

---@param text string
---@param position integer
---@return any value nil if there is none
---@return integer|string after its end, or what is wrong
local function decode(text, position)
  local finished, value, after, problem = pcall(dkjson.decode, text, position, NAN, nil, nil)
  if not finished and (core.interrupted() or not tostring(value):find "overflow") then error(value, 0) end
  if not finished or problem then return nil, problem or "it is nested too deeply" end
  return restore(value), after
end

---The meta in the opening comments of a .dat file.
---@param lines string[]
---@return table
function json.dat_meta(lines)
  local meta = {}
  for _, line in ipairs(lines) do
    local key, after = line:match "^# ([A-Za-z0-9_]+)()"
    if line:find '^# "' then key, after = decode(line, 3) end
    if key and line:find("^: ", after) then meta[key] = decode(line, after + 2) end
  end
  return meta
end

---@class firn.JsonWalk
---@field text string
---@field position integer
---@field report firn.ReadReport
---@field bar firn.ProgressBar
---@field keys table<table, string[]> of each object, in order
local Walk = {}
Walk.__index = Walk

---Steps over spaces, and over the character if it comes next.
---@param character string a pattern
---@return boolean
function Walk:take(character)
  self.position = self.text:match("^[ \t\r\n]*()", self.position)
  local found = self.text:find("^" .. character, self.position) ~= nil
  self.position = self.position + (found and 1 or 0)
  return found
end

---@param expected string
function Walk:refuse(expected)
  local line = select(2, self.text:sub(1, self.position):gsub("\n", "")) + 1
  self.report:refuse("it is not valid JSON: expected %s on line %d", expected, line)
end

---@param depth integer
---@return table
function Walk:object(depth)
  local object, keys = {}, {}
  self.keys[object] = depth < DEEPEST_WALK and keys or nil
  if self:take "}" then return object end
  repeat
    local key = self:value(math.maxinteger)
    if type(key) ~= "string" or not self:take ":" then self:refuse "a name and a colon" end
    if object[key] ~= nil then self.report:refuse("the name %s stands twice in one object", errors.describe(key)) end
    keys[#keys + 1] = key
    object[key] = self:value(key == "meta" and depth == 0 and math.maxinteger or depth + 1)
  until not self:take ","
  return self:take "}" and object or self:refuse "a comma or '}'"
end

---@param depth integer
---@return table|firn.Column
function Walk:list(depth)
  local numbers, after = core.json_numbers(self.text, self.position)
  self.position = after or self.position
  local list = {}
  if numbers or self:take "%]" then return numbers or list end
  repeat list[#list + 1] = self:value(depth + 1) until not self:take ","
  return self:take "%]" and list or self:refuse "a comma or ']'"
end

---@param depth integer
---@return any
function Walk:value(depth)
  self.bar:update(self.position / #self.text)
  if depth <= DEEPEST_WALK then
    if self:take "{" then return self:object(depth) end
    if self:take "%[" then return self:list(depth) end
  end
  local plain, after = self.text:match('^[ \t\r\n]*"([^"\\]*)"()', self.position)
  if not plain then plain, after = NAN, self.text:match("^[ \t\r\n]*NaN()", self.position) end
  if not after then plain, after = decode(self.text, self.position) end
  if plain == nil then self.report:refuse("it is not valid JSON: %s", after) end
  self.position = after
  return plain
end

---@param value any
---@return boolean
function Walk:is_list(value)
  return column.kind(value) ~= nil or type(value) == "table" and (value[1] ~= nil or next(value) == nil)
end

---A column of text if any cell is text, else one of numbers. True and false count as text.
---@param cells any[]|firn.Column
---@param count integer
---@param name string
---@return firn.SheetColumn
function Walk:column(cells, count, name)
  local source = { title = name, captions = {}, cells = cells }
  if column.kind(cells) then return source end
  local has_text = false
  for i = 1, count do
    local kind = type(cells[i])
    if kind == "table" or kind == "userdata" then
      self.report:refuse("row %d of column %s holds a list or an object", i, errors.describe(name))
    end
    has_text = has_text or kind == "string" or kind == "boolean"
  end
  for i = 1, count do
    local cell = cells[i] == nil and NAN or cells[i]
    cells[i] = not has_text and cell or cell ~= cell and "" or math.type(cell) and core.number_text(cell) or tostring(cell)
  end
  source.cells = column.from_cells(cells, count, name)
  return source
end

---@param rows any[] objects, or lists
---@param names? string[] of the lists' cells
---@return firn.SheetColumn[]
function Walk:columns_of_rows(rows, names)
  local keys, cells, columns = {}, {}, {}
  for i, row in ipairs(rows) do
    if type(row) ~= "table" and not column.kind(row) then self.report:refuse("row %d is no object or list", i) end
    local own = self.keys[row] or not self:is_list(row) and require "firn.check".sorted_keys(row)
    for j = 1, #(own or row) do
      local key = own and own[j] or j
      if not cells[key] then keys[#keys + 1], cells[key] = key, {} end
      cells[key][i] = row[key]
    end
  end
  if #keys * #rows > 8 * #self.text + 1e7 then self.report:refuse "its rows have too few names in common" end
  for i, key in ipairs(keys) do
    local name = type(key) == "string" and key or names and names[key]
    columns[i] = self:column(cells[key], #rows, name and tostring(name) or "")
  end
  return columns
end

---@param object table
---@return firn.SheetColumn[]
function Walk:columns_of_lists(object)
  local columns = {}
  for _, name in ipairs(self.keys[object]) do
    local cells = object[name]
    if not self:is_list(cells) then
      self.report:warn("%s is left out: it is no list", errors.describe(name))
    elseif columns[1] and #cells ~= #columns[1].cells then
      self.report:refuse("the lists %s and %s differ in length", errors.describe(columns[1].title), errors.describe(name))
    else
      columns[#columns + 1] = self:column(cells, #cells, name)
    end
  end
  return columns
end

---@param top any
---@return firn.SheetColumn[]
function Walk:columns(top)
  if not self.keys[top] then return type(top) == "table" and self:columns_of_rows(top) or {} end
  local data = top.data
  if self.keys[data] then return self:columns_of_lists(data) end
  if type(data) == "table" and (type(data[1]) == "table" or column.kind(data[1])) then
    return self:columns_of_rows(data, self:is_list(top.columns) and top.columns or nil)
  end
  return self:columns_of_lists(top)
end

---@param text string
---@param report firn.ReadReport
---@return firn.Sheet
function json.read(text, report)
  local bar <close> = progress.start "reading"
  local walk = setmetatable({ text = text, position = 1, report = report, bar = bar, keys = {} }, Walk)
  local values = {} -- more than one in JSON Lines, where each is a row
  repeat values[#values + 1] = walk:value(0) until walk:take "$"
  local top = values[2] == nil and values[1] or values
  local columns = walk:columns(top)
  if not columns[1] then report:refuse "it holds no table: neither an object of lists nor a list of rows" end
  local is_own = walk.keys[top] and top.firn and type(top.meta) == "table"
  return { columns = columns, preamble = {}, remarks = {}, header_lines = {}, meta = is_own and top.meta or nil }
end

return json
