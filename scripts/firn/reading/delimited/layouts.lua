-- A layout: how a text's cells are set apart, what stands above its rows, and where they start.
local guard = require "firn.formats.guard"
local sample = require "firn.reading.delimited.sample"

local layouts = {}

---@class firn.Layout
---@field dialect firn.Dialect
---@field start firn.Place of the rows
---@field rows firn.Record[] the first of them
---@field kinds string for each column: n numbers, t text, - empty
---@field header? firn.Header
---@field header_lines string[]
---@field preamble string[] the other lines above the rows
---@field all_quoted boolean whether quotes stand on everything, and so mark nothing
---@field unescape fun(cell: string): string
---@field is_strict? boolean whether the rows are as firn writes them
---@field has_meta? boolean whether the preamble is that of firn's .dat
---@field doubtful? firn.Record a line of the preamble that may be a damaged row

---@param names string[]
---@return firn.Header
function layouts.plain_header(names)
  return { names = names, units = {}, captions = {}, is_comment = false }
end

---Completes a layout whose rows start at a record.
---@param text userdata
---@param records firn.Record[]
---@param index integer
---@param layout table
---@return firn.Layout
function layouts.starting_at(text, records, index, layout)
  local before = records[index - 1]
  layout.start = records[index] or { position = before.after, line = before.line + 1 }
  layout.rows = table.move(records, index, #records, 1, {})
  layout.unescape = layout.unescape or guard.remove
  layout.header_lines = layout.header_lines or { sample.line(text, records[1]) }
  layout.preamble = layout.preamble or {}
  return layout
end

return layouts
