-- Weights, exclusions, ties, the robust loss and propagated errors. The figures are those of SciPy 1.10's
-- least_squares on the same points.
local expect = require "support.expect"
local firn = require "firn"
local synthetic = require "support.synthetic"

local fit, models, s = synthetic.fit, firn.models, synthetic.schottky
local R = 8.31446261815324
local PEAK_ON_PHONONS = models.schottky + models.cubic

local function measured(truth, noise)
  local columns = { T = {}, C = {} }
  for i = 1, 60 do
    columns.T[i] = 0.5 * 1.07 ^ (i - 1)
    columns.C[i] = truth(columns.T[i]) * (1 + noise * math.sin(i * i))
  end
  return columns
end

local function one_peak() return measured(function(T) return s(T, 2, 5) + 0.001 * T ^ 3 end, 0.02) end
local function two_peaks() return measured(function(T) return s(T, 3, 4) + s(T, R - 3, 25) end, 0.01) end

local function agrees(found, values, spreads, chi2)
  assert.is_true(found.converged)
  for name, value in pairs(values) do expect.close(found.params[name], value, 2e-7, 0, name) end
  for name, spread in pairs(spreads) do expect.close(found.errors[name], spread, 2e-5, 0, name .. "'s error") end
  expect.close(found.chi2, chi2, 1e-6)
end

local function refused(columns, more, ...)
  local options = synthetic.options(columns, more)
  expect.refusal(function() firn.fit(options) end, ...)
end

describe("relative weights", function()
  it("alone give scaled errors, whatever sigma is", function()
    for _, sigma in ipairs { false, 5 } do
      local found = fit(one_peak(), { model = PEAK_ON_PHONONS, relative = true, sigma = sigma or nil })
      agrees(found, { C0 = 1.99367897, Delta = 4.99986033, beta = 0.00100237644 },
        { C0 = 0.00560409, Delta = 0.00428164, beta = 3.2979e-06 }, 0.011155188)
      assert.matches("Relative weights, with residuals of 1.4 % r.m.s.", tostring(found), 1, true)
      expect.close(found.bic, 60 * math.log(found.chi2 / 60) + 3 * math.log(60), 1e-12)
    end
  end)

  it("add to sigma in quadrature", function()
    local found = fit(one_peak(), { model = PEAK_ON_PHONONS, relative = 0.01, sigma = 0.005 })
    agrees(found, { C0 = 1.9944135, Delta = 5.00105665 }, { C0 = 0.00505544, Delta = 0.00887154 }, 65.51243)
    expect.close(found.bic, found.chi2 + 3 * math.log(60), 1e-12)
    expect.close(fit(one_peak(), { model = PEAK_ON_PHONONS, relative = 0.01 }).chi2, 111.55188, 1e-6)
  end)

  it("refuse a value of 0, by its row", function()
    local columns = one_peak()
    columns.C[7] = 0
    refused(columns, { relative = true }, "'C' in row 7", "option 'exclude'")
    refused(columns, { relative = 0 }, "option 'relative'")
    assert.equal(60, fit(columns, { relative = 0.01, sigma = 0.1 }).points)
  end)
end)

describe("ranges", function()
  it("can be left out, or joined", function()
    for _, more in ipairs { { exclude = { { 2.5, 3.2 }, { 20, math.huge } } }, { range = { { 3.2, 20 }, { 0, 2.5 } } },
      { range = { 0, 20 }, exclude = { 2.5, 3.2 } } } do
      more.model = PEAK_ON_PHONONS
      local found = fit(one_peak(), more)
      agrees(found, { C0 = 1.99488309, Delta = 4.99769147 }, { Delta = 0.0216419 }, 0.0133221765)
      assert.equal(51, found.points)
    end
  end)

  it("include their ends", function()
    local columns = { T = { 1, 2, 3, 4, 5 }, C = { 1, 9, 9, 4, 5 } }
    expect.close(fit(columns, { model = models.linear, exclude = { { 2, 3 } } }).params.gamma, 1, 1e-12)
  end)
end)

describe("positive amplitudes", function()
  it("give the fit without the term that would be negative", function()
    local columns = measured(function(T) return s(T, 2, 5) - 0.02 * T + 0.001 * T ^ 3 end, 0.02)
    local model = PEAK_ON_PHONONS + models.linear
    local found, without = fit(columns, { model = model, positive = true }), fit(columns, { model = PEAK_ON_PHONONS })
    assert.is_true(fit(columns, { model = model }).params.gamma < -0.01)
    assert.equal(0, found.params.gamma)
    agrees(found, without.params, {}, without.chi2)
    assert.equal(0, fit(columns, { model = PEAK_ON_PHONONS + firn.model "a * T", positive = true }).params.a)
  end)

  it("need a model that has some", function()
    refused(one_peak(), { model = firn.model "exp(a * T)", positive = true }, "option 'positive' needs")
    refused(one_peak(), { positive = true, fixed = { C0 = -1 } }, "fixed value of 'C0'")
  end)
end)

describe("a tie", function()
  local two = models.schottky + models.schottky

  it("takes a parameter out of the fit, and gives it an error", function()
    for _, tie in ipairs { "R - C0", function(p) return R - p.C0 end } do
      local found = fit(two_peaks(), { model = two, tied = { C02 = tie } })
      agrees(found, { C0 = 2.99853663, Delta = 4.00376682, C02 = R - 2.99853663, Delta2 = 25.0317785 },
        { C0 = 0.00484859, C02 = 0.00484859, Delta = 0.00751876, Delta2 = 0.0275076 }, 0.00642359541)
      assert.equal(57, found.dof)
      expect.close(found.correlation.C0.C02, -1, 1e-9)
      expect.close(found.covariance.Delta.C02, -found.covariance.Delta.C0, 1e-6)
      expect.close(found:interval("C02", 0.95), R - select(2, found:interval("C0", 0.95)), 1e-5)
      assert.matches("C02 = 5%.3159.*%(tied", tostring(found))
    end
  end)

  it("keeps the smaller gap first where it is symmetric, and only there", function()
    for seed = 1, 12 do
      math.randomseed(seed)
      local share, low, high = 0.2 + 0.6 * math.random(), 2 + 2 * math.random(), 12 + 15 * math.random()
      local columns = measured(function(T) return s(T, share * R, low) + s(T, (1 - share) * R, high) end, 0.002)
      local found = fit(columns, { model = two, tied = seed % 2 == 0 and { C02 = "R - C0" } or { C0 = "R - C02" } })
      expect.close(found.params.Delta, low, 0.01)
      expect.close(found.params.C0, share * R, 0.01)
    end
    expect.close(fit(two_peaks(), { model = two, tied = { Delta2 = "Delta * 4 / 25" } }).params.Delta, 25, 0.01)
  end)

  it("may bend an amplitude, and may read another tie", function()
    local found = fit(two_peaks(), { model = two, tied = { C02 = "15.94 / C0", Delta2 = "C02 * 25 / 5.314" } })
    expect.close(found.params.Delta, 4, 0.01)
    expect.close(found.params.Delta2, 15.94 / found.params.C0 * 25 / 5.314, 1e-12)
    expect.close(found.errors.C02, 15.94 / found.params.C0 ^ 2 * found.errors.C0, 1e-6)
  end)

  it("holds in each group of a joint fit", function()
    local columns = { T = {}, C = {}, B = {} }
    for i, T in ipairs(firn.logspace(0.5, 30, 80)) do
      columns.T[i], columns.B[i], columns.C[i] = T, i % 2, s(T, 2 + i % 2, 4) + s(T, R - 2 - i % 2, 25)
    end
    local fits = firn.fit_groups(synthetic.options(columns,
      { model = two, by = "B", shared = { "Delta", "Delta2" }, tied = { C02 = "R - C0" } }))
    for _, found in ipairs(fits) do expect.close(found.params.C02, R - 2 - found.group, 1e-7) end
  end)

  it("cannot be shared, since it follows each group's own parameters", function()
    local columns = synthetic.peak()
    columns.B = columns.C_err
    local options = synthetic.options(columns, { by = "B", shared = { "C0" }, tied = { C0 = "Delta / 2" } })
    expect.refusal(function() firn.fit_groups(options) end, "'C0' is tied", "'shared'")
  end)

  it("is said to leave its bounds", function()
    local found = fit(one_peak(), { model = models.linear + models.cubic, positive = true, tied = { gamma = "-beta" } })
    assert.matches("gamma lies outside its bounds", tostring(found))
  end)

  it("is refused if it is circular, unknown or at odds", function()
    for _, case in ipairs {
      { { tied = { C0 = "2 * C0" } }, "'C0' is tied to itself" },
      { { tied = { C0 = "Delta", Delta = function(p) return p.C0 end } }, "tied to itself" },
      { { tied = { C0 = "2 * delta" } }, "unknown parameter 'delta' in the tie of 'C0'; did you mean 'Delta'" },
      { { tied = { C0 = "T" } }, "unknown parameter 'T'" },
      { { tied = { c0 = "Delta" } }, "in option 'tied'" },
      { { tied = { C0 = "Delta" }, fixed = { C0 = 1 } }, "'C0' is tied" },
      { { tied = { C0 = function() end } }, "must be a number, got nil" },
    } do
      refused(one_peak(), case[1], case[2])
    end
  end)
end)

describe("Huber's loss", function()
  local function spoilt()
    local columns = one_peak()
    columns.C_err = {}
    for i, C in ipairs(columns.C) do columns.C_err[i] = 0.02 * C end
    columns.C[10], columns.C[30] = 1.5 * columns.C[10], 0.6 * columns.C[30]
    return columns
  end

  it("has its corner at 1.345 sigma, and names the outliers", function()
    local found = fit(spoilt(), { model = PEAK_ON_PHONONS, sigma = "C_err", loss = "huber" })
    agrees(found, { C0 = 1.99057863, Delta = 4.99628437, beta = 0.00100265384 }, {}, 139.64174)
    assert.same({ 10, 30 }, found.outliers)
    assert.same({ "2 outliers beyond 3.5 σ: T = 0.91923 (row 10), T = 3.55713 (row 30)" }, found.warnings)
  end)

  it("takes sigma from the median deviation where errors are scaled", function()
    local found = fit(spoilt(), { model = PEAK_ON_PHONONS, relative = true, loss = "huber" })
    agrees(found, { C0 = 1.98865175, Delta = 4.99597662, beta = 0.00100277713 }, {}, 0.0514557449)
    assert.same({ 10, 30 }, found.outliers)
  end)

  it("is not led astray by a huge spike, even on exact data", function()
    for _, row in ipairs { 1, 17, 60 } do
      local columns = measured(function(T) return s(T, 2, 5) end, 0)
      columns.C[row] = 1e4
      local found = fit(columns, { loss = "huber" })
      expect.close(found.params.Delta, 5, 1e-6)
      assert.same({ true, { row } }, { found.converged, found.outliers })
    end
  end)

  it("gives errors that match the scatter of the gap", function()
    local squares = 0
    for seed = 1, 150 do
      local columns = synthetic.peak(seed)
      for _ = 1, 2 do
        local row = math.random(40)
        columns.C[row] = columns.C[row] + 0.3 * synthetic.normal()
      end
      local found = fit(columns, { loss = "huber" })
      squares = squares + ((found.params.Delta - 5) / found.errors.Delta) ^ 2
    end
    expect.close(math.sqrt(squares / 150), 1, 0.2)
  end)

  it("needs enough points to find sigma", function()
    refused({ T = { 1, 2, 3, 4 }, C = { 1, 2, 2, 1 } }, { loss = "huber" }, "over twice as many points")
    refused(one_peak(), { loss = "cauchy" }, "option 'loss'", "'huber'")
  end)
end)

describe("propagated errors", function()
  local found = fit(one_peak(), { model = PEAK_ON_PHONONS, relative = true })

  it("follow the covariance", function()
    for _, product in ipairs { "C0 * Delta", function(p) return p.C0 * p.Delta end } do
      local value, spread = found:derive(product)
      expect.close(value, 9.9681164, 1e-7)
      expect.close(spread, 0.03328407, 1e-6)
    end
    assert.same({ 2 * math.pi, 0 }, { found:derive "2 * pi" })
    expect.refusal(function() found:derive "Delat / 2" end, "did you mean 'Delta'")
  end)

  it("make a band", function()
    local band = found:band({ 2, 40 }, 0.95)
    assert.same({ "T", "fit", "low", "high" }, band:columns())
    for i, row in ipairs { { 0.88154887, 0.004815667 }, { 64.159849, 0.4226401 } } do
      expect.close(band.fit[i], row[1], 1e-7)
      expect.close(band.high[i] - band.fit[i], row[2], 1e-6)
      expect.close(band.fit[i] - band.low[i], row[2], 1e-6)
    end
    expect.refusal(function() found:band({ 2 }, 95) end, "the confidence")
  end)

  it("are 0 for what is fixed or tied to be constant, and infinite for what is not determined", function()
    local tied = fit(two_peaks(), { model = models.schottky + models.schottky, tied = { C02 = "R - C0" },
      fixed = { Delta = 4 } })
    expect.close(select(2, tied:derive "C0 + C02 + Delta"), 0, 0, 1e-9)
    local open = fit(one_peak(), { model = models.cubic + models.cubic + models.linear })
    assert.equal(math.huge, select(2, open:derive "beta"))
    expect.close(select(2, open:derive "gamma"), open.errors.gamma, 1e-6)
  end)
end)
