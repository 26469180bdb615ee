-- Numbers that carry their error or unit, as printed tables have them: 1.23(4), 1.23 ± 0.04, 2.5 K.
local column = require "firn.tables.column"
local core = require "firn.core"
local units = require "firn.units"

local annotated = {}

local NAN = 0 / 0
local LONGEST_CELL = 80

---@param text string
---@return number value NaN if there is none
---@return number error
---@return string? unit
local function parse(text)
  if #text > LONGEST_CELL then return NAN, NAN end
  local value, spread = text:gsub("%+/?%-", "±"):match "^(.-)±(.*)$"
  if value then return core.cell_number(value), core.cell_number(spread) end
  local digits, last, exponent = text:match "^([^()]+)%((%d+)%)(.*)$"
  if digits then
    local decimals = #(digits:match "[.,](%d*)" or "")
    return core.cell_number(digits .. exponent), core.cell_number(last .. exponent) / 10 ^ decimals
  end
  local number, unit = text:match "^([%d.,+-]+%f[^%d.,][eE]?[+-]?%d*) *([^%d].*)$"
  if unit and (units.temperature(unit) or units.heat(unit)) then
    return core.cell_number(number), NAN, unit
  end
  return core.cell_number(text), NAN
end

---Turns a column of text into numbers, if it holds nothing else and has one unit at most.
---@param source firn.SheetColumn changed in place
---@return firn.Column? errors
---@return string? unit
function annotated.convert(source)
  local values, spreads, has_error, common = {}, {}, false, nil
  for i, text in ipairs(source.cells) do
    local value, spread, unit = parse(text)
    if value ~= value and core.cell_shape(text) == "w" then return nil end
    if unit and common and unit ~= common then return nil end
    values[i], spreads[i], has_error, common = value, spread, has_error or spread == spread, unit or common
  end
  if not (has_error or common) then return nil end
  source.cells = column.new(values)
  return has_error and column.new(spreads) or nil, common
end

return annotated
