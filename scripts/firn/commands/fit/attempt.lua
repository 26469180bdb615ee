-- Calls the library for the command, whose user knows the options as flags.
local core = require "firn.core"

---@param option string
---@return string
local function flag(option)
  return "--" .. option:gsub("_", "-")
end

---Calls a function, and gives the message of any error but Ctrl-C.
---@param action function
---@param ... any
---@return any result
---@return string? problem
return function(action, ...)
  local ok, result = pcall(action, ...)
  if ok then return result end
  if core.interrupted() then error(result, 0) end
  return nil, (tostring(result):gsub("option '([%w_]+)'", flag))
end
