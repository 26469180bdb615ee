local digits = require "firn.fitting.digits"
local expect = require "support.expect"
local firn = require "firn"
local synthetic = require "support.synthetic"

local fit, models = synthetic.fit, firn.models

local function says(found, ...)
  for _, fragment in ipairs { ... } do assert.matches(fragment, tostring(found), 1, true) end
end

local function curve(truth, noise)
  math.randomseed(3)
  return synthetic.columns(synthetic.grid(1, 10, 30), truth, noise)
end

describe("a fit's report", function()
  it("has no warning for a good fit, and says whether errors were scaled", function()
    for seed = 1, 20 do
      assert.same({}, fit(synthetic.peak(seed), { sigma = seed % 2 == 0 and "C_err" or nil }).warnings)
    end
    says(fit(synthetic.peak()), "Unweighted; errors are scaled by the reduced χ²", "38 degrees of freedom")
    says(fit(synthetic.peak(), { sigma = "C_err" }), "Weighted by C_err; errors are not scaled")
  end)

  it("warns of a bad fit, with or without sigma", function()
    local columns = curve(function(T) return synthetic.schottky(T, 2, 5) + 1e-3 * T ^ 3 end, 0.01)
    says(fit(columns), "fits badly", "follow a trend", "add a background")
    says(fit(columns, { sigma = "C_err" }), "fits badly", "times larger")
    says(fit { T = { 1, 2, 3, 4, 5 }, C = { 1, 1, 1, 1, 1 } }, "fits badly")
  end)

  it("does not take noise that the errors explain for a bad fit", function()
    local columns = curve(function(T) return synthetic.schottky(T, 2, 5) end, 0.4)
    assert.not_matches("fits badly", tostring(fit(columns, { sigma = "C_err" })))
  end)

  it("warns of a peak outside the data, on either side", function()
    says(fit(synthetic.peak(), { range = { 3, 10 } }), "the Schottky peak, at T = 2.",
      "lies outside the data")
    says(fit(synthetic.peak(), { range = { 0, 1.6 } }), "lies outside the data")
  end)

  it("warns of several fields fitted as one curve", function()
    local columns = synthetic.peak()
    columns.B = {}
    for i, T in ipairs(columns.T) do columns.B[i] = T > 8 and 9 or 0 end
    says(fit(columns), "the points differ in B", "firn.fit_groups")
    assert.same({}, fit(columns, { range = { 0, 8 } }).warnings)
  end)

  it("warns of a negative heat capacity", function()
    local columns = curve(function(T) return synthetic.schottky(T, 2, 5) - 1e-4 * T ^ 3 end, 0.001)
    says(fit(columns, { model = models.schottky + models.cubic }), "beta is negative")
  end)

  it("names a parameter that has no effect", function()
    local model = firn.model { params = { "a", "idle" }, value = function(T, p) return p.a * T end }
    local found = fit(curve(function(T) return 2 * T end, 0.1), { model = model })
    assert.equal(math.huge, found.errors.idle)
    expect.close(found.params.a, 2, 0, 4 * found.errors.a)
    assert.matches("idle is not determined by the data: changing it has no effect", found.message)
    assert.matches("idle = %S+  %(not determined%)", tostring(found))
  end)

  it("names parameters that only count together, and keeps the others' errors", function()
    local columns = curve(function(T) return 3 * math.exp(-T / 4) + 1 end, 0.01)
    local plain = fit(columns, { sigma = "C_err", model = firn.model {
      params = { "a", "b", "c" }, value = function(T, p) return p.a * math.exp(-p.b * T) + p.c end } })
    for _, value in ipairs {
      function(T, p) return p.a * p.d * math.exp(-p.b * T) + p.c end,
      function(T, p) return (p.a + p.d) * math.exp(-p.b * T) + p.c end,
      function(T, p) return p.a * math.exp(p.d - p.b * T) + p.c end,
    } do
      local model = firn.model { params = { "a", "b", "c", "d" }, value = value }
      local found = fit(columns, { sigma = "C_err", model = model })
      assert.same({ math.huge, math.huge }, { found.errors.a, found.errors.d })
      expect.close(found.errors.b, plain.errors.b, 1e-5)
      says(found, "a and d are not determined", "fully correlated")
    end
  end)

  it("never gives an error of 0 to a fitted parameter", function()
    local exact = fit({ T = { 1, 2, 3 }, C = { 2, 4, 6 } }, { model = models.linear })
    assert(exact.converged and exact.errors.gamma > 0 and exact.errors.gamma < 1e-14)
    says(fit { T = { 1, 3 }, C = { 0.3, 0.4 } }, "error not determined", "only as many points as parameters")
    says(fit { T = { 1, 2, 3, 4 }, C = { 0, 0, 0, 0 } }, "Delta is not determined", "the data are all 0")
    says(fit { T = { 2, 2, 2, 2 }, C = { 1, 1.1, 0.9, 1 } }, "not determined")
  end)

  it("says so when chi2 has no minimum", function()
    local found = fit(curve(function(T) return T ^ -3 end, 1e-4))
    assert(not found.converged or found.errors.Delta == math.huge)
    local wall = firn.model { params = { "a" }, value = function(T, p)
      return p.a < 1.5 and p.a * T or 0 / 0
    end }
    found = fit(curve(function(T) return 2 * T end, 0.1), { model = wall })
    assert.is_false(found.converged)
    says(found, "FAILED: the fit did not converge")
    expect.refusal(function() found:interval "a" end, "did not converge")
  end)

  it("shows a value to suit its error", function()
    assert.equal("38.6730 ± 0.00691", digits.full(38.673, 0.00691))
    assert.equal("5.7723 ± 0.330", digits.full(5.7723001, 0.33))
    assert.equal("1.00000000012 ± 3.00e-10", digits.full(1.000000000123, 3e-10))
    assert.equal("231198 ± 8700", digits.full(231198.2, 8704))
    assert.equal("-2.50000e-12 ± 1.00e-14", digits.full(-2.5e-12, 1e-14))
    assert.equal("0 ± 1.0", digits.brief(0, 1))
    assert.equal("100 ± 10", digits.brief(99.97, 9.99))
  end)
end)
