-- JSON to a table: what firn writes, an object of lists, or a list of rows. dkjson reads the values. Outer
-- objects and lists are walked here, to keep their names in order and to put numbers straight into columns.
local check = require "firn.check"
local column = require "firn.tables.column"
local core = require "firn.core"
local dkjson = require "dkjson"
local errors = require "firn.errors"
local name_columns = require "firn.reading.columns".name
local progress = require "firn.progress"

local json = {}

local NAN = 0 / 0
local DEEPEST_WALK = 2
local PYTHON_NUMBERS = { NaN = NAN, Infinity = math.huge, ["-Infinity"] = -math.huge }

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

---@class firn.JsonReader
---@field text string
---@field position integer
---@field options firn.SheetOptions
---@field report firn.ReadReport
---@field bar firn.ProgressBar
---@field keys table<table, string[]> of each object, in order
---@field lists table<string, string[]> those lists, each once, since rows mostly have the same names
local Reader = {}
Reader.__index = Reader

---Steps over spaces, and over the character if it comes next.
---@param character string "" for the end of the text
---@return boolean
function Reader:take(character)
  local position, found = self.text:match("^[ \t\r\n]*()(.?)", self.position)
  self.position = found == character and position + #found or position
  return found == character
end

---@param expected string
function Reader:refuse(expected)
  local line = select(2, self.text:sub(1, self.position):gsub("\n", "")) + 1
  self.report:refuse("it is not valid JSON: expected %s on line %d", expected, line)
end

---@return string
function Reader:name()
  local name, after = self.text:match('^[ \t\r\n]*"([^"\\]*)":()', self.position)
  self.position = after or self.position
  name = name or self:value(math.maxinteger)
  return type(name) == "string" and (after or self:take ":") and name or self:refuse "a name and a colon"
end

---@param depth integer
---@return table
function Reader:object(depth)
  local object, keys = {}, {}
  self.bar:update(self.position / #self.text)
  if not self:take "}" then
    repeat
      local key = self:name()
      if object[key] ~= nil then self.report:refuse("the name %s stands twice in one object", errors.describe(key)) end
      keys[#keys + 1] = key
      object[key] = self:value(key == "meta" and depth == 0 and math.maxinteger or depth + 1)
    until not self:take ","
    if not self:take "}" then self:refuse "a comma or '}'" end
  end
  local id = #keys .. table.concat(keys, "\0")
  self.keys[object], self.lists[id] = self.lists[id] or keys, self.lists[id] or keys
  return object
end

---@param depth integer
---@return table|firn.Column
function Reader:list(depth)
  self.bar:update(self.position / #self.text)
  local numbers, after = core.json_numbers(self.text, self.position)
  self.position = after or self.position
  local list = {}
  if numbers or self:take "]" then return numbers or list end
  repeat list[#list + 1] = self:value(depth + 1) until not self:take ","
  if not self:take "]" then self:refuse "a comma or ']'" end
  return list
end

---@param depth integer
---@return any
function Reader:value(depth)
  local digits, stop = self.text:match("^[ \t\r\n]*(%-?%d[%d.eE+-]*)()", self.position)
  local number = digits and tonumber(digits)
  if number then
    self.position = stop
    return number
  end
  if depth <= DEEPEST_WALK then
    if self:take "{" then return self:object(depth) end
    if self:take "[" then return self:list(depth) end
  end
  local plain, after = self.text:match('^[ \t\r\n]*"([^"\\]*)"()', self.position)
  if not plain then
    plain, after = self.text:match("^[ \t\r\n]*(%-?[NI]%a+)()", self.position)
    plain = PYTHON_NUMBERS[plain]
  end
  if not plain then plain, after = decode(self.text, self.position) end
  if plain == nil then self.report:refuse("it is not valid JSON: %s", after) end
  self.position = after
  return plain
end

---@param value any
---@return boolean
local function is_list(value)
  return column.kind(value) ~= nil or type(value) == "table" and (value[1] ~= nil or next(value) == nil)
end

---As in other files, quotes mark text unless the column has bare numbers too.
---@param list any[]|firn.Column
---@param count integer
---@param name string
---@return firn.SheetColumn
function Reader:column(list, count, name)
  local source, as_text = { title = name, name = name, captions = {}, cells = list }, false
  for _, wanted in ipairs(self.options.text or {}) do as_text = as_text or wanted == name end
  if column.kind(list) and not as_text then return source end
  local bare, quoted, words, strings, cells = 0, 0, 0, 0, {}
  for i = 1, count do
    local cell = list[i]
    if type(cell) == "table" or type(cell) == "userdata" then
      self.report:refuse("row %d of column %s holds a list or an object", i, errors.describe(name))
    elseif type(cell) == "number" or cell == nil then
      cells[i], bare = cell or NAN, bare + (cell and cell == cell and 1 or 0)
    else
      local shape = core.cell_shape(tostring(cell))
      cells[i], strings = tostring(cell), strings + 1
      words, quoted = words + (shape == "w" and 1 or 0), quoted + (shape:find "[emw]" and 0 or 1)
    end
  end
  local is_numeric = strings == 0 or (bare > 0 or self.options.ignore_quotes) and bare + quoted >= words
  as_text = as_text or not is_numeric
  for i, cell in ipairs(cells) do
    if type(cell) == "number" then
      cells[i] = as_text and (cell == cell and core.number_text(cell) or "") or cell
    elseif not as_text and core.cell_shape(cell):find "[wb]" then -- 1,234 may mean either
      source.unreadable = source.unreadable or { count = 0, place = "row " .. i, text = cell }
      source.unreadable.count, cells[i] = source.unreadable.count + 1, NAN
    elseif not as_text then
      cells[i] = core.cell_number(cell)
    end
  end
  source.cells = column.from_cells(cells, count, name)
  return source
end

---@param rows any[] objects, or lists
---@param names? string[] of the lists' cells
---@return firn.SheetColumn[]
function Reader:columns_of_rows(rows, names)
  local keys, cells, columns = {}, {}, {}
  for i, row in ipairs(rows) do
    if type(row) ~= "table" and not column.kind(row) then self.report:refuse("row %d is no object or list", i) end
    local own = self.keys[row] or not is_list(row) and check.sorted_keys(row)
    for j = 1, #(own or row) do
      local key = own and own[j] or j
      if not cells[key] then keys[#keys + 1], cells[key] = key, {} end
      cells[key][i] = row[key]
    end
  end
  if #keys * #rows > 8 * #self.text + 1e7 then self.report:refuse "its rows have too few names in common" end
  for i, key in ipairs(keys) do
    local name = type(key) == "string" and key or names and names[key]
    columns[i] = self:column(cells[key], #rows, type(name) ~= "table" and name and tostring(name) or "")
  end
  return columns
end

---pandas writes a column as an object from the rows' numbers to their cells.
---@param value any
---@return any[]|firn.Column|nil
function Reader:cells_in(value)
  if is_list(value) then return value end
  local cells = {}
  for i, key in ipairs(self.keys[value] or {}) do
    if not key:find "^%d+$" then return nil end
    cells[i] = value[key]
  end
  return cells[1] ~= nil and cells or nil
end

---@param object table
---@return firn.SheetColumn[]
function Reader:columns_of_lists(object)
  local columns = {}
  for _, name in ipairs(self.keys[object]) do
    local cells = self:cells_in(object[name])
    if not cells then
      self.report:warn("%s is left out: it is no list", errors.describe(name))
    elseif columns[1] and #cells ~= #columns[1].cells then
      self.report:refuse("the lists %s and %s differ in length", errors.describe(columns[1].title),
        errors.describe(name))
    else
      columns[#columns + 1] = self:column(cells, #cells, name)
    end
  end
  return columns
end

---@param top any
---@return firn.SheetColumn[]
function Reader:columns(top)
  if not self.keys[top] then return type(top) == "table" and self:columns_of_rows(top) or {} end
  local data = top.data
  if self.keys[data] then return self:columns_of_lists(data) end
  if type(data) == "table" and (type(data[1]) == "table" or column.kind(data[1])) then
    return self:columns_of_rows(data, is_list(top.columns) and top.columns or nil)
  end
  return self:columns_of_lists(top)
end

---Several values in a row, as JSON Lines has them, count as a list.
---@param text firn.Text
---@param options firn.SheetOptions
---@param report firn.ReadReport
---@return firn.Sheet
function json.read(text, options, report)
  local bar <close> = progress.start "reading"
  local reader, found = setmetatable({
    text = core.text_slice(text, 1, #text + 1), position = 1, options = options, report = report, bar = bar,
    keys = {}, lists = {},
  }, Reader), {}
  while reader:take "/" do reader.position = reader.text:match("^[^\n]*()", reader.position) end
  repeat found[#found + 1] = reader:value(0) until reader:take ""
  local top = found[2] == nil and found[1] or found
  local columns = reader:columns(top)
  if not columns[1] then report:refuse "it holds no table: neither an object of lists nor a list of rows" end
  name_columns(columns)
  local meta = reader.keys[top] and top.firn and type(top.meta) == "table" and top.meta or nil
  return { columns = columns, preamble = {}, remarks = {}, header_lines = {}, meta = meta }
end

return json
