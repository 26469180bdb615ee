-- A Markdown table, as GitHub and Pandoc read it.
local writing = require "firn.formats.writing"

local ENTITIES = { ["<"] = "&lt;", [">"] = "&gt;", ["&"] = "&amp;" }

---@param text string
---@return string
local function escape(text)
  return (writing.printable(text):gsub("[\\`*_%[%]|~$^]", "\\%0"):gsub("[<>&]", ENTITIES))
end

---@param data firn.Table
---@param file file*
local function write(data, file)
  local alignment = writing.heading(data, function(_, is_text) return is_text and ":---" or "---:" end)
  file:write("| ", table.concat(writing.heading(data, escape), " | "), " |\n")
  file:write("| ", table.concat(alignment, " | "), " |\n")
  writing.rows(data, file, { before = "| ", between = " | ", after = " |\n", text = escape })
end

return { write = write }
