local expect = require "support.expect"
local firn = require "firn"
local synthetic = require "support.synthetic"

local calorimetry, models = firn.calorimetry, firn.models
local R = 8.314462618

local function measured(columns, meta)
  local data = firn.table(columns)
  for name, value in pairs(meta or {}) do data.meta[name] = value end
  return data
end

local function curve(Ts, truth, meta)
  local columns = synthetic.columns(Ts, truth, 0)
  return measured({ T = columns.T, C = columns.C }, meta)
end

local function warnings_of(action)
  local errors, texts = require "firn.errors", {}
  local warn = errors.warn
  errors.warn = function(format, ...) texts[#texts + 1] = format:format(...) end
  finally(function() errors.warn = warn end)
  return action(), table.concat(texts, "\n")
end

describe("firn.calorimetry.molar", function()
  local function point(meta) return measured({ T = { 1 }, C = { 10 }, C_err = { 1 } }, meta) end

  it("converts each kind of unit, errors too", function()
    for _, case in ipairs {
      { "µJ/K", 10e-6 / 5e-3 * 200 }, { "J/(g K)", 2000 }, { "mJ/(kg K)", 2e-3 }, { "mJ/(mol K)", 0.01 },
      { "R", 10 * R }, { "cal/(mol K)", 41.84 },
    } do
      local molar = calorimetry.molar(point { unit = case[1], mass = 5, molar_mass = 200 })
      expect.close(molar.C[1], case[2], 1e-9, 0, case[1])
      expect.close(molar.C_err[1], case[2] / 10, 1e-9)
      assert.equal(molar.C[1], calorimetry.molar(molar).C[1])
    end
  end)

  it("says per mole of what, and which mass it used", function()
    local data = point { unit = "µJ/K", mass = 5, molar_mass = 200 }
    local molar = calorimetry.molar(data, { mass = 4 })
    expect.close(molar.C[1], 0.5, 1e-14)
    assert.same({ "J/(mol f.u. K)", 4, "per mole of formula units (4 mg at 200 g/mol)" },
      { molar.meta.unit, molar.meta.mass, molar.meta.basis })
    local report = tostring(firn.fit { data = molar, y = "C", vs = "T", model = models.linear })
    assert.matches("C is per mole of formula units (4 mg at 200 g/mol)", report, 1, true)
    local per_ion = calorimetry.molar(data, { per = "Ce", count = 2 })
    expect.close(per_ion.C[1], 0.2, 1e-14)
    assert.same({ "J/(mol Ce K)", "µJ/K", 10 }, { per_ion.meta.unit, data.meta.unit, data.C[1] })
  end)

  it("corrects the masses that molar data were made with", function()
    local data = point { unit = "J/(mol K)", mass = 5, molar_mass = 200 }
    expect.close(calorimetry.molar(data, { mass = 4, molar_mass = 100 }).C[1], 10 * 5 / 4 / 2, 1e-14)
    local same, warned = warnings_of(function()
      return calorimetry.molar(point { unit = "J/(mol K)" }, { mass = 4 })
    end)
    assert.equal(10, same.C[1])
    assert.matches("mass in mg is not used", warned)
  end)

  it("asks for what is missing", function()
    expect.refusal(function() calorimetry.molar(point { unit = "µJ/K", mass = 5, molar_mass = 0 }) end,
      "option 'molar_mass'")
    expect.refusal(function() calorimetry.molar(point { unit = "µJ/K" }, { molar_mass = 1 }) end,
      "option 'mass'")
    expect.refusal(function() calorimetry.molar(point(), { mass = 1, molar_mass = 1 }) end, "option 'unit'")
    expect.refusal(function() calorimetry.molar(point { unit = "J/(cm^3 K)" }) end, "cannot be made molar")
    expect.refusal(function() calorimetry.molar(point { unit = "R" }, { per = "Ce" }) end, "go together")
    expect.refusal(function() calorimetry.molar(point(), { mass = -1 }) end, "option 'mass'", "-1")
  end)
end)

describe("firn.calorimetry.subtract", function()
  local function peak(T) return synthetic.schottky(T, 2, 5) end
  local function phonons(T) return 1e-3 * T ^ 3 end
  local data = curve(synthetic.grid(1, 10, 19), function(T) return peak(T) + phonons(T) end, { unit = "J/K" })

  local function assert_peak(result, tolerance)
    for row in result:rows() do expect.close(row.C, peak(row.T), 0, tolerance, "C at " .. row.T) end
  end

  it("scales the background, and its error", function()
    local half = curve(synthetic.grid(1, 10, 19), function(T) return phonons(T) / 2 end):with { C_err = 0.2 }
    local result = calorimetry.subtract(data:with { C_err = 0.3 }, half, { scale = 2 })
    assert_peak(result, 1e-12)
    expect.close(result.C_err[3], 0.5, 1e-12)
  end)

  it("hands a fitted background's error on to the entropy", function()
    math.randomseed(2)
    local noisy = measured(synthetic.columns(synthetic.grid(1, 10, 19), phonons, 0.01), { unit = "J/K" })
    local fit = firn.fit { data = noisy, y = "C", vs = "T", sigma = "C_err", model = models.cubic }
    local shared = fit.errors.beta * (10 ^ 3 - 1) / 3 -- the integral of T³/T
    local left = calorimetry.subtract(data, fit, { scale = 2 })
    expect.close(calorimetry.entropy(left).S_err[19], 2 * shared, 1e-3)
    expect.close(calorimetry.entropy(calorimetry.molar(left, { mass = 1000, molar_mass = 5 })).S_err[19], 10 * shared,
      1e-3)
    local own = calorimetry.entropy(noisy).S_err[19]
    expect.close(calorimetry.entropy(calorimetry.subtract(noisy, fit)).S_err[19], math.sqrt(own ^ 2 + shared ^ 2), 1e-3)
  end)

  it("takes away a fit, or some of its components", function()
    local fit = firn.fit { data = data, y = "C", vs = "T", model = models.schottky + models.cubic }
    assert_peak(calorimetry.subtract(data, fit, { components = { "cubic" } }), 1e-9)
    expect.close(calorimetry.subtract(data, fit).C[5], 0, 0, 1e-9)
    expect.refusal(function() calorimetry.subtract(data, fit, { components = { "debye" } }) end, "'cubic'",
      "'debye'")
  end)

  it("interpolates data on another grid, in another order and unit", function()
    local background = curve(synthetic.grid(11, 0.3, 31), function(T) return 1000 * phonons(T) end,
      { unit = "mJ/K" })
    assert_peak(calorimetry.subtract(data, background), 1e-4)
    background.meta.unit = "J/(mol K)"
    expect.refusal(function() calorimetry.subtract(data, background) end, "'J/K'", "'J/(mol K)'")
  end)

  it("averages repeats, adds errors, and never extrapolates", function()
    local sample = measured { T = { 1, 3 }, C = { 10, 10 }, C_err = { 3, 3 } }
    local background = measured { T = { 1, 2, 2 }, C = { 1, 1, 3 }, C_err = { 4, 4, 4 } }
    local result, warned = warnings_of(function() return calorimetry.subtract(sample, background) end)
    assert.same({ 9, 5 }, { result.C[1], result.C_err[1] })
    assert(result.C[2] ~= result.C[2])
    assert.matches("does not reach 1 of the 2 rows", warned)
    assert.equal(8.5, calorimetry.subtract(measured { T = { 1.5 }, C = { 10 } }, background).C[1])
  end)

  it("matches the fields of a background that has several", function()
    local background = measured { T = { 1, 2, 1, 2 }, C = { 1, 2, 2, 4 }, B = { 0, 0, 9, 9 } }
    local sample = measured { T = { 1.5, 1.5 }, C = { 10, 10 }, B = { 9, 0 } }
    assert.same({ 7, 8.5 }, { table.unpack(calorimetry.subtract(sample, background).C) })
    local fits = firn.fit_groups { data = background, y = "C", vs = "T", by = "B", model = models.linear }
    expect.close(calorimetry.subtract(sample, fits).C[1], 7, 1e-12)
    expect.refusal(function() calorimetry.subtract(sample:with { B = 5 }, background) end,
      "no curve for B = 5")
  end)
end)

describe("firn.calorimetry.entropy", function()
  it("finds C0 ln 2 under a Schottky peak, whichever way T runs", function()
    local data = curve(firn.logspace(2000, 0.1, 80), function(T) return synthetic.schottky(T, R, 5) end)
    local S = calorimetry.entropy(data).S
    expect.close(S[1], R * math.log(2), 2e-4)
    assert.equal(0, S[80])
  end)

  it("starts at the lowest T, from 0 or a given value", function()
    local data = curve({ 0, 1, 2, 4 }, function(T) return 3 * T end)
    assert.same({ 0, 3, 6, 12 }, { table.unpack(calorimetry.entropy(data).S) })
    assert.equal(13, calorimetry.entropy(data, { start = 1 }).S[4])
  end)

  it("integrates each field apart, through repeats and past missing rows", function()
    local result = calorimetry.entropy(measured {
      T = { 1, 1, 3, 3, 3, 2 }, C = { 1, 2, 2, 4, 6, 0 / 0 }, B = { 0, 5, 0, 0, 5, 5 },
      C_err = { 3, 3, 9, 9, 12, 1 },
    })
    assert.same({ 0, 0, 2, 2, 4 }, { table.unpack(result.S, 1, 5) })
    assert(result.S[6] ~= result.S[6])
    expect.close(result.S_err[5], 5, 1e-14)
  end)

  it("refuses a negative T by its row", function()
    expect.refusal(function() calorimetry.entropy(measured { T = { 1, -1 }, C = { 1, 1 } }) end,
      "'T' in row 2")
  end)
end)

describe("firn.calorimetry", function()
  it("refuses wrong arguments by name", function()
    local good = measured({ T = { 1, 2 }, C = { 1, 2 } }, { unit = "R" })
    for _, name in ipairs { "molar", "subtract", "entropy" } do
      local second = name == "subtract" and good or nil
      expect.refusal(function() calorimetry[name]({}, second) end, "must be a firn table")
      expect.refusal(function() calorimetry[name](measured({ T = { 1 } }, { unit = "R" }), second) end,
        "no column 'C'")
      expect.refusal(function() calorimetry[name](good:with { C = "text" }, second) end, "'text'")
      expect.refusal(function() calorimetry[name](good, 5) end, "got 5")
    end
  end)
end)
