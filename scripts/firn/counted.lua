-- A count with its noun, such as "1 row" or "3 rows".

---@param count integer
---@param noun string in the singular; its plural must take an s
---@return string
local function counted(count, noun)
  return ("%d %s%s"):format(count, noun, count == 1 and "" or "s")
end

return counted
