-- Atomic writes, by a temporary file and a rename: a file is written whole, or the old one stays as it was.
local check = require "firn.check"
local core = require "firn.core"
local errors = require "firn.errors"

---@param path string
---@param reason string
local function fail(path, reason)
  if core.interrupted() then errors.raise "interrupted" end
  errors.raise("cannot write '%s': %s", path, reason)
end

---Runs `writer` on a new file, which takes the place of `path` only if all went well.
---Devices and pipes are written directly. An error of the writer's own passes through.
---@param path string
---@param writer fun(file: file*)
local function write(path, writer)
  check.path(path, "the path")
  local output <close>, file = core.output_open(path)
  if not output then fail(path, file) end
  local finished, cause = pcall(writer, file)
  local written, reason = core.output_finish(output, finished)
  if not written then fail(path, reason) end
  if not finished then error(cause, 0) end
end

return write
