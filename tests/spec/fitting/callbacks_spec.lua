local expect = require "support.expect"
local firn = require "firn"
local shell = require "support.shell"

local data = firn.table { T = { 1, 2, 3 }, C = { 2.1, 3.9, 6 } }

local function with_value(value)
  return firn.model { params = { "a" }, value = value }
end

local function options(model, start)
  return { data = data, y = "C", vs = "T", model = model, start = { a = start } }
end

describe("a user's model", function()
  it("that raises, at any call, has its error passed on", function()
    local calls, fatal = 0, math.huge
    local model = with_value(function(T, p)
      calls = calls + 1
      if calls == fatal then error "out of range" end
      return math.exp(p.a) * T
    end)
    local function run() firn.fit(options(model)):interval "a" end
    run()
    for call = 1, calls, 7 do
      calls, fatal = 0, call
      expect.refusal(run, "the model failed", "out of range")
    end
    local token = {}
    assert.equal(token, select(2, pcall(firn.fit, options(with_value(function() error(token) end), 1))))
  end)

  it("that gives no number is refused", function()
    for _, case in ipairs { { nil, "at T = 1.0 must be a number, got nil" }, { "1", "got '1'" },
      { 0 / 0, "NaN in row 1" } } do
      expect.refusal(function() firn.fit(options(with_value(function() return case[1] end))) end, case[2])
    end
  end)

  it("that yields gets an error", function()
    coroutine.wrap(function()
      expect.refusal(function() firn.fit(options(with_value(coroutine.yield), 1)) end, "yield")
    end)()
  end)

  it("may collect garbage, fit again, and change what it is given", function()
    local calls = 0
    local model = with_value(function(T, p, row)
      calls = calls + 1
      if calls % 10 == 0 then collectgarbage() end
      row.C, p.spare = nil, true
      return p.a * firn.fit(options(firn.models.linear)):predict(T)
    end)
    expect.close(firn.fit(options(model, 3)).params.a, 1, 1e-8)
  end)

  it("that fits itself without end gets an error", function()
    local model
    model = with_value(function() return firn.fit(options(model, 1)).chi2 end)
    assert.matches("overflow", select(2, pcall(firn.fit, options(model))))
  end)

  it("is stopped by Ctrl-C", function()
    local script = [[
      local T = firn.linspace(1, 30, 200000)
      local model = firn.models.spread + firn.models.spread + firn.models.debye
      while true do firn.fit { data = firn.table { T = T, C = T }, y = "C", vs = "T", model = model } end]]
    local command = "timeout --preserve-status -s INT -k 20 1 %s -e %s"
    assert.equal(130, shell.run(command:format(shell.firn, shell.quote(script))).status)
  end)
end)
