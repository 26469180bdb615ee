-- The output formats, by extension: the built-in ones and those that users register.
local check = require "firn.check"
local core = require "firn.core"
local errors = require "firn.errors"
local suggest = require "firn.suggest"
local write_whole = require "firn.atomic_write"

---@alias firn.Writer fun(data: firn.Table, file: file*, path: string)

---@type table<string, firn.Writer>
local writers = {
  csv = require "firn.formats.csv".write,
  tsv = require "firn.formats.csv".write_tabs,
  dat = require "firn.formats.dat".write,
  json = require "firn.formats.json".write,
  tex = require "firn.formats.tex".write,
  md = require "firn.formats.markdown".write,
}

---@type firn.Kind
local function extension_kind(value, what)
  local extension = type(value) == "string" and value:match "^%.?([A-Za-z0-9_+-]+)$"
  return extension and extension:lower() or check.refuse(what, "an extension such as 'csv'", value)
end

local formats = {}

---Adds an output format, or replaces one. `write(data, file)` gets a table and an open Lua file.
---@param options { extension: string, write: fun(data: firn.Table, file: file*) }
function formats.register(options)
  local kinds = { extension = extension_kind, write = check.callback }
  options = check.options(options, kinds, { "extension", "write" })
  writers[options.extension] = function(data, file, path)
    errors.callback(("cannot write '%s': its format's writer"):format(path), options.write, data, file)
  end
end

---@param path string
---@param format? string
---@return string format
local function choose_format(path, format)
  local extension = format or path:match "%.([^./]+)$"
  if extension and writers[extension:lower()] then return extension:lower() end
  if not format and core.output_is_direct(path) then return "csv" end
  local known = check.sorted_keys(writers)
  if extension then
    errors.raise("cannot write '%s': unknown format %s; the formats are %s", path, errors.describe(extension),
      table.concat(known, ", "))
  end
  errors.raise("cannot write '%s': give it an extension, or option 'format'; %s", path, suggest(nil, known))
end

---@type fun(data: firn.Table, path: string, format: string)?
local watcher

---From now on, tells a function of each table that is written.
---@param callback? fun(data: firn.Table, path: string, format: string)
local function watch(callback)
  watcher = callback
end

---@param data firn.Table
---@param path string
---@param options? { format: string }
local function write(data, path, options)
  check.path(path, "the path")
  local format = choose_format(path, check.options(options, { format = extension_kind }).format)
  if not data:columns()[1] then errors.raise("cannot write '%s': the table has no columns", path) end
  write_whole(path, function(file) writers[format](data, file, path) end)
  if watcher then watcher(data, path, format) end
end

return { formats = formats, write = write, watch = watch }
