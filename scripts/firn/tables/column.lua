-- Columns: read-only sequences of numbers or of text, and the rows in them that hold a value.
local check = require "firn.check"
local core = require "firn.core"

local column = {}

local ROUNDING = 1e-12
local MISSING = {} -- stands for NaN, which cannot be a key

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

---The value of the column that `wanted` means: itself, or else one that differs by rounding,
---so that 0.3 finds 3 * 0.1.
---@param cells firn.Column
---@param wanted number
---@return number
local function nearest(cells, wanted)
  local best, least = wanted, ROUNDING * math.abs(wanted)
  if math.type(wanted) == "integer" and least >= 0.5 or least == math.huge then return wanted end
  for i = 1, #cells do
    local cell = cells[i]
    if cell == wanted then return wanted end
    if type(cell) == "number" and math.abs(cell - wanted) < least then
      best, least = cell, math.abs(cell - wanted)
    end
  end
  return best
end

---The positions, out of `candidates`, whose cell is one of `values`.
---@param cells firn.Column
---@param values firn.Cell[]
---@param candidates? integer[] all by default
---@return integer[]
function column.matching(cells, values, candidates)
  local wanted = {}
  for _, value in ipairs(values) do
    wanted[value ~= value and MISSING or type(value) == "number" and nearest(cells, value) or value] = true
  end
  local positions = {}
  for i = 1, #(candidates or cells) do
    local position = candidates and candidates[i] or i
    local cell = cells[position]
    if wanted[cell ~= cell and MISSING or cell] then positions[#positions + 1] = position end
  end
  return positions
end

---The positions of each distinct value, in the order of first appearance.
---@param cells firn.Column
---@param candidates? integer[] all by default
---@return integer[][]
function column.groups(cells, candidates)
  local groups, by_value = {}, {}
  for i = 1, #(candidates or cells) do
    local position = candidates and candidates[i] or i
    local cell = cells[position]
    local key = cell ~= cell and MISSING or cell
    local group = by_value[key]
    if not group then
      group = {}
      groups[#groups + 1], by_value[key] = group, group
    end
    group[#group + 1] = position
  end
  return groups
end

return column
