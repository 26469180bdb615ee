local expect = require "support.expect"
local firn = require "firn"
local shell = require "support.shell"
local synthetic = require "support.synthetic"

local fit, models = synthetic.fit, firn.models

local function raise() error "from a metamethod" end
local HOSTILE = table.pack(nil, false, true, 0, -1, 0.5, 1e308, -1e308, 5e-324, math.maxinteger, math.mininteger,
  0 / 0, math.huge, -math.huge, "", "T", "\0", ("x"):rep(1e4), {}, { 1, nil, 3 }, { 0 / 0, 1 }, { 1e308, 1e308 },
  { -1e308, 1e308 }, { "Delta" }, { {} }, { Delta = 0 }, { Delta = 1e308 }, { C0 = 1e308 }, { Delta = 5e-324 },
  { Delta = {} }, { Delta = { 0, 0 } }, { Delta = { 1e300, 1e308 } }, { C0 = { -1e308, 1e308 } }, { B = "x" }, print,
  io.stdout, coroutine.create(print), models.cubic, firn.table {},
  setmetatable({}, { __index = raise, __len = raise, __pairs = raise, __tostring = raise, __eq = raise }))

-- The action may succeed; if it does not, its error must be one of firn's, at the caller's line.
local function survives(action, ...)
  local ok, result = pcall(function(...) return tostring((action(...))) end, ...)
  if ok then return end
  assert.matches("^[^:]*_spec%.lua:%d+: ", result)
  assert.not_matches("scripts/firn", result)
  assert.not_matches("bad argument", result)
  assert.not_matches("attempt to", result)
end

local function with_value(value)
  return firn.model { params = { "a" }, value = value }
end

describe("a fit refuses", function()
  it("a sigma of 0 or less, by its row", function()
    for _, sigma in ipairs { 0, -1, math.huge } do
      local columns = synthetic.peak()
      columns.C_err[2] = sigma
      expect.refusal(function() fit(columns, { sigma = "C_err" }) end, "sigma ('C_err') in row 2")
      assert.is_true(fit(columns, { sigma = "C_err", range = { 1, 10 } }).converged)
    end
  end)

  it("fewer points than parameters", function()
    expect.refusal(function() fit { T = { 1, 2 }, C = { 1, 0 / 0 } } end, "1 usable point", "2 free parameters")
    expect.refusal(function() fit(synthetic.peak(), { range = { 20, 30 } }) end, "0 usable points from T = 20 to 30")
  end)

  it("cells that cannot be fitted", function()
    expect.refusal(function() fit { T = { 1, -2, 3 }, C = { 1, 2, 3 } } end, "'T' in row 2", "-2")
    expect.refusal(function() fit { T = { 1, 2, 3 }, C = { "a", "b", "c" } } end, "row 1 of column 'C'", "'a'")
    expect.refusal(function() fit({ T = { 0, 1 }, C = { 1, 2 } }, { model = models.nuclear }) end, "in row 1 (T = 0")
    expect.refusal(function() fit(synthetic.peak(), { model = models.zeeman }) end, "no column 'B'")
  end)

  it("options that are misspelt or at odds", function()
    for _, case in ipairs {
      { { sigam = "C_err" }, "did you mean 'sigma'" },
      { { y = "c" }, "did you mean 'C'" },
      { { start = { delta = 1 } }, "unknown parameter 'delta' in option 'start'; did you mean 'Delta'" },
      { { range = { 5, 1 } }, "from low to high" },
      { { bounds = { Delta = { 1 } } }, "two numbers" },
      { { bounds = { Delta = { -2, -1 } } }, "must overlap" },
      { { bounds = { Delta = { 1, 2 } }, start = { Delta = 3 } }, "starting value of 'Delta' must be within" },
      { { fixed = { Delta = -1 } }, "fixed value of 'Delta'" },
      { { model = "schottky" }, "must be a firn model" },
    } do
      expect.refusal(function() fit(synthetic.peak(), case[1]) end, case[2])
    end
    expect.refusal(function() firn.model { params = { "a", "a" }, value = print } end, "'a' twice")
    expect.refusal(function() return models.cubic + 1 end, "must be a firn model, got 1")
  end)

  it("to be changed", function()
    local found = fit(synthetic.peak())
    local before = found:predict(2)
    found.params.Delta, models.schottky.params[1] = 1, "other"
    expect.refusal(function() found.chi2 = 0 end, "cannot be changed")
    assert.same({ before, { "C0", "Delta" } }, { found:predict(2), models.schottky.params })
  end)
end)

describe("hostile values", function()
  local columns = { T = { 1, 2, 3, 4, 5, 6 }, C = { 0.3, 0.8, 0.7, 0.6, 0.4, 0.3 }, B = { 1, 1, 1, 2, 2, 2 } }

  it("in any option give a fit or a clear error", function()
    for i = 1, HOSTILE.n do
      local value = HOSTILE[i]
      for name in ("data y vs model start fixed bounds sigma range scale_errors by shared"):gmatch "%S+" do
        local options = synthetic.options(columns, { by = "B", shared = { "Delta" } })
        options[name] = value
        survives(firn.fit_groups, options)
        options.by, options.shared = nil, nil
        survives(firn.fit, options)
      end
      for name in ("params value name start bounds"):gmatch "%S+" do
        local options = { params = { "C0", "Delta" }, value = function(T, p) return p.C0 / (T + p.Delta) end }
        options[name] = value
        survives(function() return fit(columns, { model = value ~= print and firn.model(options) or nil }) end)
      end
      for _, action in ipairs { firn.fit, firn.fit_groups, firn.model, models.levels, models.lattice } do
        survives(action, value)
      end
      survives(models.levels, { degeneracies = value })
    end
  end)

  it("in any method give a result or a clear error", function()
    local found, fits = fit(columns), firn.fit_groups(synthetic.options(columns, { by = "B" }))
    for i = 1, HOSTILE.n do
      local value = HOSTILE[i]
      for _, method in ipairs { found.predict, found.components, found.residuals, found.interval } do
        survives(method, value, 1)
        survives(method, found, value)
        survives(method, found, method == found.interval and "Delta" or 1, value)
      end
      survives(fits.table, value)
      survives(function() return models.cubic + value end)
      survives(models.zeeman.predict, models.zeeman, 1, { C0 = 1, Delta0 = 1, g = 2 }, value)
      survives(models.schottky.predict, models.schottky, value, { C0 = 1, Delta = 1 })
      survives(models.schottky.predict, models.schottky, 1, value)
    end
  end)

  it("in the data give a fit or a clear error, with every model", function()
    local extremes = { 0, 5e-324, 1e-300, 1e-150, 1, 1, 2, 3, 1e150, 1e308 }
    local all = { models.schottky, models.degenerate, models.spread, models.zeeman, models.debye + models.nuclear,
      models.einstein + models.linear, models.levels { degeneracies = { 1, 2 } } + models.cubic }
    for seed = 1, 140 do
      math.randomseed(seed)
      local wild = { T = {}, C = {}, B = {}, s = {} }
      for _, name in ipairs { "T", "C", "B", "s" } do
        local scale = extremes[math.random(#extremes)]
        for i = 1, 6 do wild[name][i] = math.random() < 0.1 and extremes[math.random(#extremes)] or scale * math.random() end
      end
      survives(fit, wild, { model = all[seed % #all + 1], sigma = seed % 3 == 0 and "s" or nil })
    end
  end)
end)

describe("a user's model", function()
  local columns = { T = { 1, 2, 3 }, C = { 2.1, 3.9, 6 } }

  it("that raises, at any call, has its error passed on", function()
    local calls, fatal = 0, math.huge
    local model = with_value(function(T, p)
      calls = calls + 1
      if calls == fatal then error "out of range" end
      return math.exp(p.a) * T
    end)
    local function run() return fit(columns, { model = model }):interval "a" end
    run()
    for call = 1, calls, 7 do
      calls, fatal = 0, call
      expect.refusal(function() run() end, "the model failed", "out of range")
    end
    local token = {}
    assert.equal(token, select(2, pcall(fit, columns, { model = with_value(function() error(token) end), start = { a = 1 } })))
  end)

  it("that gives no number is refused", function()
    expect.refusal(function() fit(columns, { model = with_value(function() end) }) end, "value at T = 1", "got nil")
    expect.refusal(function() fit(columns, { model = with_value(function() return "1" end) }) end, "got '1'")
    expect.refusal(function() fit(columns, { model = with_value(function() return 0 / 0 end) }) end, "NaN in row 1")
  end)

  it("that yields gets an error", function()
    coroutine.wrap(function()
      expect.refusal(function() fit(columns, { model = with_value(coroutine.yield), start = { a = 1 } }) end, "yield")
    end)()
  end)

  it("may collect garbage, fit again, and change what it is given", function()
    local calls = 0
    local model = with_value(function(T, p, row)
      calls = calls + 1
      if calls % 10 == 0 then collectgarbage() end
      row.C, p.spare = nil, true
      return p.a * fit(columns, { model = models.linear }):predict(T)
    end)
    expect.close(fit(columns, { model = model, start = { a = 3 } }).params.a, 1, 1e-8)
  end)

  it("that fits itself without end gets an error", function()
    local model
    model = with_value(function() return fit(columns, { model = model, start = { a = 1 } }).chi2 end)
    assert.matches("overflow", select(2, pcall(fit, columns, { model = model })))
  end)

  it("is stopped by Ctrl-C", function()
    local script = [[
      local T = firn.linspace(1, 30, 200000)
      local model = firn.models.spread + firn.models.spread + firn.models.debye
      while true do firn.fit { data = firn.table { T = T, C = T }, y = "C", vs = "T", model = model } end]]
    local command = ("timeout --preserve-status -s INT -k 20 1 %s -e %s"):format(shell.firn, shell.quote(script))
    assert.equal(130, shell.run(command).status)
  end)
end)
