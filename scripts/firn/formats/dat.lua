-- .dat, for gnuplot and numpy.loadtxt: comments with the meta and the names, then rows of numbers.
local core = require "firn.core"
local json = require "firn.formats.json"
local writing = require "firn.formats.writing"

local dat = {}

---Matches the first line, which tells a reader that the rest follows this file's rules.
dat.SIGNATURE = "^# table from firn %d"

---@param text string
---@return string
local function octal(text)
  return (text:gsub(".", function(byte) return ("\\%03o"):format(byte:byte()) end))
end

---Octal codes, which gnuplot understands, stand for whatever would split a cell or start a comment.
---numpy splits at Unicode's spaces too, and gnuplot would join a digit to the code before it.
---@param text string
---@param special string a pattern for single bytes
---@return string
local function quote(text, special)
  local coded = writing.replace_invalid(text:gsub(special, octal):gsub("^[=+%-@]", octal), octal)
  for _, space in ipairs { "\xC2[\x85\xA0]", "\u{1680}", "\xE2[\x80\x81].", "\u{3000}" } do
    coded = coded:gsub(space, octal)
  end
  coded = coded:gsub("(\\0%d%d)([0-7]+)", function(code, digits) return code .. octal(digits) end)
  return '"' .. coded .. '"'
end

---@param text string a cell that stood in quotes
---@return string
function dat.unescape(text)
  return (text:gsub("\\([0-3][0-7][0-7])", function(code) return string.char(tonumber(code, 8)) end))
end

---@param name string
---@return string
local function heading(name)
  local plain = name:find "^[A-Za-z_][A-Za-z0-9_/^().]*$"
  return plain and name or quote(name, '[\0-\31\127"\\]')
end

---Quotes alone do not make "1,5" text, since spreadsheets put them around such numbers.
---@param text string
---@return string
local function cell(text)
  return quote(text, core.cell_shape(text) == "w" and '[\0-\32\127"\\#]' or '[\0-\32\127"\\#,]')
end

---@param data firn.Table
---@param file file*
function dat.write(data, file)
  file:write("# table from firn ", core.version, "\n")
  for _, key in ipairs((json.keys(data.meta))) do
    local name = type(key) == "string" and key:match "^[A-Za-z0-9_]+$" or json.encode(tostring(key))
    file:write("# ", name, ": ", json.encode(rawget(data.meta, key)), "\n")
  end
  file:write("# ", table.concat(writing.heading(data, heading), " "), "\n")
  writing.rows(data, file, { between = " ", text = cell })
end

return dat
