local expect = require "support.expect"
local firn = require "firn"
local shell = require "support.shell"

local function firn_running(script)
  return "timeout -s KILL 300 " .. shell.firn .. " -e " .. shell.quote(script)
end

describe("reading", function()
  shell.work_in_scratch(before_each, after_each)

  it("refuses a file over 1 GiB", function()
    shell.run "truncate -s 1073741825 large.csv"
    expect.refusal(function() firn.read "large.csv" end, "large.csv", "limit of 1 GiB")
    expect.refusal(function() firn.calorimetry.read "large.csv" end, "large.csv", "limit of 1 GiB")
  end)

  it("takes a pipe", function()
    local result = shell.run("printf 'a\\n2.5\\n' | " .. firn_running "print(firn.read '/dev/stdin'.a[1])")
    assert.equal("2.5\n", result.stdout)
  end)

  it("stops at Ctrl-C while data keep coming", function()
    local result = shell.run("while echo 1,2; do sleep 0.01; done | " .. firn_running [[
      os.execute "(sleep 0.3; kill -INT $PPID) </dev/null >/dev/null 2>&1 &"
      pcall(firn.read, "/dev/stdin") print "caught"]])
    assert.same({ 130, "" }, { result.status, result.stdout })
  end)

  it("stops at Ctrl-C among the rows", function()
    shell.write("a.csv", ("1.5,2.5\n"):rep(2e6))
    local result = shell.run(firn_running [[
      os.execute "(sleep 0.3; kill -INT $PPID) >/dev/null 2>&1 &"
      while true do pcall(firn.read, "a.csv") end]])
    assert.equal(130, result.status)
  end)

  it("takes a million rows of three columns in 300 MB", function()
    if os.getenv "FIRN_SANITIZED" then return pending "the sanitizers take memory of their own" end
    local row = "0.12345678901234567,1234.5678901234567,0.012345678901234567\n"
    shell.write("a.csv", "T,C,err\n" .. row:rep(1e6))
    local result = shell.run(firn_running [[
      assert(#firn.calorimetry.read "a.csv".C_err == 1e6)
      print(io.open "/proc/self/status":read "a":match "VmHWM:%s*(%d+) kB")]])
    assert.is_true(tonumber(result.stdout) < 300e3, result.stdout .. result.stderr)
  end)
end)

describe("the fuzzer", function()
  it("finds no fault in a short run", function()
    local result = shell.run(shell.firn .. " tests/fuzz/tables.lua --seed 1 --cases 1500")
    assert.equal(0, result.status, result.stderr)
    assert.matches("^1500 cases, %d%d%d+ read", result.stdout)
  end)
end)
