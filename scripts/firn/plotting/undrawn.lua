-- Pictures that could not be drawn for want of gnuplot. The script goes on, so that it writes its tables.
local errors = require "firn.errors"

local undrawn = { count = 0 }

local ADVICE = "gnuplot is not installed (on Debian or Ubuntu: sudo apt-get install gnuplot-nox)"

---Tells the user, and counts the picture, so that the command can end with a failure.
---@param file? string
---@return string message
function undrawn.report(file)
  local message = ("cannot draw %s: %s"):format(file and "'" .. file .. "'" or "the plot", ADVICE)
  undrawn.count = undrawn.count + 1
  errors.warn("%s", message)
  return message
end

return undrawn
