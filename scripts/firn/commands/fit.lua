-- firn fit: from a calorimeter's file to a gap and its error.
local FAILURE = 1

---@param args string[]
---@return integer status
local function main(args)
  local request = require "firn.commands.fit.usage"(args)
  local data, outcomes = require "firn.commands.fit.work"(request)
  local output = require "firn.commands.fit.output"
  local render = request.json and output.json or output.text
  io.write(render(request, data, outcomes), "\n")
  io.flush()
  local succeeded = output.report_failures(outcomes)
  if request.plot then output.plot(request, data, outcomes) end
  return succeeded and 0 or FAILURE
end

return { summary = "fit a model to a heat-capacity file", main = main }
