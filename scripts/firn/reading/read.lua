-- firn.read: any table in text, as the file has it.
local Report = require "firn.reading.report"
local check = require "firn.check"
local core = require "firn.core"
local errors = require "firn.errors"
local source = require "firn.reading.source"
local suggest = require "firn.suggest"
local tables = require "firn.tables.table"

---@class firn.ReadOptions
---@field delimiter? string one character; " " stands for any run of spaces and tabs
---@field decimal? "."|","
---@field encoding? string as iconv names it
---@field header? integer|false the line with the names, or false if there is none
---@field text? string[] columns to keep as text
---@field quiet? boolean keeps warnings off standard error

---@class firn.SheetColumn
---@field title string its name in the file, or ""
---@field name string the same, made unique
---@field unit? string from a row of units
---@field captions string[] from further lines of the header
---@field cells firn.Column
---@field unreadable? { count: integer, line: integer, text: string }
---@field doubt? string

---@class firn.Sheet all that a file holds
---@field columns firn.SheetColumn[]
---@field preamble string[] the lines above the header
---@field header_lines string[]
---@field remarks firn.Remark[]
---@field names_in_comment? boolean
---@field meta? table where firn wrote the file

local OPTIONS = {
  delimiter = check.kind("one character, such as ';'", function(value)
    return type(value) == "string" and value:find "^[\t -~]$" and not value:find '[%w"]'
  end),
  decimal = check.one_of { ".", "," },
  encoding = check.kind("the name of an encoding, such as 'GBK'", function(value)
    return type(value) == "string" and value:find "^[%w_.:-]+$"
  end),
  header = function(value, what)
    if type(value) == "boolean" then
      if value then return nil end
      return false
    end
    return check.integer(1, 1000000)(value, what)
  end,
  text = check.list(check.string),
  quiet = check.boolean,
}

---A column without a name is called by its number, and a repeated name is numbered.
---@param columns firn.SheetColumn[]
local function name_columns(columns)
  local taken, repeats = {}, {}
  for _, column in ipairs(columns) do
    if column.title ~= "" and not taken[column.title] then column.name, taken[column.title] = column.title, true end
  end
  for i, column in ipairs(columns) do
    local stem = column.title ~= "" and column.title or "column" .. i
    local name = column.name or stem
    while not column.name and taken[name] do
      repeats[stem] = (repeats[stem] or 1) + 1
      name = stem .. "_" .. repeats[stem]
    end
    column.name, taken[name] = name, true
  end
end

---@param text userdata
---@return boolean
local function is_json(text)
  local start = core.text_slice(text, 1, 256)
  return (start:find '^%s*{%s*["}]' or start:find "^%s*%[%s*[%[%]{]") ~= nil
end

---@param path string
---@param options firn.ReadOptions
---@param report firn.ReadReport
---@return firn.Sheet
local function read_sheet(path, options, report)
  local text <close> = source.load(path, report)
  source.decode(text, options.encoding, report)
  if not is_json(text) then return require "firn.reading.delimited".read(text, options, report, name_columns) end
  local sheet = require "firn.reading.json".read(core.text_slice(text, 1, #text + 1), report)
  name_columns(sheet.columns)
  return sheet
end

---Reads a table from a file: what `data:write` wrote, a spreadsheet's export, or an instrument's file.
---@param path string
---@param options? firn.ReadOptions
---@return firn.Table
local function read(path, options)
  check.path(path, "the path")
  options = check.options(options, OPTIONS)
  local report = Report.new(path)
  local sheet = read_sheet(path, options, report)
  local names, columns, known, meta = {}, {}, {}, sheet.meta or { source = path:match "[^/]*$" }
  for i, column in ipairs(sheet.columns) do
    names[i], columns[i], known[column.name] = column.name, column.cells, true
    report:unreadable(column)
    if column.doubt then report:warn("%s", column.doubt) end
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
  return tables.from_columns(names, columns, meta)
end

return { read = read, read_sheet = read_sheet, OPTIONS = OPTIONS }
