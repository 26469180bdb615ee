-- JSON: firn's version, the table's meta, the columns' names in order, and a list for each column.
local core = require "firn.core"
local json_text = require "firn.formats.json_text"
local progress = require "firn.progress"
local rows = require "firn.formats.rows"

---@param after string
---@return firn.RowStyle
local function style(after)
  local own = { between = "", after = after, text = json_text.quote }
  return setmetatable(own, { __index = json_text.NOT_FINITE })
end

---@param file file*
---@param cells firn.Column
---@param report fun(fraction: number)
local function write_list(file, cells, report)
  local own, count = style ", ", #cells
  local printer = rows.printer(file, { cells }, own)
  file:write "["
  rows.stream(printer, count - 1, 1, report)
  own.after = ""
  if count > 0 then printer(count, count) end
  file:write "]"
end

---@param data firn.Table
---@param file file*
local function write(data, file)
  local names = data:columns()
  local meta = next(data.meta) == nil and "{}" or json_text.encode(data.meta, "  "):gsub("\n", "\n  ")
  file:write('{\n  "firn": "', core.version, '",\n  "meta": ', meta)
  file:write(',\n  "columns": ', json_text.encode(names), ',\n  "data": {')
  local bar <close> = progress.start "writing"
  for i, name in ipairs(names) do
    file:write(i > 1 and "," or "", "\n    ", json_text.quote(name), ": ")
    write_list(file, data:column(name), function(done) bar:update((i - 1 + done) / #names) end)
  end
  file:write "\n  }\n}\n"
end

return { write = write }
