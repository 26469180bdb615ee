-- Errors at the user's line, and the words for values in them.
local core = require "firn.core"

core.set_library_prefix((debug.getinfo(1, "S").source:gsub("errors%.lua$", "")))

local errors = {}

local LONGEST_QUOTE = 60

---Raises an error placed at the nearest caller outside firn.
---@param format string as for `string.format`
---@param ... any
function errors.raise(format, ...)
  error(core.caller_position() .. format:format(...), 0)
end

---Writes a warning to standard error.
---@param format string as for `string.format`
---@param ... any
function errors.warn(format, ...)
  require("firn.progress").clear()
  io.stderr:write("firn: ", format:format(...), "\n")
end

---Describes a value for a message, without running any of its metamethods.
---@param value any
---@return string
function errors.describe(value)
  local kind = type(value)
  if kind == "string" then
    local cut = #value > LONGEST_QUOTE
      and (utf8.len(value) and utf8.offset(value, 0, LONGEST_QUOTE) or LONGEST_QUOTE)
    local shown = cut and value:sub(1, cut - 1) .. "..." or value
    return "'" .. shown:gsub("%c", function(c) return "\\" .. c:byte() end) .. "'"
  elseif kind == "number" and value ~= value then
    return "NaN"
  elseif kind == "number" or kind == "boolean" or kind == "nil" then
    return tostring(value)
  end
  local metatable = debug.getmetatable(value)
  local name = metatable and rawget(metatable, "__name")
  if type(name) == "string" then return "a " .. name end
  return kind == "table" and next(value) == nil and "an empty table" or "a " .. kind
end

---@param what string
---@param ok boolean
---@param ... any
---@return any ...
local function finish_callback(what, ok, ...)
  if ok then return ... end
  local cause = ...
  if type(cause) ~= "string" or core.interrupted() then error(cause, 0) end
  -- A runaway recursion would repeat the opening at each level.
  local opening = ("%s%s failed: "):format(core.caller_position(), what)
  error(cause:sub(1, #opening) == opening and cause or opening .. cause, 0)
end

---Calls code that runs a user's function. A message that it raises comes out at the user's call of firn,
---with its own position kept; an error object passes through unchanged.
---@param what string such as "the model"
---@param callback function
---@param ... any
---@return any ...
function errors.callback(what, callback, ...)
  return finish_callback(what, pcall(callback, ...))
end

---Like `pcall`, but Ctrl-C passes through.
---@param action function
---@param ... any
---@return any result nil after an error
---@return any problem
function errors.try(action, ...)
  local ok, result = pcall(action, ...)
  if ok then return result end
  if core.interrupted() then error(result, 0) end
  return nil, result
end

return errors
