-- A Markdown table, as GitHub and Pandoc read it.
local bytes = require "firn.formats.bytes"
local rows = require "firn.formats.rows"

local ENTITIES = { ["<"] = "&lt;", [">"] = "&gt;", ["&"] = "&amp;" }

---@param text string
---@return string
local function escape(text)
  return (bytes.printable(text):gsub("[\\`*_%[%]|~$^]", "\\%0"):gsub("[<>&]", ENTITIES))
end

---@param data firn.Table
---@param file file*
local function write(data, file)
  local alignment = rows.heading(data, function(_, is_text) return is_text and ":---" or "---:" end)
  file:write("| ", table.concat(rows.heading(data, escape), " | "), " |\n")
  file:write("| ", table.concat(alignment, " | "), " |\n")
  rows.write(data, file, { before = "| ", between = " | ", after = " |\n", text = escape })
end

return { write = write }
