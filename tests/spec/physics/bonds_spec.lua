-- Sweeps with random bonds, and on diamonds of many branches.
local brute_force = require "support.brute_force"
local cells = require "support.cells"
local expect = require "support.expect"
local firn = require "firn"

local OBSERVABLES, quenched = brute_force.OBSERVABLES, firn.dilution.quenched

local function expect_within_errors(data, row, name, truth, truth_err, context)
  local err = math.sqrt(data[name .. "_err"][row] ^ 2 + truth_err ^ 2)
  expect.close(data[name][row], truth, 0, 4 * err + 1e-11, ("%s in row %d, %s"):format(name, row, context))
end

-- Calls `visit` with each list of `count` outcomes, and its chance.
local function each_outcome(count, chances, visit, list, chance)
  list = list or {}
  if #list == count then return visit(list, chance or 1) end
  for _, outcome in ipairs(chances) do
    if outcome[2] > 0 then
      list[#list + 1] = outcome[1]
      each_outcome(count, chances, visit, list, (chance or 1) * outcome[2])
      list[#list] = nil
    end
  end
end

-- The mean over every pattern of vacancies and signs, of the sum over every spin state.
local function exact_mean(lattice, disorder, points)
  local x, p_flip, p_cut, means = disorder.x or 0, disorder.p_flip or 0, disorder.p_cut or 0, {}
  local signs = { { -1, (1 - p_cut) * p_flip }, { 0, p_cut }, { 1, (1 - p_cut) * (1 - p_flip) } }
  local edges = lattice:edges()
  each_outcome(lattice.sites, { { true, x }, { false, 1 - x } }, function(vacant, of_sites)
    each_outcome(#edges, signs, function(factors, of_bonds)
      local drawn = {}
      for i, edge in ipairs(edges) do drawn[i] = { edge[1], edge[2], edge[3] * factors[i] } end
      local states = brute_force.states(drawn, lattice.sites, vacant)
      for row, point in ipairs(points) do
        means[row] = means[row] or {}
        for name, value in pairs(brute_force.thermal(states, point.T, point.h)) do
          means[row][name] = (means[row][name] or 0) + of_sites * of_bonds * value
        end
      end
    end)
  end)
  return means
end

describe("random signs and cuts agree with the sum over every disorder and every spin state", function()
  local points = { { T = 0, h = 0 }, { T = 0.75, h = 0 }, { T = 0, h = 0.5 }, { T = 0.75, h = 0.5 } }
  local triangle = firn.lattice.cell { sites = 3, copies = { { 1, 3 }, { 3, 2 } }, bonds = { { 1, 2, "K" } }, level = 2,
    couplings = { J = 1, K = 0.5 } }
  for _, case in ipairs {
    { firn.lattice.tetrahedral { level = 0 }, { x = 0.25, p_flip = 0.3, p_cut = 0.2 } },
    { firn.lattice.tetrahedral { level = 1, Jp = 0.5 }, { p_flip = 0.3, p_cut = 0.2 } },
    { firn.lattice.tetrahedral { level = 1 }, { x = 0.3, p_flip = 0.9 } },
    { triangle, { x = 0.2, p_cut = 0.4 } },
    { triangle, { p_flip = 1e-5 } },
    { firn.lattice.diamond { level = 3, branches = 1, J = -1 }, { p_flip = 0.1 } },
  } do
    local lattice, disorder = case[1], case[2]
    it(("on the %s, with %s"):format(lattice, quenched(disorder)), function()
      local exact = exact_mean(lattice, disorder, points)
      disorder.samples = 16384
      local data = firn.sweep { lattice = lattice, dilution = quenched(disorder), T = { 0, 0.75 }, h = { 0, 0.5 },
        per = "lattice" }
      for row, point in ipairs(points) do
        for _, name in ipairs(OBSERVABLES) do
          if point.T > 0 or name ~= "chi" then
            expect_within_errors(data, row, name, exact[row][name], 0, "exact")
            assert.is_true(data[name .. "_err"][row] < 0.01 * math.max(1, math.abs(exact[row][name])))
          end
        end
      end
    end)
  end
end)

describe("a sweep agrees with the mean of single samples", function()
  local function expect_mean_of_samples(lattice, disorder, count)
    local options = { lattice = lattice, T = { 0, 0.6 }, h = { 0, 0.75 }, per = "site" }
    local runs, source = {}, quenched(disorder)
    for k = 1, count do
      options.dilution = source:sample(lattice, k)
      runs[k] = firn.sweep(options)
    end
    disorder.samples = 4 * count
    options.dilution = quenched(disorder)
    local data = firn.sweep(options)
    for row = 1, #data do
      for _, name in ipairs(data.T[row] > 0 and OBSERVABLES or { "E", "M" }) do
        local mean, squares = 0, 0
        for _, run in ipairs(runs) do mean = mean + run[name][row] / count end
        for _, run in ipairs(runs) do squares = squares + (run[name][row] - mean) ^ 2 end
        expect_within_errors(data, row, name, mean, math.sqrt(squares) / count, ("%s, %s"):format(lattice, source))
      end
    end
  end

  it("on random cells, with every kind of disorder", function()
    for seed = 1, 8 do
      math.randomseed(seed)
      expect_mean_of_samples(cells.lattice(3, 20, 200),
        { x = seed % 2 * 0.25, p_flip = seed // 2 % 2 * 0.2, p_cut = 0.1, sigma_J = seed // 4 % 2 * 0.7 }, 150)
    end
  end)

  it("on diamonds of many branches", function()
    expect_mean_of_samples(firn.lattice.diamond { level = 1, branches = 32, length = 4 }, { x = 0.3 }, 150)
    expect_mean_of_samples(firn.lattice.diamond { level = 2, branches = 9, length = 3, J = -1 }, { x = 0.6 }, 150)
    expect_mean_of_samples(firn.lattice.diamond { level = 2, branches = 9, length = 3 },
      { x = 0.1, p_flip = 0.3, sigma_J = 0.5 }, 150)
  end)
end)

describe("with random bonds", function()
  local diamond = firn.lattice.diamond { level = 5, J = -1 }

  it("the energy on Nishimori's line is -tanh(J/T) a bond", function()
    for _, lattice in ipairs { diamond, firn.lattice.diamond { level = 3, branches = 9, length = 3, J = -1 } } do
      local data = firn.sweep { lattice = lattice, dilution = quenched { p_flip = 0.1 }, T = 2 / math.log(9),
        per = "lattice", observables = "E" }
      expect_within_errors(data, 1, "E", -0.8 * lattice.bonds, 0, tostring(lattice))
    end
  end)

  it("a chain's ground state has the mean |J| of a normal number, and no entropy but its reversal", function()
    local chain = firn.lattice.diamond { level = 8, branches = 1, J = 0 }
    for _, sigma in ipairs { 2, 1e200, 1e-200 } do
      local data = firn.sweep { lattice = chain, dilution = quenched { sigma_J = sigma, samples = 500 }, T = 0,
        per = "lattice" }
      expect.close(data.E[1], -chain.bonds * sigma * math.sqrt(2 / math.pi), 0, 4 * data.E_err[1])
      expect.close(data.S[1], math.log(2), 1e-12)
    end
  end)

  it("a ferromagnet loses the spins whose two normal bonds add up to the wrong sign, one in a million", function()
    local chance, N = 1.21423e-6, diamond.sites -- of a standard normal number above 2 / (0.3 sqrt 2)
    local data = firn.sweep { lattice = diamond, dilution = quenched { sigma_J = 0.3, samples = 4096 }, T = 0 }
    expect_within_errors(data, 1, "DeltaF", N - diamond.bonds / 2 * chance * (4 - 4 / N), 0, "the tail")
    assert.is_true(data.DeltaF_err[1] < 1e-3)
  end)

  it("their three options are axes, and a row is what it would be alone", function()
    local data = firn.sweep { lattice = diamond, dilution = quenched { samples = 8 }, T = { 1, 2 }, level = { 1, 3 },
      x = { 0, 0.2 }, p_flip = { 0, 0.1 }, p_cut = { 0, 0.3 }, sigma_J = { 0, 0.5 }, observables = "Cv" }
    assert.equal(64, #data)
    for row in data:rows() do
      local dilution = quenched { samples = 8, x = row.x, p_flip = row.p_flip, p_cut = row.p_cut,
        sigma_J = row.sigma_J }
      assert.equal(firn.evaluate { lattice = diamond, level = row.level, dilution = dilution, T = row.T }.Cv, row.Cv)
    end
  end)

  it("a user's observable sees the dilution's", function()
    local seen = firn.observable { name = "seen", value = function(p) return p.p_flip end }
    local dilution = quenched { p_flip = 0.25, samples = 2 }
    assert.equal(0.25, firn.evaluate { lattice = diamond, dilution = dilution, T = 1, observables = seen }.seen)
  end)

  it("a model of the lattice keeps them, and stretches their spread with J", function()
    local lattice = firn.lattice.diamond { level = 1 }
    local dilution = quenched { x = 0.1, p_flip = 0.2, p_cut = 0.1, sigma_J = 0.5, samples = 64 }
    local model = firn.models.lattice { lattice = lattice, dilution = dilution }
    local point = firn.evaluate { lattice = lattice, dilution = dilution, J = 2, sigma_J = 1, T = 1 }
    expect.close(model:predict(1, { C0 = 1, J = 2, x = 0.1 }), point.Cv, 1e-12)
  end)

  it("3 % of seeds at most lie beyond three errors, where flips are rare", function()
    -- A pair of flipped bonds or more is too rare to count. One frees a spin only where it has two bonds.
    local lattice, p, beyond = firn.lattice.diamond { level = 4, J = -1 }, 1e-7, 0
    local function entropy(bonds)
      return firn.evaluate { lattice = lattice, dilution = firn.dilution.fixed { bonds = bonds }, T = 0,
        per = "lattice" }.S
    end
    local bonds = {}
    for i = 1, lattice.bonds do bonds[i] = -1 end
    local pure, gain = entropy(bonds), 0
    for i = 1, lattice.bonds do
      bonds[i] = 1
      gain, bonds[i] = gain + p * (entropy(bonds) - pure), -1
    end
    for seed = 1, 100 do
      local point = firn.evaluate { lattice = lattice, dilution = quenched { p_flip = p, samples = 32, seed = seed },
        T = 0, per = "lattice" }
      if math.abs(point.S - pure - gain) > 3 * point.S_err + 1e-4 * gain then beyond = beyond + 1 end
      assert.is_true(point.S_err < gain / 10)
    end
    assert.is_true(gain > 0 and beyond <= 3, beyond)
  end)
end)
