local expect = require "support.expect"
local firn = require "firn"
local synthetic = require "support.synthetic"

local dilution, models, tetrahedral = firn.dilution, firn.models, firn.lattice.tetrahedral

local function measure(lattice, vacancies, noise)
  math.randomseed(1)
  local scale = math.abs(lattice.couplings.J)
  local exact = firn.sweep { lattice = lattice, dilution = vacancies,
    T = firn.logspace(0.2 * scale, 6 * scale, 30) }
  local columns = { T = exact.T, C = {} }
  for i, Cv in ipairs(exact.Cv) do columns.C[i] = 8 * Cv + noise * synthetic.normal() end
  return columns
end

-- Ten temperatures in each field, for C0 = 8.
local function measure_in_fields(lattice, vacancies, moment, fields, noise)
  math.randomseed(1)
  local columns, scale = { T = {}, B = {}, C = {} }, math.abs(lattice.couplings.J)
  for _, B in ipairs(fields) do
    local exact = firn.sweep { lattice = lattice, dilution = vacancies, h = moment * 0.67171381 * B,
      T = firn.logspace(0.2 * scale, 6 * scale, 10), observables = { "Cv" } }
    for row in exact:rows() do
      local i = #columns.T + 1
      columns.T[i], columns.B[i], columns.C[i] = row.T, B, 8 * row.Cv + noise * synthetic.normal()
    end
  end
  return columns
end

local function sampled(seed, field)
  return models.lattice { lattice = tetrahedral { level = 3 }, field = field,
    dilution = dilution.quenched { samples = 8, seed = seed } }
end

local function assert_recovers(found, truth, tolerance)
  assert(found.converged, found.message)
  for name, value in pairs(truth) do
    expect.close(found.params[name], value, tolerance or 0, tolerance and 0 or 4 * found.errors[name], name)
  end
end

describe("firn.models.lattice", function()
  it("recovers J, x and the amplitude under the replica scheme", function()
    for _, truth in ipairs { { J = 3.5, x = 0.3, C0 = 8 }, { J = 0.04, x = 0.75, C0 = 8 } } do
      local columns = measure(tetrahedral { level = 3, J = truth.J }, dilution.replica { x = truth.x }, 0.001)
      local model = models.lattice { lattice = tetrahedral { level = 3 }, dilution = dilution.replica {} }
      assert.same({ "C0", "J", "x" }, model.params)
      assert_recovers(synthetic.fit(columns, { model = model }), truth)
    end
  end)

  it("keeps a ferromagnet's sign, and needs no dilution", function()
    local columns = measure(firn.lattice.diamond { level = 4, J = -20 }, nil, 0.01)
    local model = models.lattice { lattice = firn.lattice.diamond { level = 4, J = -1 } }
    assert_recovers(synthetic.fit(columns, { model = model + models.cubic }), { J = -20, C0 = 8, beta = 0 })
  end)

  it("keeps other couplings in ratio to J, or fits them", function()
    local columns = measure(tetrahedral { level = 3, J = 4, Jp = 2 }, nil, 0)
    local in_ratio = models.lattice { lattice = tetrahedral { level = 3, Jp = 0.5 } }
    assert_recovers(synthetic.fit(columns, { model = in_ratio }), { J = 4, C0 = 8 }, 1e-7)
    local free = models.lattice { lattice = tetrahedral { level = 3 }, couplings = { "Jp" } }
    assert_recovers(synthetic.fit(columns, { model = free }), { J = 4, Jp = 2, C0 = 8 }, 1e-7)
  end)

  it("fits x where the quenched average is an exact sum", function()
    local columns = measure(tetrahedral { level = 2, J = 2 }, dilution.quenched { x = 0.4 }, 0)
    local model = models.lattice { lattice = tetrahedral { level = 2 }, dilution = dilution.quenched {} }
    assert_recovers(synthetic.fit(columns, { model = model }), { J = 2, x = 0.4, C0 = 8 }, 1e-6)
  end)

  it("holds the x of a sampled dilution that has one", function()
    local columns = measure(tetrahedral { level = 3, J = 2 },
      dilution.quenched { x = 0.4, seed = 7, tolerance = 5e-4 }, 0)
    local lattice = tetrahedral { level = 3 }
    local model = models.lattice { lattice = lattice,
      dilution = dilution.quenched { x = 0.4, samples = 1024 } }
    local found = synthetic.fit(columns, { model = model })
    assert_recovers(found, { J = 2, x = 0.4, C0 = 8 }, 0.01)
    assert.equal(28, found.dof)
    local frozen = models.lattice { lattice = lattice, dilution = dilution.quenched { x = 0.4 } }
    assert.equal(frozen:predict(1.5, found.params), frozen:predict({ 0.1, 1.5, 50 }, found.params)[2])
    local options = synthetic.options(columns, { model = model, start = { x = 0.5 } })
    expect.refusal(function() firn.fit(options) end, "step function")
  end)

  it("holds x at 0 and at 1 too, where every other x would be sampled", function()
    for x = 0, 1 do
      local model = models.lattice { lattice = tetrahedral { level = 3 }, dilution = dilution.quenched { x = x } }
      local options = synthetic.options(synthetic.peak(), { model = model, start = { x = 0.5 } })
      expect.refusal(function() firn.fit(options) end, "step function")
    end
    local model = models.lattice { lattice = tetrahedral { level = 3 }, dilution = dilution.quenched { x = 0 } }
    local found = synthetic.fit(measure(tetrahedral { level = 3, J = 2 }, nil, 0), { model = model })
    assert_recovers(found, { J = 2, x = 0, C0 = 8 }, 1e-7)
    assert.equal(28, found.dof)
  end)

  it("fits x where the average is sampled, beside a background", function()
    for _, x in ipairs { 0.005, 0.3, 0.8 } do
      local columns = measure(tetrahedral { level = 3, J = 2 }, dilution.quenched { x = x, samples = 1024 }, 0.001)
      for i, T in ipairs(columns.T) do columns.C[i] = columns.C[i] + 1e-4 * T ^ 3 end
      local found = synthetic.fit(columns, { model = sampled(2) + models.cubic, sigma = 0.001 })
      assert_recovers(found, { J = 2, x = x, C0 = 8, beta = 1e-4 })
      assert.is_true(found.errors.x < 0.03)
    end
  end)

  it("follows the sampled average between its nodes, without a step or a kink", function()
    local model, Ts = sampled(2), { 0.3, 1, 3 }
    for _, x in ipairs { 1e-4, 0.21, 0.5, 0.97 } do
      local truth = firn.sweep { lattice = tetrahedral { level = 3 }, T = Ts, observables = { "Cv" },
        dilution = dilution.quenched { x = x, samples = 1024 } }
      for i, Cv in ipairs(model:predict(Ts, { C0 = 1, J = 1, x = x })) do expect.close(Cv, truth.Cv[i], 0.03) end
    end
    local function sharpest_bend(step)
      local values, sharpest = {}, 0
      for i = 1, math.floor(0.1 / step) do
        values[i] = model:predict(1, { C0 = 1, J = 1, x = 0.3 + i * step })
        sharpest = math.max(sharpest, i > 2 and math.abs(values[i] - 2 * values[i - 1] + values[i - 2]) or 0)
      end
      return sharpest / step ^ 2
    end
    expect.close(sharpest_bend(1e-4), sharpest_bend(1e-3), 0.3)
    expect.refusal(function() model:predict(1, { C0 = 1, J = 1, x = 1.2 }) end, "'x'", "from 0 to 1")
  end)

  it("gives errors that match the scatter over the sampler's seeds", function()
    local truth, seeds, squares = { J = 2, x = 0.6, C0 = 8 }, 16, { J = 0, x = 0, C0 = 0 }
    local columns = measure_in_fields(tetrahedral { level = 3, J = 2 },
      dilution.quenched { x = 0.6, samples = 16384 }, 0, { 0 }, 0)
    for seed = 1, seeds do
      local found = synthetic.fit(columns, { model = sampled(100 * seed), sigma = 1e-5, start = truth })
      assert.matches("limited by the model's sampling error", table.concat(found.warnings))
      for name, value in pairs(truth) do
        squares[name] = squares[name] + ((found.params[name] - value) / found.errors[name]) ^ 2
      end
    end
    for name, sum in pairs(squares) do expect.close(math.log(sum / seeds) / 2, 0, 0, math.log(2), name) end
  end)

  it("fits the moment to several fields at once", function()
    local ferromagnet = firn.lattice.diamond { level = 3, J = -4 }
    local model = models.lattice { lattice = firn.lattice.diamond { level = 3, J = -1 }, field = true }
    assert.same({ "C0", "J", "moment" }, model.params)
    local options = synthetic.options(measure_in_fields(ferromagnet, nil, 7, { 0, -0.2, 1 }, 0.003), { model = model })
    options.data.meta.T_unit = "K"
    local found = firn.fit(options)
    assert_recovers(found, { J = -4, moment = 7, C0 = 8 })
    assert.matches("moment = [^\n]* μ_B", tostring(found))
  end)

  it("fits x and the moment together under a sampled average", function()
    local columns = measure_in_fields(tetrahedral { level = 3, J = 2 },
      dilution.quenched { x = 0.4, samples = 1024 }, 1.5, { 0, 2 }, 0.003)
    local found = synthetic.fit(columns, { model = sampled(2, true), sigma = 0.003, start = { J = 2.1, x = 0.3 } })
    assert_recovers(found, { J = 2, x = 0.4, moment = 1.5, C0 = 8 })
    assert.is_true(found.errors.x < 0.05 and found.errors.moment < 0.05)
  end)

  it("needs the column B in a field, and a moment of at least 0", function()
    local model = models.lattice { lattice = tetrahedral { level = 2 }, field = true }
    expect.refusal(function() firn.fit(synthetic.options(synthetic.peak(), { model = model })) end, "no column 'B'")
    expect.refusal(function() model:predict(1, { C0 = 1, J = 1, moment = 1 }) end, "a row with B")
    local columns = measure_in_fields(tetrahedral { level = 2 }, nil, 1, { 1 }, 0)
    local options = synthetic.options(columns, { model = model, start = { moment = -1 } })
    expect.refusal(function() firn.fit(options) end, "'moment'", "bounds")
  end)

  it("refuses what it cannot fit", function()
    expect.refusal(function() models.lattice { lattice = tetrahedral { level = 2, J = 0 } } end,
      "other than 0")
    expect.refusal(function() models.lattice { lattice = tetrahedral { level = 2 },
      couplings = { "K" } } end, "'Jp'", "'K'")
    expect.refusal(function() models.lattice { lattice = 3 } end, "must be a firn lattice")
  end)
end)
