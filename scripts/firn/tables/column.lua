-- Columns: read-only sequences of numbers, or of text.
local check = require "firn.check"
local core = require "firn.core"

local column = {}

---@alias firn.Cell number|string a missing number is NaN

---@class firn.Column
---@field [integer] firn.Cell
---@operator len: integer

---@type fun(value: any): "numbers"|"text"|nil nil for anything but a column
column.kind = core.column_kind

---@type fun(numbers: firn.Column): firn.Column the same values, read as Lua integers
column.integers = core.column_integers

---@type fun(source: firn.Column, positions: integer[]): firn.Column
column.take = core.column_take

---A column of the first cells of a plain list.
---@param cells firn.Cell[]
---@param count integer
---@param what string
---@return firn.Column
function column.from_cells(cells, count, what)
  local made, refused = core.column_new(cells, count)
  if not made then
    local expected = refused == 1 and "a number or a string" or ("a %s, as row 1 is"):format(type(cells[1]))
    check.refuse(("row %d of %s"):format(refused, what), expected, rawget(cells, refused))
  end
  return made
end

---A column with the cells of a user's list.
---@param list firn.Cell[]|firn.Column
---@param what? string such as "column 'T'"
---@return firn.Column
function column.new(list, what)
  if column.kind(list) then return list end
  what = what or "the column"
  local count = check.length(list, what)
  if not getmetatable(list) then return column.from_cells(list, count, what) end
  local cells = {}
  for i = 1, count do
    cells[i] = check.item(list, i, what)
    if cells[i] == nil then break end
  end
  return column.from_cells(cells, count, what)
end

return column
