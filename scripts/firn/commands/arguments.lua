-- What the subcommands share: an argparse parser that ends wrong usage with status 2, and calls of the library
-- whose errors speak of flags.
local argparse = require "argparse"
local errors = require "firn.errors"

local arguments = {}

local WRONG_USAGE = 2

---Sets a value that was perhaps given before. The later one wins, as a wrapper's defaults need, but not in silence.
---@param values table
---@param key string
---@param value any
---@param flag string such as "--start Delta"
function arguments.store(values, key, value, flag)
  local old = values[key]
  local is_same = old == value or type(old) == "table" and old[1] == value[1] and old[2] == value[2]
  if old ~= nil and not is_same then errors.warn("%s is given more than once; the last one counts", flag) end
  values[key] = value
end

---A parser for `firn NAME`. Its `parse` and its `error` print the usage and exit with status 2.
---@param name string such as "fit"
---@param description string
---@return table parser
function arguments.parser(name, description)
  local parser = argparse("firn " .. name, description):help_max_width(80)
  -- The interpreter has taken this option out already; it stands here for the help.
  parser:option("--threads", "Use N threads (default: one for each processor)."):argname "N"
  ---@param message string
  function parser:error(message)
    io.stderr:write(("firn %s: %s\n%s\n"):format(name, message, self:get_usage()))
    os.exit(WRONG_USAGE, true)
  end
  ---Adds an option that has one value.
  ---@param flag string
  ---@param word string for its value
  ---@param help string
  ---@return table option
  function parser:single(flag, word, help)
    return self:option(flag, help):argname(word)
      :action(function(parsed, key, value) arguments.store(parsed, key, value, flag) end)
  end
  return parser
end

---Calls a function, and gives the message of any error but Ctrl-C, with options named as flags.
---@param action function
---@param ... any
---@return any result
---@return string? problem
function arguments.attempt(action, ...)
  local result, problem = errors.try(action, ...)
  return result, problem and (tostring(problem):gsub("option '([%w_]+)'", function(option)
    return "--" .. (option == "tied" and "tie" or option:gsub("_", "-"))
  end))
end

return arguments
