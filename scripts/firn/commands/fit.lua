-- firn fit: from a calorimeter's file to its transitions and gaps, or to the fit of a given model.
local FAILURE = 1

---@param args string[]
---@return integer status
local function main(args)
  local request = require "firn.commands.fit.usage"(args)
  local results = require "firn.commands.fit.work"(request)
  local output = require "firn.commands.fit.output"
  local render = request.json and output.json or output.text
  io.write(render(request, results), "\n")
  io.flush()
  local succeeded = output.report_failures(results.outcomes or {})
  if request.entropy then output.write_entropy(request, results) end
  if request.plot then require "firn.commands.fit.figure"(request, results) end
  return succeeded and 0 or FAILURE
end

return { summary = "analyse a heat-capacity file, or fit a model to it", main = main }
