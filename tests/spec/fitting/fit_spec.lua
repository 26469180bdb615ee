local expect = require "support.expect"
local firn = require "firn"
local shell = require "support.shell"
local synthetic = require "support.synthetic"

local fit, models = synthetic.fit, firn.models
local line = firn.model { params = { "a", "b" }, value = function(T, p) return p.a + p.b * T end }
local SCATTER = { T = { 1, 2, 3, 4, 5 }, C = { 1, 3, 2, 5, 4 } } -- a = 0.6, b = 0.8, chi2 = 3.6

local function assert_same_answer(actual, expected, tolerance)
  for name, value in pairs(expected.params) do
    expect.close(actual.params[name], value, tolerance, 0, name)
    expect.close(actual.errors[name], expected.errors[name], 100 * tolerance, 0, name .. "'s error")
  end
end

describe("firn.fit", function()
  it("gives the textbook figures for a straight line", function()
    local found = fit(SCATTER, { model = line })
    expect.close(found.params.a, 0.6, 1e-9)
    expect.close(found.params.b, 0.8, 1e-9)
    expect.close(found.chi2, 3.6, 1e-12)
    expect.close(found.reduced_chi2, 1.2, 1e-12)
    expect.close(found.errors.b, math.sqrt(1.2 / 10), 1e-7)
    expect.close(found.covariance.a.b, -3 * 1.2 / 10, 1e-7)
    expect.close(found.correlation.b.a, -3 / math.sqrt(11), 1e-7)
    expect.close(found.aic, 5 * math.log(3.6 / 5) + 4, 1e-12)
    assert.same({ 3, 5, true, { 1, 5 } }, { found.dof, found.points, found.converged, found.range })
    expect.close(found:predict(10), 8.6, 1e-9)
    expect.close(found:predict { 0, 10 }[2], 8.6, 1e-9)
    expect.close(found:residuals().residual[2], 0.8, 1e-8)
  end)

  it("scales errors by the reduced chi2 only without sigma, or on request", function()
    local weighted = fit(SCATTER, { model = line, sigma = 2 })
    expect.close(weighted.errors.b, 2 / math.sqrt(10), 1e-7)
    expect.close(weighted.aic, 3.6 / 4 + 4, 1e-12)
    expect.close(weighted:residuals().normalised[2], 0.4, 1e-8)
    assert_same_answer(fit(SCATTER, { model = line, sigma = 2, scale_errors = true }),
      fit(SCATTER, { model = line }), 1e-8)
  end)

  it("weights each row by its own sigma", function()
    local constant = firn.model { params = { "c" }, value = function(_, p) return p.c end }
    local found = fit({ T = { 1, 2 }, C = { 1, 6 }, s = { 1, 2 } }, { model = constant, sigma = "s" })
    expect.close(found.params.c, 2, 1e-9)
    expect.close(found.errors.c, math.sqrt(0.8), 1e-7)
  end)

  it("leaves a row with a missing value out whole", function()
    local holed, cut = synthetic.peak(), synthetic.peak()
    holed.T[3], holed.C[10], holed.C_err[20] = 0 / 0, 0 / 0, 0 / 0
    for _, row in ipairs { 20, 10, 3 } do
      for _, cells in pairs(cut) do table.remove(cells, row) end
    end
    local found = fit(holed, { sigma = "C_err" })
    assert.equal(35, found.dof)
    assert.same(fit(cut, { sigma = "C_err" }).params, found.params)
    assert.matches("3 rows with a missing value left out", tostring(found))
  end)

  it("keeps both ends of a range", function()
    assert.equal(3, fit(SCATTER, { model = line, range = { 2, 4 } }).points)
  end)

  it("holds fixed parameters, and counts only the others", function()
    local found = fit(SCATTER, { model = line, fixed = { a = 0 } })
    expect.close(found.params.b, 53 / 55, 1e-9)
    assert.same({ 0, 0, 4 }, { found.params.a, found.errors.a, found.dof })
    expect.close(fit(SCATTER, { model = line, fixed = { a = 0, b = 1 } }).chi2, 4, 1e-14)
  end)

  it("gives one answer from C near 1e-12 to 1e6, and from T in mK to hundreds of K", function()
    local own = firn.model {
      params = { "C0", "Delta" },
      value = function(T, p) return synthetic.schottky(T, p.C0, p.Delta) end,
    }
    local plain = fit(synthetic.peak())
    for _, scale in ipairs { { 1e-12, 1e-3 }, { 1e6, 100 }, { 1e-23, 1 }, { 1e23, 1 } } do
      local columns = synthetic.peak()
      for i, T in ipairs(columns.T) do columns.C[i], columns.T[i] = columns.C[i] * scale[1], T * scale[2] end
      local expected = {
        params = { C0 = plain.params.C0 * scale[1], Delta = plain.params.Delta * scale[2] },
        errors = { C0 = plain.errors.C0 * scale[1], Delta = plain.errors.Delta * scale[2] },
      }
      assert_same_answer(fit(columns), expected, 1e-8)
      assert_same_answer(fit(columns, { model = own, start = { Delta = 3 * scale[2] } }), expected, 1e-8)
      assert_same_answer(fit(columns, { start = { C0 = 1, Delta = 3 * scale[2] } }), expected, 1e-8)
    end
  end)

  it("finds the error of a parameter that is 0", function()
    local found = fit({ T = { -2, -1, 1, 2 }, C = { -2.1, -0.8, 0.8, 2.1 } }, { model = line, sigma = 1 })
    expect.close(found.params.a, 0, 0, 1e-9)
    expect.close(found.errors.a, 0.5, 1e-6)
  end)

  it("matches SciPy on CsErSe2 at 3 T, with no starting values", function()
    local path = shell.shared "lab/origin_CsErSe2.dat"
    if not path then return pending "the laboratory files are not beside the project" end
    local columns = { T = {}, C = {} }
    for text in io.lines(path) do
      local T, C = text:match "^[^\t]*\t[^\t]*\t[^\t]*\t[^\t]*\t([%d.]+)\t([%d.]+)"
      columns.T[#columns.T + 1], columns.C[#columns.C + 1] = tonumber(T or ""), tonumber(C or "")
    end
    local report = tostring(fit(columns, { model = models.schottky + models.cubic, range = { 2, 8 } }))
    for _, figure in ipairs { "22 points", "C0 = 13584.8 ± 87.8", "Delta = 6.59967 ± 0.0578",
      "beta = 6.4524 ± 0.142" } do
      assert.matches(figure, report, 1, true)
    end
  end)

  it("reports the paper's Schottky fit", function()
    local data = firn.sweep {
      lattice = firn.lattice.tetrahedral { level = 6 },
      dilution = firn.dilution.replica { x = 0.95 },
      T = firn.linspace(0.05, 2, 40),
    }
    local report = tostring(firn.fit { data = data, y = "Cv", vs = "T", model = models.schottky })
    assert.matches("C0 = 0.112477 ± 0.000176\n", report, 1, true)
    assert.matches("Delta = 1.986878 ± 0.00303\n", report, 1, true)
  end)
end)

describe("bounds", function()
  it("change nothing when they are not touched", function()
    local free = fit(synthetic.peak())
    for _, bounds in ipairs { { 0, 100 }, { 4.9, 5.1 }, { -math.huge, 1e300 },
      { 0, free.params.Delta * (1 + 1e-7) } } do
      assert_same_answer(fit(synthetic.peak(), { bounds = { Delta = bounds } }), free, 1e-8)
    end
    assert_same_answer(fit(synthetic.peak(), { bounds = { Delta = { 1, 9 } }, start = { Delta = 9 } }), free,
      1e-8)
  end)

  it("hold a parameter exactly, with the others at their best", function()
    local found = fit(synthetic.peak(), { bounds = { Delta = { 1, 4 } } })
    assert.same({ 4, true }, { found.params.Delta, found.converged })
    expect.close(found.params.C0, fit(synthetic.peak(), { fixed = { Delta = 4 } }).params.C0, 1e-8)
    assert.matches("Delta lies on its bound, 4", found.warnings[1])
  end)

  it("are never crossed, and lead to the lowest chi2 within them", function()
    for seed = 1, 100 do
      math.randomseed(seed)
      local bounds, start = {}, {}
      for _, name in ipairs { "a", "b", "c" } do
        local low = 4 * math.random() - 3
        bounds[name], start[name] = { low, low + 2 }, low + math.random(0, 2)
      end
      local parabola = firn.model { params = { "a", "b", "c" }, value = function(T, p)
        for name, ends in pairs(bounds) do assert(p[name] >= ends[1] and p[name] <= ends[2]) end
        return p.a + p.b * T + p.c * T * T
      end }
      local columns = synthetic.columns(synthetic.grid(0, 2, 8), math.sin, 0.3)
      local found = fit(columns, { model = parabola, bounds = bounds, start = start })
      assert(found.converged, found.message)
      -- The problem is convex, so no slope may lead into the box.
      for power, name in ipairs { "a", "b", "c" } do
        local pull, value = 0, found.params[name]
        for row in found:residuals():rows() do pull = pull + row.residual * row.T ^ (power - 1) end
        assert(value == bounds[name][2] or pull < 1e-4, seed)
        assert(value == bounds[name][1] or pull > -1e-4, seed)
      end
    end
  end)
end)

describe("fit:interval", function()
  it("is Student's interval for a linear model, and the normal one with known errors", function()
    local scaled, known = fit(SCATTER, { model = line }), fit(SCATTER, { model = line, sigma = 1 })
    local low, high = scaled:interval("b", 0.95)
    expect.close(high, 0.8 + 3.182446305 * scaled.errors.b, 1e-6)
    expect.close(low, 0.8 - 3.182446305 * scaled.errors.b, 1e-5)
    expect.close(select(2, known:interval "a"), 0.6 + known.errors.a, 1e-6)
  end)

  it("ends where chi2 has risen by 1, also where that is lopsided", function()
    local options = { sigma = 0.2, range = { 3, 10 } }
    local found = fit(synthetic.peak(), options)
    local low, high = found:interval "C0"
    assert(high - found.params.C0 > 1.5 * (found.params.C0 - low))
    for _, value in ipairs { low, high } do
      options.fixed = { C0 = value }
      expect.close(fit(synthetic.peak(), options).chi2 - found.chi2, 1, 1e-4)
    end
  end)

  it("ends at a bound, or at infinity, where chi2 does not rise so far", function()
    assert.equal(0.9, select(2, fit(SCATTER, { model = line, bounds = { b = { 0, 0.9 } } }):interval "b"))
    local idle = firn.model { params = { "a", "b" }, value = function(_, p) return p.a end }
    assert.same({ -math.huge, math.huge }, { fit(SCATTER, { model = idle }):interval "b" })
  end)

  it("covers the truth 68 % of the time, as does the standard error", function()
    local trials, by_error, by_profile = 600, 0, 0
    for seed = 1, trials do
      local found = fit(synthetic.peak(seed), { sigma = seed % 2 == 0 and "C_err" or nil })
      local low, high = found:interval "Delta"
      if low < 5 and 5 < high then by_profile = by_profile + 1 end
      if math.abs(found.params.Delta - 5) < found.errors.Delta then by_error = by_error + 1 end
    end
    local three_sigma = 3 * math.sqrt(0.683 * 0.317 / trials)
    expect.close(by_error / trials, 0.683, 0, three_sigma)
    expect.close(by_profile / trials, 0.683, 0, three_sigma)
  end)
end)
