local brute_force = require "support.brute_force"
local expect = require "support.expect"
local firn = require "firn"

local diamond, fixed = firn.lattice.diamond, firn.dilution.fixed
local Ts, hs = { 0, 0.7, 30 }, { 0, 0.375 }

local function compare_with_all_states(lattice, list, set)
  local states, spins = brute_force.states(lattice:edges(), lattice.sites, set)
  for row in firn.sweep { lattice = lattice, dilution = list and fixed { vacant = list }, T = Ts, h = hs }:rows() do
    for name, total in pairs(brute_force.thermal(states, row.T, row.h)) do
      expect.close(row[name], total / spins, 1e-10, 1e-12, ("%s of %s at T = %g"):format(name, lattice, row.T))
    end
  end
  return states, spins
end

describe("a diamond", function()
  it("numbers its sites branch by branch", function()
    assert.same({ { 1, 3, 1 }, { 3, 2, 1 }, { 1, 4, 1 }, { 4, 2, 1 } }, diamond { level = 1 }:edges())
    assert.same({ { 1, 3, 1 }, { 3, 4, 1 }, { 4, 2, 1 }, { 1, 5, 1 }, { 5, 6, 1 }, { 6, 2, 1 } },
      diamond { level = 1, length = 3 }:edges())
  end)

  it("counts its sites and bonds", function()
    local lattice = diamond { level = 8, branches = 9, length = 3 }
    assert.equal(27 ^ 8, lattice.bonds)
    assert.equal(2 + 18 * (27 ^ 8 - 1) / 26, lattice.sites)
    assert.matches("9 branches of length 3, level 8", tostring(lattice))
    assert.equal(128 ^ 2, #diamond { level = 2, branches = 32, length = 4 }:edges())
  end)

  it("agrees with the sum over all states, without vacancies", function()
    for _, shape in ipairs { { 9, 2 }, { 5, 3 }, { 3, 4 }, { 2, 3 }, { 32, 1 } } do
      compare_with_all_states(diamond { level = 1, branches = shape[1], length = shape[2], J = 0.75 }, nil, {})
    end
  end)

  it("agrees with the sum over all states, with vacancies, and so do its steps", function()
    for seed = 1, 12 do
      math.randomseed(seed)
      local shape = ({ { 2, 9, 2 }, { 2, 3, 4 }, { 1, 9, 3 }, { 1, 32, 4 } })[seed % 4 + 1]
      local lattice = diamond { level = shape[1], branches = shape[2], length = shape[3] }
      -- Spins that touch each other, since scattered ones would be free.
      local present, count, edges = { true, true }, 2, lattice:edges()
      while count < 10 do
        local edge = edges[math.random(#edges)]
        if present[edge[1]] ~= present[edge[2]] then
          present[edge[1]], present[edge[2]], count = true, true, count + 1
        end
      end
      local list, set = {}, {}
      for site = 1, lattice.sites do
        set[site] = not present[site]
        if set[site] then table.insert(list, site) end
      end
      local states, spins = compare_with_all_states(lattice, list, set)
      local steps = firn.steps { lattice = lattice, dilution = fixed { vacant = list } }
      assert.equal(1, steps.M_above[#steps])
      for step in steps:rows() do
        expect.close(step.M_below, brute_force.thermal(states, 0, step.h - 2 ^ -10).M / spins, 1e-12, 1e-12)
        expect.close(step.M_above, brute_force.thermal(states, 0, step.h + 2 ^ -10).M / spins, 1e-12, 1e-12)
      end
    end
  end)

  it("has the free energy of the recursion of Migdal and Kadanoff", function()
    local lattice, T = diamond { level = 8, branches = 9, length = 3, J = -1 }, 9
    local K, ln_Z = 1 / T, 0
    for _ = 1, lattice.level do
      local branch = ((math.exp(2 * K) - 1) / (math.exp(2 * K) + 1)) ^ 3
      local cosh = (math.exp(K) + math.exp(-K)) / 2
      ln_Z = 27 * ln_Z + 9 * math.log(4 * cosh ^ 3 * math.sqrt(1 - branch ^ 2))
      K = 4.5 * math.log((1 + branch) / (1 - branch))
    end
    ln_Z = ln_Z + math.log(2 * (math.exp(K) + math.exp(-K)))
    expect.close(firn.evaluate { lattice = lattice, T = T }.F, -T * ln_Z / lattice.sites, 1e-12)
  end)

  it("gives the same under fixed without vacancies as under none", function()
    local options = { lattice = diamond { level = 3, branches = 32, length = 4 }, T = 12, h = 0.3 }
    local pure = firn.evaluate(options)
    options.dilution = fixed { vacant = {} }
    for name, value in pairs(firn.evaluate(options)) do expect.close(value, pure[name], 1e-9, 1e-12, name) end
  end)
end)
