-- Writes the rows of a table in a format's style.
local column = require "firn.tables.column"
local core = require "firn.core"
local errors = require "firn.errors"
local progress = require "firn.progress"

local rows = {}

local CELLS_AT_ONCE = 4096

---@class firn.RowStyle
---@field before? string starts a row
---@field between string
---@field after? string ends a row
---@field missing? string
---@field infinity? string
---@field minus_infinity? string
---@field text fun(cell: string): string
---@field number? fun(cell: number): string slower than the default, the shortest exact form

local DEFAULTS = { before = "", after = "\n", missing = "NaN", infinity = "inf", minus_infinity = "-inf" }

---@param cells firn.Column
---@param convert fun(cell: firn.Cell): string
---@return firn.Column
local function converted(cells, convert)
  local texts, known = {}, {}
  for i = 1, #cells do
    local cell = cells[i]
    texts[i] = known[cell] or convert(cell)
    if type(cell) == "string" then known[cell] = texts[i] end
  end
  return column.new(texts)
end

---@param columns firn.Column[]
---@param style firn.RowStyle
---@return fun(first: integer, last: integer): string
function rows.printer(columns, style)
  local printable, full_style = {}, setmetatable({}, {
    __index = function(_, key) return style[key] or DEFAULTS[key] end,
  })
  for i, cells in ipairs(columns) do
    local convert = column.kind(cells) == "text" and style.text or style.number
    printable[i] = convert and converted(cells, convert) or cells
  end
  return function(first, last) return core.rows_text(printable, first, last, full_style) end
end

---Left to itself, the collector would let written text pile up to the size of the table.
---@return number kilobytes at which to collect
local function allowance()
  return 1.1 * collectgarbage "count" + 8192
end

---Writes the first `count` rows a few at a time. It stops at a failed write, which the file remembers.
---@param file file*
---@param printer fun(first: integer, last: integer): string
---@param count integer
---@param width integer
---@param report fun(fraction: number)
function rows.stream(file, printer, count, width, report)
  local step, most_kilobytes = CELLS_AT_ONCE // width + 1, allowance()
  for first = 1, count, step do
    if core.interrupted() then errors.raise "interrupted" end
    if not file:write(printer(first, math.min(first + step - 1, count))) then return end
    if collectgarbage "count" > most_kilobytes then
      collectgarbage()
      most_kilobytes = allowance()
    end
    report(first / count)
  end
end

---@param data firn.Table
---@param file file*
---@param style firn.RowStyle
function rows.write(data, file, style)
  local columns = {}
  for i, name in ipairs(data:columns()) do columns[i] = data:column(name) end
  local bar <close> = progress.start "writing"
  rows.stream(file, rows.printer(columns, style), #data, #columns, function(done) bar:update(done) end)
end

---One string for each column, from its name and whether it holds text.
---@param data firn.Table
---@param describe fun(name: string, is_text: boolean): string
---@return string[]
function rows.heading(data, describe)
  local cells = {}
  for i, name in ipairs(data:columns()) do
    cells[i] = describe(name, column.kind(data:column(name)) == "text")
  end
  return cells
end

return rows
