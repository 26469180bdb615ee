local shell = require "support.shell"
local terminal = require "support.terminal"

describe("the prompt", function()
  local function at_prompt(test)
    return function()
      local dir <close> = shell.scratch()
      shell.write(dir.path .. "/.firn_history", "'from' .. ' last time'\n")
      local screen <close> = terminal(shell.firn, dir.path)
      screen:wait_for "^firn %d.*\n>$"
      test(screen, dir.path)
    end
  end

  it("edits lines, in UTF-8 too, and ends at Ctrl-D", at_prompt(function(screen)
    screen:type "#'µé'"
    screen:press "Left BSpace Enter"
    screen:wait_for "\n> #'µ'\n2\n>$"
    screen:press "C-d"
    screen:wait_for "status 0"
  end))

  it("keeps its history from one run to the next", at_prompt(function(screen, home)
    screen:press "Up Enter"
    screen:wait_for "\nfrom last time\n>$"
    screen:enter "6 * 7"
    screen:wait_for "\n42\n>$"
    assert.matches("\n6 %* 7\n$", shell.read(home .. "/.firn_history"))
  end))

  it("completes names and methods", at_prompt(function(screen)
    screen:type "data = firn.tab"
    screen:press "Tab"
    screen:enter " { T = { 1 } }"
    screen:wait_for "firn.table {.*\n>$"
    screen:type "data:wh"
    screen:press "Tab"
    screen:wait_for "\n> data:where$"
  end))

  it("shows an error without its own frames", at_prompt(function(screen)
    screen:enter "error 'no'"
    screen:wait_for "\nstdin:1: no\n>$"
  end))

  it("drops a half-typed statement at Ctrl-C", at_prompt(function(screen)
    screen:enter "if true then"
    screen:type "half"
    screen:wait_for "\n>> half$"
    screen:press "C-c"
    screen:wait_for "interrupted\n>$"
    screen:enter "6 * 7"
    screen:wait_for "\n42\n>$"
  end))

  it("comes back after each Ctrl-C, with its variables", at_prompt(function(screen)
    screen:enter "function spin() print('at ' .. kept) while true do end end"
    for round, work in ipairs { "spin()", "while true do pcall(spin) end", "coroutine.wrap(spin)()" } do
      screen:enter(("kept = %d %s"):format(round, work))
      screen:wait_for("\nat " .. round .. "$")
      screen:press "C-c"
      screen:wait_for "interrupted\n>$"
    end
    screen:enter "for _ = 1, 1e7 do end return kept, pcall(type, 1)"
    screen:wait_for "\n3%s+true%s+number\n>$"
  end))
end)

describe("the progress bar", function()
  local WORK = [[
    local bar <close> = require("firn.progress").start "work"
    local clock = require("firn.core").clock
    local start = clock()
    repeat bar:update(0.25) os.execute "sleep 0.05" until clock() - start > 1.3 and lfs.attributes "enough"]]

  it("shows the time left on a terminal, and leaves no trace", function()
    local dir <close> = shell.scratch()
    local screen <close> = terminal(shell.firn .. " -e " .. shell.quote(WORK), dir.path)
    screen:wait_for "^work %[#####%-+%]  25%%, about %d+ s left$"
    shell.write(dir.path .. "/enough", "")
    screen:wait_for "^status 0$"
  end)

  it("follows a sweep at the prompt, which Ctrl-C ends, and the next one works", function()
    local dir <close> = shell.scratch()
    local screen <close> = terminal(shell.firn, dir.path)
    screen:wait_for "\n>$"
    screen:enter "l, d = firn.lattice.tetrahedral { level = 8 }, firn.dilution.replica { x = 0.5 }"
    screen:enter "firn.sweep { lattice = l, dilution = d, T = firn.linspace(0.1, 2, 1e6) }"
    screen:wait_for "\nsweep %[[#-]+%] +%d+%%, about [^\n]* left$"
    screen:press "C-c"
    assert.not_matches("left", screen:wait_for "interrupted\n>$")
    screen:enter "firn.evaluate { lattice = l, dilution = d, T = 1 }.S > 0"
    screen:wait_for "\ntrue\n>$"
  end)

  it("stays out of files and pipes", function()
    local dir <close> = shell.scratch()
    shell.write(dir.path .. "/enough", "")
    local command = ("cd %s && %s -e %s"):format(shell.quote(dir.path), shell.firn, shell.quote(WORK))
    assert.same({ status = 0, stdout = "", stderr = "" }, shell.run(command))
  end)

  it("puts durations in round words", function()
    local duration = require("firn.progress").duration
    assert.same({ "1 s", "1 min 05 s", "2 h 00 min", "3 days" },
      { duration(0.2), duration(65), duration(7230), duration(3 * 86400) })
  end)
end)
