-- firn.read: any table in text, as the file has it.
local Report = require "firn.reading.report"
local check = require "firn.check"
local errors = require "firn.errors"
local sheets = require "firn.reading.sheets"
local suggest = require "firn.suggest"
local tables = require "firn.tables.table"

---Reads a table from a file: what `data:write` wrote, a spreadsheet's export, or an instrument's file.
---@param path string
---@param options? firn.ReadOptions
---@return firn.Table
local function read(path, options)
  check.path(path, "the path")
  options = check.options(options, sheets.OPTIONS)
  local report = Report.new(path)
  local sheet = sheets.read(path, options, report)
  local names, columns, known, meta = {}, {}, {}, sheet.meta or { source = path:match "[^/]*$" }
  for i, column in ipairs(sheet.columns) do
    names[i], columns[i], known[column.name] = column.name, column.cells, true
    report:cells_of(column)
    if column.unit then
      meta.units = meta.units or {}
      meta.units[column.name] = column.unit
    end
  end
  for _, name in ipairs(options.text or {}) do
    if not known[name] then
      report:refuse("it has no column %s; %s", errors.describe(name), suggest(name, names))
    end
  end
  if not sheet.meta then meta.preamble = sheet.preamble[1] and table.concat(sheet.preamble, "\n") end
  if not sheet.meta or report.entries[1] then report:publish(meta, options.quiet) end
  return tables.from_columns(names, columns, meta)
end

return { read = read }
