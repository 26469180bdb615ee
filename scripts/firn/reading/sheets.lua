-- Reads all that a file holds: its columns, and the text around them.
local check = require "firn.check"
local core = require "firn.core"
local source = require "firn.reading.source"

---@class firn.ReadOptions
---@field delimiter? string one character; " " stands for any run of spaces and tabs
---@field decimal? "."|","
---@field encoding? string as iconv names it
---@field header? integer|false the line with the names, or false if there is none
---@field text? string[] columns to keep as text
---@field quiet? boolean keeps warnings off standard error
---@field ignore_quotes? boolean internal: numbers in quotes are numbers

---@class firn.SheetColumn
---@field title string its name in the file, or ""
---@field name string the same, made unique
---@field unit? string from a row of units
---@field captions string[] from further lines of the header
---@field cells firn.Column
---@field unreadable? { count: integer, place: string, text: string }
---@field doubt? string a warning for whoever uses the column

---@class firn.Sheet all that a file holds
---@field columns firn.SheetColumn[]
---@field preamble string[] the lines above the header
---@field header_lines string[]
---@field remarks firn.Remark[]
---@field names_in_comment? boolean
---@field meta? table where firn wrote the file

local sheets = {}

sheets.OPTIONS = {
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

---@param text userdata
---@return boolean
local function is_json(text)
  local start = core.text_slice(text, 1, 1024):gsub("^%s*```%a*", ""):gsub("//[^\r\n]*", "")
  return (start:find '^%s*{%s*["}]' or start:find "^%s*%[%s*[%[%]{]") ~= nil
end

---@param path string
---@param options firn.ReadOptions
---@param report firn.ReadReport
---@return firn.Sheet
function sheets.read(path, options, report)
  local text <close> = source.load(path, report)
  source.decode(text, options.encoding, report)
  local reader = require(is_json(text) and "firn.reading.json.read" or "firn.reading.delimited.read")
  return reader.read(text, options, report)
end

return sheets
