-- Lua strings may hold any bytes, and the files that firn writes are UTF-8.
local bytes = {}

---Replaces each byte that is no part of a UTF-8 character.
---@param text string
---@param replace fun(byte: string): string
---@return string
function bytes.replace_invalid(text, replace)
  local pieces, start = {}, 1
  while true do
    local valid, position = utf8.len(text, start)
    if valid then return table.concat(pieces) .. text:sub(start) end
    pieces[#pieces + 1] = text:sub(start, position - 1) .. replace(text:sub(position, position))
    start = position + 1
  end
end

---Text on one line, for formats that people read and firn does not.
---@param text string
---@return string
function bytes.printable(text)
  return (bytes.replace_invalid(text, function() return "\u{FFFD}" end):gsub("[\0-\31\127]", " "))
end

return bytes
