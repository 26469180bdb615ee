-- A spreadsheet's last rows may sum up the others, and are then no data.
local column = require "firn.tables.column"
local errors = require "firn.errors"
local vocabulary = require "firn.reading.names.vocabulary"

local summary = {}

local MOST_ROWS = 6

---Whether a cell or a line starts with a word such as "Total" or "Mean".
---@param text string
---@return boolean
function summary.is_label(text)
  local word = text:lower():match '^[%s",;|]*(%a+)[:.]?%f[^%w:.]'
  return word ~= nil and vocabulary.summary(word)
end

---How many of a column's last cells are such labels. One that stands higher up too names a series.
---@param cells firn.Column
---@return integer
local function labels_at_end(cells)
  local count, seen = 0, {}
  while count < #cells and #cells[#cells - count] < 20 and summary.is_label(cells[#cells - count]) do
    if seen[cells[#cells - count]] or count == MOST_ROWS then return 0 end
    seen[cells[#cells - count]], count = true, count + 1
  end
  for i = 1, count > 0 and #cells - count or 0 do
    if summary.is_label(cells[i]) then return 0 end
  end
  return #cells > 2 * count and count or 0
end

---Takes such rows off the columns, where the first of them labels the rows.
---@param columns firn.SheetColumn[]
---@param report firn.ReadReport
function summary.leave_out(columns, report)
  local labels = columns[1].cells
  local count, kept = column.kind(labels) == "text" and labels_at_end(labels) or 0, {}
  if count == 0 then return end
  for row = 1, #labels - count do kept[row] = row end
  for row = #kept + 1, #labels do
    report:leave_out("a summary of the others", function()
      return ("row %d: %s"):format(row, errors.describe(labels[row]))
    end)
  end
  for _, source in ipairs(columns) do source.cells = column.take(source.cells, kept) end
end

return summary
