-- Tables: named columns of one length, and what made them. A table's cells never change.
local check = require "firn.check"
local column = require "firn.tables.column"
local core = require "firn.core"
local counted = require "firn.counted"
local errors = require "firn.errors"
local object = require "firn.object"
local suggest = require "firn.suggest"

---@alias firn.Row table<string, firn.Cell>

---@class firn.TableState
---@field names string[] in order
---@field columns firn.Column[] in the same order
---@field by_name table<string, firn.Column>
---@field count integer rows
---@field meta table
---@field handle firn.Table

---@class firn.Table
---@field meta table what made the table
---@field column fun(self: firn.Table, name: string): firn.Column
---@field columns fun(self: firn.Table): string[]
---@field rows fun(self: firn.Table): fun(): firn.Row?
---@field where fun(self: firn.Table, condition: table|fun(row: firn.Row): any): firn.Table
---@field with fun(self: firn.Table, columns: table<string, any>): firn.Table
---@field select fun(self: firn.Table, names: string[]): firn.Table
---@field groups fun(self: firn.Table, name: string): fun(): firn.Cell?, firn.Table?
---@field write fun(self: firn.Table, path: string, options?: { format: string })
---@field [string] firn.Column
---@operator len: integer

local Table
local methods = {}

---A table over existing columns, which are not copied.
---@param names string[]
---@param columns firn.Column[]
---@param meta? table
---@return firn.Table
local function from_columns(names, columns, meta)
  local count = columns[1] and #columns[1] or 0
  local state = { names = {}, columns = {}, by_name = {}, count = count, meta = meta or {} }
  for i, name in ipairs(names) do
    if state.by_name[name] then errors.raise("column %s is named twice", errors.describe(name)) end
    if #columns[i] ~= count then
      errors.raise("columns must have the same length, but %s has %d rows and %s has %d",
        errors.describe(names[1]), count, errors.describe(name), #columns[i])
    end
    state.names[i], state.columns[i], state.by_name[name] = name, columns[i], columns[i]
  end
  state.handle = Table.new(state)
  return state.handle
end

---A copy, so that a change to one table's meta leaves the others alone.
---@param value any
---@param copies? table<table, table>
---@return any
local function copy_meta(value, copies)
  if type(value) ~= "table" or copies and getmetatable(value) then return value end
  copies = copies or {}
  if not copies[value] then
    copies[value] = {}
    for key, item in next, value do copies[value][key] = copy_meta(item, copies) end
  end
  return copies[value]
end

---@param state firn.TableState
---@param positions integer[]
---@return firn.Table
local function take(state, positions)
  local columns = {}
  for i, cells in ipairs(state.columns) do columns[i] = column.take(cells, positions) end
  return from_columns(state.names, columns, copy_meta(state.meta))
end

---@param name string
---@return string
local function column_called(name)
  return "column " .. errors.describe(name)
end

---@type firn.Kind
local any_columns = check.map(function(value) return value end)

---@param state firn.TableState
---@param name string
---@return firn.Column
function methods.column(state, name)
  check.string(name, "the column's name")
  return state.by_name[name] or errors.raise("no %s; %s", column_called(name), suggest(name, state.names))
end

---@param state firn.TableState
---@return string[]
function methods.columns(state)
  return table.move(state.names, 1, #state.names, 1, {})
end

---@param state firn.TableState
---@return fun(): firn.Row?
function methods.rows(state)
  local position = 0
  return function()
    if position == state.count then return nil end
    position = position + 1
    return core.table_row(state.names, state.columns, position)
  end
end

---What a user's function returns for each row.
---@param state firn.TableState
---@param callback fun(row: firn.Row): any
---@param what string
---@return any[]
local function map_rows(state, callback, what)
  local results, names, columns, row = {}, state.names, state.columns, core.table_row
  errors.callback(what, function()
    for position = 1, state.count do results[position] = callback(row(names, columns, position)) end
  end)
  return results
end

---@param state firn.TableState
---@param condition table<string, firn.Cell|firn.Cell[]>
---@return integer[]? positions nil if there is no condition
local function positions_matching(state, condition)
  local positions
  for _, name in ipairs(check.sorted_keys(condition)) do
    local cells, wanted = methods.column(state, name), condition[name]
    local what = "the value wanted in " .. column_called(name)
    local listed = check.is_plain_table(wanted) or column.kind(wanted)
    local values = listed and check.list(check.cell)(wanted, what) or { check.cell(wanted, what) }
    for _, value in ipairs(column.kind(cells) == "numbers" and values or {}) do
      if type(value) ~= "number" then check.refuse(what, "a number", value) end
    end
    positions = column.matching(cells, values, positions)
  end
  return positions
end

---@param state firn.TableState
---@param condition table<string, firn.Cell|firn.Cell[]>|fun(row: firn.Row): any
---@return firn.Table
function methods.where(state, condition)
  if check.is_plain_table(condition) then
    local positions = positions_matching(state, any_columns(condition, "the condition's values"))
    return positions and take(state, positions) or methods.with(state, {})
  elseif type(condition) ~= "function" then
    check.refuse("the condition", "a table of values by column, or a function of a row", condition)
  end
  local keeps, positions = map_rows(state, condition, "the condition"), {}
  for position = 1, state.count do
    if keeps[position] then positions[#positions + 1] = position end
  end
  return take(state, positions)
end

---@param state firn.TableState
---@param source any a function of a row, a list, or one value for all rows
---@param what string
---@return firn.Column
local function new_column(state, source, what)
  if type(source) == "function" then
    return column.from_cells(map_rows(state, source, "the function for " .. what), state.count, what)
  elseif type(source) == "number" or type(source) == "string" then
    local cells = {}
    for position = 1, state.count do cells[position] = source end
    return column.new(cells)
  elseif not (check.is_plain_table(source) or column.kind(source)) then
    check.refuse(what, "a function of a row, a list, a number or a string", source)
  end
  local made = column.new(source, what)
  if #made ~= state.count and state.names[1] then
    errors.raise("%s must have %d rows, as the table has, got %d", what, state.count, #made)
  end
  return made
end

---@param state firn.TableState
---@param sources table<string, any>
---@return firn.Table
function methods.with(state, sources)
  sources = any_columns(sources, "the new columns")
  local names, columns, meta = methods.columns(state), {}, copy_meta(state.meta)
  for _, name in ipairs(check.sorted_keys(sources)) do
    if not state.by_name[name] then names[#names + 1] = check.name(name, "a column's name") end
    if type(meta.labels) == "table" and not getmetatable(meta.labels) then meta.labels[name] = nil end
  end
  for i, name in ipairs(names) do
    columns[i] = sources[name] == nil and state.columns[i]
      or new_column(state, sources[name], column_called(name))
  end
  return from_columns(names, columns, meta)
end

---@param state firn.TableState
---@param names string[]
---@return firn.Table
function methods.select(state, names)
  names = check.list(check.string, 1)(names, "the columns to select")
  local columns = {}
  for i, name in ipairs(names) do columns[i] = methods.column(state, name) end
  return from_columns(names, columns, copy_meta(state.meta))
end

---@param state firn.TableState
---@param name string
---@return fun(): firn.Cell?, firn.Table?
function methods.groups(state, name)
  local cells = methods.column(state, name)
  local groups, done = column.groups(cells), 0
  return function()
    if done == #groups then return nil end
    done = done + 1
    return cells[groups[done][1]], take(state, groups[done])
  end
end

---@param state firn.TableState
---@param path string
---@param options? { format: string }
function methods.write(state, path, options)
  require "firn.formats.registry".write(state.handle, path, options)
end

-- What `print` shows

local ROWS_AT_EACH_END = 5
local ROWS_SHOWN_WHOLE = 20
local WIDEST_CELL = 32
local WIDEST_LINE = 160

local ACCURACY = {
  exact = "exact",
  sampled = "sampled, with standard errors in the _err columns",
  approximation = "an approximation",
}

---@param text string
---@return integer
local function width_of(text)
  return utf8.len(text) or #text
end

---@param cell firn.Cell
---@return string
local function show(cell)
  if cell ~= cell then return "NaN" end
  if math.type(cell) == "integer" then return tostring(cell) end
  if math.type(cell) then return (("%.6g"):format(cell):gsub(",", ".")) end
  local text = cell:gsub("[\0-\31\127]", function(c) return "\\" .. c:byte() end)
  if width_of(text) <= WIDEST_CELL then return text end
  return text:sub(1, (utf8.len(text) and utf8.offset(text, WIDEST_CELL - 2) or WIDEST_CELL - 2) - 1) .. "..."
end

---Says what made the table and how far to trust it.
---@param meta table
---@return string?
local function origin(meta)
  local parts = {}
  ---@param format string
  ---@param value any
  local function add(format, value)
    if type(value) == "string" then parts[#parts + 1] = format:format(value) end
  end
  add("%s", meta.lattice)
  add(meta.dilution and "%s" or meta.ion and "ion %s" or "method %s", meta.dilution or meta.ion or meta.method)
  add("%s", ACCURACY[meta.accuracy])
  add("per %s", meta.per)
  add("from %s", meta.source)
  add("C in %s", meta.unit)
  add("%s", meta.basis)
  return parts[1] and table.concat(parts, "; ")
end

---@param count integer
---@return (integer|false)[] positions false marks the gap
local function rows_shown(count)
  local positions = {}
  local cut = count > ROWS_SHOWN_WHOLE
  for i = 1, cut and ROWS_AT_EACH_END or count do positions[i] = i end
  if cut then
    positions[#positions + 1] = false
    for i = count - ROWS_AT_EACH_END + 1, count do positions[#positions + 1] = i end
  end
  return positions
end

---A column's name and cells, aligned on the right.
---@param name string
---@param cells firn.Column
---@param positions (integer|false)[]
---@return string[]
local function aligned(name, cells, positions)
  local texts, widest = { show(name) }, 0
  for i, position in ipairs(positions) do texts[i + 1] = position and show(cells[position]) or "..." end
  for _, text in ipairs(texts) do widest = math.max(widest, width_of(text)) end
  for i, text in ipairs(texts) do texts[i] = (" "):rep(widest + 2 - width_of(text)) .. text end
  return texts
end

---The table's size and origin, then its first and last rows.
---@param state firn.TableState
---@return string
local function display(state)
  local size = ("table of %s and %s"):format(counted(state.count, "row"), counted(#state.names, "column"))
  local heading = { size, origin(state.meta) }
  local positions, lines = rows_shown(state.count), {}
  for i, name in ipairs(state.names) do
    if lines[1] and width_of(lines[1]) > WIDEST_LINE then
      lines[#lines + 1] = ("  and %s: see :columns()"):format(counted(#state.names - i + 1, "more column"))
      break
    end
    for line, text in ipairs(aligned(name, state.columns[i], positions)) do
      lines[line] = (lines[line] or "") .. text
    end
  end
  return table.concat(table.move(lines, 1, #lines, #heading + 1, heading), "\n")
end

Table = object.class {
  name = "table",
  methods = methods,
  field = function(state, key)
    if key == "meta" then return state.meta end
    return state.by_name[key]
  end,
  metamethods = {
    __len = function(state) return state.count end,
    __tostring = display,
  },
}

---Makes a table from lists of numbers or text. The columns are sorted by name.
---@param lists table<string, firn.Cell[]|firn.Column>
---@return firn.Table
local function new_table(lists)
  lists = any_columns(lists, "the columns")
  local names, columns = check.sorted_keys(lists), {}
  for i, name in ipairs(names) do
    columns[i] = column.new(lists[name], column_called(check.name(name, "a column's name")))
  end
  return from_columns(names, columns)
end

return { table = new_table, Table = Table, from_columns = from_columns, take = take }
