-- Plain tables of named values that show them when printed.
local metatable = {}

---@param self table
---@return string
function metatable.__tostring(self)
  local parts = {}
  for name, value in next, self do
    parts[#parts + 1] = ("%s = %s"):format(name, value ~= value and "NaN" or value)
  end
  table.sort(parts)
  return "{ " .. table.concat(parts, ", ") .. " }"
end

---@generic T: table
---@param values T
---@return T values the same table
local function record(values)
  return setmetatable(values, metatable)
end

return record
