-- CSV and TSV: a header and rows. Text always stands in quotes, and a name where it needs them.
local core = require "firn.core"
local guard = require "firn.formats.guard"
local rows = require "firn.formats.rows"

---@param text string
---@param all_quoted boolean
---@return string
local function quote(text, all_quoted)
  return '"' .. guard.add(text, all_quoted):gsub('"', '""') .. '"'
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
    local all_quoted, alone = true, #data:columns() == 1
    ---@param name string
    ---@return boolean
    local function needs_quotes(name) return not is_plain(name) or alone and name:find " " ~= nil end
    rows.heading(data, function(name, is_text)
      all_quoted = all_quoted and needs_quotes(name) and (is_text or #data == 0)
      return name
    end)
    local names = rows.heading(data, function(name)
      return needs_quotes(name) and quote(name, all_quoted) or name
    end)
    file:write(table.concat(names, delimiter), "\n")
    rows.write(data, file, { between = delimiter, text = function(text) return quote(text, all_quoted) end })
  end
end

return { csv = writer ",", tsv = writer "\t" }
