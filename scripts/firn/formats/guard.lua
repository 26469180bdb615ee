-- The reversible escape of CSV and TSV. Inside the quotes, an apostrophe goes before text that a
-- spreadsheet would run as a formula, or that a reader would take for a number.
local bytes = require "firn.formats.bytes"
local core = require "firn.core"

local guard = {}

local CODED = "'bytes:" -- starts text that is not UTF-8, or holds a zero byte, in percent codes

---@param text string
---@return boolean
local function is_formula(text)
  return text:find "^ *[=+%-@\t\r\n]" ~= nil
end

---Whether a reader drops one apostrophe from before this text.
---@param text string
---@return boolean
local function is_guardable(text)
  local bare = text:match "^'*(.*)"
  return is_formula(bare) or core.cell_shape(bare):find "[^ew]" ~= nil or text:find "^'+bytes:" ~= nil
end

---@param byte string
---@return string
local function percent_code(byte)
  return ("%%%02X"):format(byte:byte())
end

---@param text string
---@param all_quoted boolean quotes alone mark nothing in a file that has them on every cell
---@return string
function guard.add(text, all_quoted)
  if not utf8.len(text) or text:find("\0", 1, true) then
    return CODED .. bytes.replace_invalid(text:gsub("[%%\0]", percent_code), percent_code)
  end
  -- Spreadsheets put quotes around numbers with a comma.
  local doubtful = all_quoted or is_formula(text) or text:find "^'" or text:find(",", 1, true)
  return doubtful and is_guardable(text) and "'" .. text or text
end

---@param text string a cell that stood in quotes
---@return string
function guard.remove(text)
  if text:sub(1, #CODED) == CODED then
    return (text:sub(#CODED + 1):gsub("%%(%x%x)", function(code) return string.char(tonumber(code, 16)) end))
  end
  return text:find "^'" and is_guardable(text:sub(2)) and text:sub(2) or text
end

return guard
