-- Finds the table in JSON: what firn writes, an object of lists, or a list of rows.
local check = require "firn.check"
local column = require "firn.tables.column"
local core = require "firn.core"
local errors = require "firn.errors"
local name_columns = require "firn.reading.naming"
local values = require "firn.reading.json.values"

local NAN = 0 / 0

---@class firn.JsonReader
---@field keys table<table, string[]> of the outer objects, in order
---@field size integer of the text
---@field options firn.ReadOptions
---@field report firn.ReadReport
local Reader = {}
Reader.__index = Reader

---@param value any
---@return boolean
local function is_list(value)
  return column.kind(value) ~= nil or type(value) == "table" and (value[1] ~= nil or next(value) == nil)
end

---As in other files, quotes mark text unless the column has bare numbers too.
---@param cells any[]
---@param count integer
---@param name string
---@return boolean
function Reader:is_numeric(cells, count, name)
  local bare, quoted, words, others = 0, 0, 0, 0
  for i = 1, count do
    local cell = cells[i]
    if type(cell) == "table" or type(cell) == "userdata" then
      self.report:refuse("row %d of column %s holds a list or an object", i, errors.describe(name))
    elseif type(cell) == "number" then
      bare = bare + (cell == cell and 1 or 0)
    elseif cell ~= nil then
      local shape = core.cell_shape(tostring(cell))
      others, words = others + 1, words + (shape == "w" and 1 or 0)
      quoted = quoted + (shape:find "[emw]" and 0 or 1)
    end
  end
  return others == 0 or (bare > 0 or self.options.ignore_quotes) and bare + quoted >= words
end

---@param cells any[]
---@param count integer
---@return table? unreadable
local function make_numbers(cells, count)
  local unreadable
  for i = 1, count do
    if type(cells[i]) ~= "number" then
      local text = cells[i] == nil and "" or tostring(cells[i])
      if core.cell_shape(text):find "[wb]" then -- 1,234 may mean either
        unreadable = unreadable or { count = 0, place = "row " .. i, text = text }
        unreadable.count, text = unreadable.count + 1, ""
      end
      cells[i] = core.cell_number(text)
    end
  end
  return unreadable
end

---@param cells any[]|firn.Column
---@param count integer
---@return string[]
local function as_text(cells, count)
  local texts = {}
  for i = 1, count do
    local cell = cells[i] == nil and NAN or cells[i]
    texts[i] = cell ~= cell and "" or math.type(cell) and core.number_text(cell) or tostring(cell)
  end
  return texts
end

---@param cells any[]|firn.Column
---@param count integer
---@param name string
---@return firn.SheetColumn
function Reader:column(cells, count, name)
  local source, wants_text = { title = name, captions = {}, cells = cells }, false
  for _, wanted in ipairs(self.options.text or {}) do wants_text = wants_text or wanted == name end
  if not (column.kind(cells) or self:is_numeric(cells, count, name)) or wants_text then
    source.cells = column.from_cells(as_text(cells, count), count, name)
  elseif not column.kind(cells) then
    source.unreadable = make_numbers(cells, count)
    source.cells = column.from_cells(cells, count, name)
  end
  return source
end

---@param rows any[] objects, or lists
---@param names? string[] of the lists' cells
---@return firn.SheetColumn[]
function Reader:columns_of_rows(rows, names)
  local keys, cells, columns = {}, {}, {}
  for i, row in ipairs(rows) do
    if type(row) ~= "table" and not column.kind(row) then
      self.report:refuse("row %d is no object or list", i)
    end
    local own = self.keys[row] or not is_list(row) and check.sorted_keys(row)
    for j = 1, #(own or row) do
      local key = own and own[j] or j
      if not cells[key] then keys[#keys + 1], cells[key] = key, {} end
      cells[key][i] = row[key]
    end
  end
  if #keys * #rows > 8 * self.size + 1e7 then self.report:refuse "its rows have too few names in common" end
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

---@param text userdata
---@param options firn.ReadOptions
---@param report firn.ReadReport
---@return firn.Sheet
local function read(text, options, report)
  local top, keys = values.parse(core.text_slice(text, 1, #text + 1), report)
  local reader = setmetatable({ keys = keys, size = #text, options = options, report = report }, Reader)
  local columns = reader:columns(top)
  if not columns[1] then report:refuse "it holds no table: neither an object of lists nor a list of rows" end
  name_columns(columns)
  local meta = keys[top] and top.firn and type(top.meta) == "table" and top.meta or nil
  return { columns = columns, preamble = {}, remarks = {}, header_lines = {}, meta = meta }
end

return { read = read }
