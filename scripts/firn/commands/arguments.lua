-- What the subcommands share: an argparse parser that ends wrong usage with status 2.
local argparse = require "argparse"

local arguments = {}

local WRONG_USAGE = 2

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
  return parser
end

return arguments
