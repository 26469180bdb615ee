-- Measures whole processes. A job is the name of a script in jobs/ with its arguments, after any of firn's options.
local json = require "dkjson"
local shell = require "support.shell"

local measure = {}

function measure.output(command)
  local result = shell.run(command)
  assert(result.status == 0, result.stderr)
  return result.stdout
end

local function command_for(job, firn)
  return (firn or shell.firn) .. " " .. job:gsub("%w+%.lua", "tests/benchmark/jobs/%0")
end

-- The median of at least five runs, and of as many as fit in three seconds.
function measure.seconds(job, kernel)
  local dir <close> = shell.scratch()
  local report = dir.path .. "/times.json"
  measure.output(("%s hyperfine --shell none --min-runs 5 --export-json %s %s")
    :format(kernel and "FIRN_KERNEL=" .. kernel or "", shell.quote(report), shell.quote(command_for(job))))
  return json.decode(shell.read(report)).results[1].median
end

function measure.megabytes(job)
  return measure.output(("/usr/bin/time --format %%M %s 2>&1"):format(command_for(job))) * 1024 / 1e6
end

-- The seconds that NumPy takes, by its own account; nil where its script is missing.
function measure.baseline(job)
  local script = shell.shared "baseline.py"
  return script and tonumber(measure.output(("/usr/bin/python3 %s %s"):format(shell.quote(script), job)))
end

-- One run of release 0.1, which takes minutes; nil where it is not built.
function measure.seconds_of_release(job)
  local firn = shell.quote(shell.build .. "/release-0.1/build/firn")
  if shell.run("test -x " .. firn).status ~= 0 then return nil end
  local said = measure.output(("/usr/bin/time --format %%e %s 2>&1"):format(command_for(job, firn)))
  return assert(tonumber(said:match "(%S+)%s*$"), said)
end

function measure.has_kernel(name)
  return shell.run(("FIRN_KERNEL=%s %s --version"):format(name, shell.firn)).status == 0
end

return measure
