-- CSV and TSV: a header and rows. Text always stands in quotes, and a name where it needs them.
-- The escape against formula injection is reversible: `unescape` gives back the very bytes.
local core = require "firn.core"
local writing = require "firn.formats.writing"

local csv = {}

local CODED = "'bytes:" -- starts text that is not UTF-8, or holds a zero byte, in percent codes

---@param text string
---@return boolean
local function is_formula(text)
  return text:find "^ *[=+%-@\t\r\n]" ~= nil
end

---Whether a reader drops one apostrophe from before this text.
---@param text string
---@return boolean
local function is_escapable(text)
  local bare = text:match "^'*(.*)"
  return is_formula(bare) or core.cell_shape(bare):find "[^ew]" ~= nil or text:find "^'+bytes:" ~= nil
end

---@param byte string
---@return string
local function percent_code(byte)
  return ("%%%02X"):format(byte:byte())
end

---Puts an apostrophe before text that a spreadsheet would run as a formula, or a reader would take for a number.
---@param text string
---@param all_quoted boolean quotes alone mark nothing in a file that has them on every cell
---@return string
local function escape(text, all_quoted)
  if not utf8.len(text) or text:find("\0", 1, true) then
    return CODED .. writing.replace_invalid(text:gsub("[%%\0]", percent_code), percent_code)
  end
  -- Spreadsheets put quotes around numbers with a comma.
  local doubtful = all_quoted or is_formula(text) or text:find "^'" or text:find(",", 1, true)
  return doubtful and is_escapable(text) and "'" .. text or text
end

---@param text string a cell that stood in quotes
---@return string
function csv.unescape(text)
  if text:sub(1, #CODED) == CODED then
    return (text:sub(#CODED + 1):gsub("%%(%x%x)", function(code) return string.char(tonumber(code, 16)) end))
  end
  return text:find "^'" and is_escapable(text:sub(2)) and text:sub(2) or text
end

---@param name string
---@return boolean
local function is_plain(name)
  return name:find "^[A-Za-z_\xC3-\xDF]" ~= nil and not name:find "[\0-\31\127,;|\"#]"
    and utf8.len(name) ~= nil and core.cell_shape(name) == "w" and core.trim(name) == name
end

---@param delimiter string
---@return fun(data: firn.Table, file: file*)
local function writer(delimiter)
  return function(data, file)
    local all_quoted, names, is_bare = true, data:columns(), {}
    for i, name in ipairs(names) do
      is_bare[i] = is_plain(name) and not (#names == 1 and name:find " ")
      all_quoted = all_quoted and not is_bare[i] and (core.column_kind(data:column(name)) == "text" or #data == 0)
    end
    ---@param text string
    ---@return string
    local function quote(text) return '"' .. escape(text, all_quoted):gsub('"', '""') .. '"' end
    for i, name in ipairs(names) do names[i] = is_bare[i] and name or quote(name) end
    file:write(table.concat(names, delimiter), "\n")
    writing.rows(data, file, { between = delimiter, text = quote })
  end
end

csv.write, csv.write_tabs = writer ",", writer "\t"

return csv
