local expect = require "support.expect"
local firn = require "firn"
local synthetic = require "support.synthetic"

local models = firn.models

-- Curves at B = 0, 1, 3 and 6, with their rows interleaved.
local function fields(truth, seed)
  math.randomseed(seed or 1)
  local columns = { T = {}, C = {}, B = {} }
  for _, T in ipairs(synthetic.grid(0.5, 12, 30)) do
    for _, B in ipairs { 0, 1, 3, 6 } do
      table.insert(columns.T, T)
      table.insert(columns.B, B)
      table.insert(columns.C, truth(T, B) + 0.01 * synthetic.normal())
    end
  end
  return columns
end

local function by_field(columns, more)
  local options = synthetic.options(columns, more)
  options.by = options.by or "B"
  return options
end

local function fit_groups(columns, more) return firn.fit_groups(by_field(columns, more)) end

local function refused(columns, more, ...)
  expect.refusal(function() firn.fit_groups(by_field(columns, more)) end, ...)
end

local function common_gap(T, B) return synthetic.schottky(T, 1 + B, 5) end

describe("firn.fit_groups", function()
  it("fits each group as firn.fit would", function()
    local columns = fields(function(T, B) return synthetic.schottky(T, 2, 3 + B) end)
    local fits = fit_groups(columns)
    local alone = firn.fit { data = firn.table(columns):where { B = 3 }, y = "C", vs = "T",
      model = models.schottky }
    assert.same({ 4, 3, "B", 30 }, { #fits, fits[3].group, fits[3].by, #fits[3].data })
    assert.same({ alone.params, alone.errors }, { fits[3].params, fits[3].errors })
    local summary = fits:table()
    assert.same({ "B", "C0", "C0_err", "Delta", "Delta_err", "chi2", "dof", "points", "converged" },
      summary:columns())
    assert.same({ 3, alone.params.Delta, alone.errors.C0 },
      { summary.B[3], summary.Delta[3], summary.C0_err[3] })
    assert.matches("for B = 6: 30 points", tostring(fits))
  end)

  it("shares a parameter as one fit written by hand does", function()
    local columns = fields(common_gap)
    local fits = fit_groups(columns, { shared = { "Delta" } })
    local by_hand = synthetic.fit(columns, { start = { Delta = 4 }, model = firn.model {
      params = { "Delta", "C0", "C1", "C3", "C6" },
      value = function(T, p, row) return synthetic.schottky(T, p[("C%d"):format(row.B)], p.Delta) end,
    } })
    for _, fit in ipairs(fits) do
      local name = ("C%d"):format(fit.group)
      assert.same({ fits[1].params.Delta, 115 }, { fit.params.Delta, fit.dof })
      expect.close(fit.params.C0, by_hand.params[name], 1e-8)
      expect.close(fit.errors.Delta, by_hand.errors.Delta, 1e-6)
      expect.close(fit.covariance.C0.Delta, by_hand.covariance[name].Delta, 1e-5)
      expect.close(fit.chi2, by_hand.chi2, 1e-10)
    end
    expect.close(fits[2]:interval "C0", by_hand:interval "C1", 1e-7)
    assert.matches("(shared)", tostring(fits[1]), 1, true)
  end)

  it("finds a shared background beneath peaks that move", function()
    local function truth(T, B) return synthetic.schottky(T, 2, 2 + 3 * B) + 1e-3 * T ^ 3 end
    local options = { model = models.schottky + models.cubic, shared = { "C0", "beta" } }
    for seed = 1, 5 do
      for _, fit in ipairs(fit_groups(fields(truth, seed), options)) do
        expect.close(fit.params.Delta, 2 + 3 * fit.group, 0, 4 * fit.errors.Delta)
        expect.close(fit.params.beta, 1e-3, 0.01)
      end
    end
  end)

  it("fits a Zeeman gap across fields, and predicts for each", function()
    local function truth(T, B) return synthetic.schottky(T, 2, math.sqrt(9 + (2.2 * 0.6717138 * B) ^ 2)) end
    local whole = synthetic.fit(fields(truth), { model = models.zeeman })
    expect.close(whole.params.g, 2.2, 0, 4 * whole.errors.g)
    expect.close(whole:predict(4, { B = 2 }), truth(4, 2), 0.01)
    expect.refusal(function() whole:predict(4) end, "needs a row with B")
    local fits = fit_groups(fields(truth), { model = models.zeeman, shared = { "C0", "Delta0", "g" } })
    expect.close(fits[4]:predict(4), whole:predict(4, { B = 6 }), 1e-8)
  end)

  it("groups by text", function()
    local columns = fields(common_gap)
    for i, B in ipairs(columns.B) do columns.B[i] = "run " .. B end
    assert.equal("run 3", fit_groups(columns):table().B[3])
  end)

  it("names the group, the row of the whole table, or the parameter that is wrong", function()
    local columns = fields(common_gap)
    refused(columns, { range = { 0, 0.6 } }, "fewer points than parameters for B = 0")
    refused(columns, { shared = { "Delat" } }, "'Delat'", "did you mean 'Delta'")
    refused(columns, { by = "b" }, "no column 'b'")
    expect.refusal(function() firn.fit_groups(synthetic.options(columns)) end, "option 'by' is required")
    refused({ T = {}, C = {}, B = {} }, nil, "no rows")
    expect.refusal(function() fit_groups(columns).table() end, "with a colon")
    columns.C[7] = math.huge
    refused(columns, nil, "row 7")
  end)
end)
