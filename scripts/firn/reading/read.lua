-- firn.read: any table in a file, as the file has it. text.lua turns bytes into a firn.Text, cells.lua that into
-- firn.Cells, and columns.lua those into a firn.Sheet. JSON marks its own cells, so json.lua does the last two.
local Report = require "firn.reading.report"
local cells = require "firn.reading.cells"
local check = require "firn.check"
local columns = require "firn.reading.columns"
local core = require "firn.core"
local decode = require "firn.reading.text"
local errors = require "firn.errors"
local suggest = require "firn.suggest"
local tables = require "firn.tables.table"

---@class firn.FileOptions
---@field delimiter? string one character, or ", "; " " stands for any run of spaces and tabs
---@field decimal? "."|","
---@field encoding? string as iconv names it
---@field header? integer|false the line with the names, or false if there is none
---@field sheet? string|integer a workbook's sheet, by name or number
---@field quiet? boolean keeps warnings off standard error

---@class firn.ReadOptions: firn.FileOptions
---@field text? string[] columns to keep as text

---@class firn.SheetOptions: firn.ReadOptions with what a caller knows of the table that it expects
---@field ignore_quotes? boolean numbers in quotes are numbers
---@field is_name? fun(cell: string): boolean whether a cell is surely a column's name
---@field is_label? fun(line: string, names: string[]): any whether a line only labels the rows below

local OPTIONS = {
  delimiter = check.kind("one character, such as ';'", function(value)
    return value == ", " or type(value) == "string" and value:find "^[\t -~]$" and not value:find '[%w"]'
  end),
  decimal = check.one_of { ".", "," },
  encoding = check.kind("the name of an encoding, such as 'GBK'", function(value)
    return type(value) == "string" and value:find "^[%w_.:-]+$"
  end),
  header = function(value, what)
    if value == true then return nil end
    return value and check.integer(1, 1000000)(value, what)
  end,
  sheet = check.kind("a sheet's name or number", function(value)
    return type(value) == "string" and value ~= "" or type(value) == "number" and math.tointeger(value)
  end),
  text = check.list(check.string),
  quiet = check.boolean,
}

---All that a file holds: its columns, and the text around them.
---@param path string
---@param options firn.SheetOptions
---@param report firn.ReadReport
---@return firn.Sheet
local function read_sheet(path, options, report)
  local text <close>, reason = core.text_load(path)
  if not text then report:refuse("%s", reason) end
  local worksheet = decode(text, options, report)
  local start = core.text_slice(text, 1, 1024):gsub("^%s*```%a*", ""):gsub("//[^\r\n]*", "")
  if worksheet and worksheet.width > 1 then
    options.delimiter = "\t"
  elseif start:find '^%s*{%s*["}]' or start:find "^%s*%[%s*[%[%]{]" then
    return require "firn.reading.json".read(text, options, report)
  end
  local split = cells.split(text, options)
  local sheet = columns.read(split, report)
  sheet.meta = split.has_meta and require "firn.reading.json".dat_meta(sheet.preamble) or nil
  sheet.name = worksheet and worksheet.name
  return sheet
end

---Reads a table from a file: what `data:write` wrote, a workbook or its export, or an instrument's file.
---@param path string
---@param options? firn.ReadOptions
---@return firn.Table
local function read(path, options)
  check.path(path, "the path")
  options = check.options(options, OPTIONS)
  local report = Report.new(path)
  local sheet = read_sheet(path, options, report)
  local names, list, known = {}, {}, {}
  local meta = sheet.meta or { source = path:match "[^/]*$", sheet = sheet.name }
  for i, column in ipairs(sheet.columns) do
    names[i], list[i], known[column.name] = column.name, column.cells, true
    report:cells_of(column)
    if column.unit then
      meta.units = meta.units or {}
      meta.units[column.name] = column.unit
    end
  end
  for _, name in ipairs(options.text or {}) do
    if not known[name] then report:refuse("it has no column %s; %s", errors.describe(name), suggest(name, names)) end
  end
  if not sheet.meta then meta.preamble = sheet.preamble[1] and table.concat(sheet.preamble, "\n") end
  if not sheet.meta or report.entries[1] then report:publish(meta, options.quiet) end
  return tables.from_columns(names, list, meta)
end

return { read = read, read_sheet = read_sheet, options = OPTIONS }
