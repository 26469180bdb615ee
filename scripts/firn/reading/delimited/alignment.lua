-- Where blanks set cells apart, an empty cell shows only in where the others stand.
local core = require "firn.core"
local sample = require "firn.reading.delimited.sample"

local alignment = {}

local ROWS_FOR_ALIGNMENT = 50

---@alias firn.Span { from: integer, to: integer }

---The span of bytes that each column takes in the first full rows; nil if columns overlap.
---@param text userdata
---@param layout firn.Layout
---@return firn.Span[]?
function alignment.spans(text, layout)
  local spans, seen = {}, 0
  for _, record in ipairs(layout.rows) do
    if #record.classes == #layout.kinds and record.numbers > 0 and seen < ROWS_FOR_ALIGNMENT then
      local cells, _, starts = core.record_cells(sample.line(text, record), layout.dialect)
      for i, cell in ipairs(cells) do
        local span = spans[i] or { from = math.huge, to = 0 }
        spans[i] = { from = math.min(span.from, starts[i]), to = math.max(span.to, starts[i] + #cell) }
      end
      seen = seen + 1
    end
  end
  for i = 2, #spans do
    if spans[i].from <= spans[i - 1].to then return nil end
  end
  return spans
end

---The column under which each cell of a short line stands; nil if that is not clear.
---@param line string
---@param dialect firn.Dialect
---@param spans firn.Span[]
---@return integer[]?
function alignment.places(line, dialect, spans)
  local cells, _, starts = core.record_cells(line, dialect)
  local places, column = {}, 1
  for i, cell in ipairs(cells) do
    while spans[column] and spans[column].to <= starts[i] do column = column + 1 end
    local from_next = spans[column + 1] and spans[column + 1].from or math.huge
    local to = starts[i] + #cell
    if not spans[column] or to <= spans[column].from or to > from_next then return nil end
    places[i], column = column, column + 1
  end
  return places
end

return alignment
