-- The library's messages speak of options; the command's user knows them as flags.

---@param message any
---@return string
return function(message)
  return (tostring(message):gsub("option '([%w_]+)'", function(name) return "--" .. name:gsub("_", "-") end))
end
