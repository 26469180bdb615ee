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

  it("holds x and the samples where it is sampled", function()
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
    expect.refusal(function() models.lattice { lattice = lattice, dilution = dilution.quenched {} } end,
      "step function")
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

  it("refuses what it cannot fit", function()
    expect.refusal(function() models.lattice { lattice = tetrahedral { level = 2, J = 0 } } end,
      "other than 0")
    expect.refusal(function() models.lattice { lattice = tetrahedral { level = 2 },
      couplings = { "K" } } end, "'Jp'", "'K'")
    expect.refusal(function() models.lattice { lattice = 3 } end, "must be a firn lattice")
  end)
end)
