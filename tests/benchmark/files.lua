-- Times the writing and reading of a million rows, each job in a process of its own. From the project's root:
--
--   build/firn tests/benchmark/files.lua [ROWS]
package.path = "tests/?.lua;" .. package.path
local shell = require "support.shell"

local ROWS = math.tointeger(tonumber(arg[1] or 1e6))
local REPEATS = 5

local MAKE = [[
  local lists = {}
  for _, name in ipairs { %s } do
    lists[name] = {}
    for row = 1, %d do lists[name][row] = math.random() end
  end
  data, lists = firn.table(lists), nil
  collectgarbage()]]
local TIME = [[
  local clock = require "firn.core".clock
  local start = clock();
  %s
  print(clock() - start, io.open "/proc/self/status":read "a":match "VmHWM:%%s*(%%d+)")]]

local dir <close> = shell.scratch()

local function run(script)
  local command = ("cd %s && %s -e %s"):format(shell.quote(dir.path), shell.firn, shell.quote(script))
  local result = shell.run(command)
  assert(result.status == 0, result.stderr)
  return result.stdout
end

local function measure(name, preparation, job)
  local best, memory = math.huge, 0
  for _ = 1, REPEATS do
    local seconds, kilobytes = run((preparation or "") .. TIME:format(job)):match "(%S+)%s+(%d+)"
    best, memory = math.min(best, tonumber(seconds)), math.max(memory, kilobytes * 1024 / 1e6)
    os.remove(dir.path .. "/wide.csv")
  end
  -- A writer's memory would be that of making the table.
  print(("| %s | %.2f s | %s |"):format(name, best, preparation and "" or ("%.0f MB"):format(memory)))
end

print(("| Job, for %d rows | Time | Peak memory |\n|---|---|---|"):format(ROWS))
measure("write 10 columns as CSV", MAKE:format('"a", "b", "c", "d", "e", "f", "g", "h", "i", "j"', ROWS),
  "data:write 'wide.csv'")
run(MAKE:format('"T", "C", "C_err"', ROWS) .. " data:write 'a.csv' data:write 'a.json'")
measure("`firn.read`, 3 columns of CSV", nil, "firn.read 'a.csv'")
measure("`firn.read`, 3 columns of JSON", nil, "firn.read 'a.json'")
measure("`firn.calorimetry.read`, 3 columns of CSV", nil, "firn.calorimetry.read 'a.csv'")
