local expect = require "support.expect"
local firn = require "firn"
local synthetic = require "support.synthetic"

local fit, models = synthetic.fit, firn.models

local function refused(columns, more, ...)
  local options = synthetic.options(columns, more)
  expect.refusal(function() firn.fit(options) end, ...)
end

describe("a fit refuses", function()
  it("a sigma of 0 or less, by its row", function()
    for _, sigma in ipairs { 0, -1, math.huge } do
      local columns = synthetic.peak()
      columns.C_err[2] = sigma
      refused(columns, { sigma = "C_err" }, "sigma ('C_err') in row 2")
      assert.is_true(fit(columns, { sigma = "C_err", range = { 1, 10 } }).converged)
    end
  end)

  it("fewer points than parameters", function()
    refused({ T = { 1, 2 }, C = { 1, 0 / 0 } }, nil, "1 usable point", "2 free parameters")
    refused(synthetic.peak(), { range = { 20, 30 } }, "0 usable points from T = 20 to 30")
  end)

  it("cells that cannot be fitted", function()
    refused({ T = { 1, -2, 3 }, C = { 1, 2, 3 } }, nil, "'T' in row 2", "-2")
    refused({ T = { 1, 2, 3 }, C = { "a", "b", "c" } }, nil, "row 1 of column 'C'", "'a'")
    refused({ T = { 0, 1 }, C = { 1, 2 } }, { model = models.nuclear }, "in row 1 (T = 0")
    refused(synthetic.peak(), { model = models.zeeman }, "no column 'B'")
  end)

  it("options that are misspelt or at odds", function()
    for _, case in ipairs {
      { { sigam = "C_err" }, "did you mean 'sigma'" },
      { { y = "c" }, "did you mean 'C'" },
      { { start = { delta = 1 } }, "unknown parameter 'delta' in option 'start'; did you mean 'Delta'" },
      { { range = { 5, 1 } }, "from low to high" },
      { { bounds = { Delta = { 1 } } }, "two numbers" },
      { { bounds = { Delta = { -2, -1 } } }, "must overlap" },
      { { bounds = { Delta = { 1, 2 } }, start = { Delta = 3 } },
        "starting value of 'Delta' must be within" },
      { { fixed = { Delta = -1 } }, "fixed value of 'Delta'" },
      { { model = "schottky" }, "must be a firn model" },
    } do
      refused(synthetic.peak(), case[1], case[2])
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

describe("extreme data", function()
  it("give a fit or a clear error, with every model", function()
    local extremes = { 0, 5e-324, 1e-300, 1e-150, 1, 1, 2, 3, 1e150, 1e308 }
    local function extreme() return extremes[math.random(#extremes)] end
    local all = { models.schottky, models.degenerate, models.spread, models.zeeman,
      models.debye + models.nuclear, models.einstein + models.linear,
      models.levels { degeneracies = { 1, 2 } } + models.cubic }
    for seed = 1, 140 do
      math.randomseed(seed)
      local wild = { T = {}, C = {}, B = {}, s = {} }
      for _, name in ipairs { "T", "C", "B", "s" } do
        local scale = extreme()
        for i = 1, 6 do wild[name][i] = math.random() < 0.1 and extreme() or scale * math.random() end
      end
      local options = synthetic.options(wild, { model = all[seed % #all + 1] })
      options.sigma = seed % 3 == 0 and "s" or nil
      local ok, text = pcall(function() return tostring(firn.fit(options)) end)
      assert.matches(ok and "^Fit of" or "^[^:]*_spec%.lua:%d+: [^:]*$", text)
    end
  end)
end)
