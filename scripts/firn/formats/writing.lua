-- What the formats share: text made fit for a file, and a table's rows in a format's style.
local core = require "firn.core"
local errors = require "firn.errors"
local progress = require "firn.progress"

local writing = {}

local CELLS_AT_ONCE = 4096

---@class firn.RowStyle
---@field before? string starts a row
---@field first? string starts the first row instead
---@field between string
---@field after? string ends a row
---@field missing? string
---@field infinity? string
---@field minus_infinity? string
---@field text fun(cell: string): string
---@field number? fun(cell: number): string slower than the default, the shortest exact form

local DEFAULTS = { before = "", after = "\n", missing = "NaN", infinity = "inf", minus_infinity = "-inf" }

---Replaces each byte that is no part of a UTF-8 character: Lua's strings may hold any, and firn writes UTF-8.
---@param text string
---@param replace fun(byte: string): string
---@return string
function writing.replace_invalid(text, replace)
  local pieces, start = {}, 1
  while true do
    local valid, position = utf8.len(text, start)
    if valid then return table.concat(pieces) .. text:sub(start) end
    pieces[#pieces + 1] = text:sub(start, position - 1) .. replace(text:sub(position, position))
    start = position + 1
  end
end

---Text on one line, for formats that people read and firn does not.
---@param text string
---@return string
function writing.printable(text)
  return (writing.replace_invalid(text, function() return "\u{FFFD}" end):gsub("[\0-\31\127]", " "))
end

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
  return (core.column_new(texts, #cells))
end

---Writes the rows a few at a time. It stops at a failed write, which the file remembers.
---@param columns firn.Column[]
---@param file file*
---@param style firn.RowStyle gets the defaults for what it lacks
---@param report fun(fraction: number)
function writing.stream(columns, file, style, report)
  for key, default in pairs(DEFAULTS) do style[key] = style[key] or default end
  style.first = style.first or style.before
  local printable, count, step = {}, #columns[1], CELLS_AT_ONCE // #columns + 1
  for i, cells in ipairs(columns) do
    local convert = core.column_kind(cells) == "text" and style.text or style.number
    printable[i] = convert and converted(cells, convert) or cells
  end
  for first = 1, count, step do
    if core.interrupted() then errors.raise "interrupted" end
    if not core.rows_write(printable, first, math.min(first + step - 1, count), style, file) then return end
    report(first / count)
  end
end

---@param data firn.Table
---@param file file*
---@param style firn.RowStyle
function writing.rows(data, file, style)
  local columns = {}
  for i, name in ipairs(data:columns()) do columns[i] = data:column(name) end
  local bar <close> = progress.start "writing"
  writing.stream(columns, file, style, function(done) bar:update(done) end)
end

---One string for each column, from its name and whether it holds text.
---@param data firn.Table
---@param describe fun(name: string, is_text: boolean): string
---@return string[]
function writing.heading(data, describe)
  local cells = {}
  for i, name in ipairs(data:columns()) do
    cells[i] = describe(name, core.column_kind(data:column(name)) == "text")
  end
  return cells
end

return writing
