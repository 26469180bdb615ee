local brute_force = require "support.brute_force"
local cells = require "support.cells"
local expect = require "support.expect"
local firn = require "firn"

local Ts, hs = { 0, 0.08, 0.7, 30 }, { 0, 0.5, -1.375 }

local function sweep(lattice, dilution)
  return firn.sweep { lattice = lattice, dilution = dilution, T = Ts, h = hs }
end

local function compare(row, totals, spins, seed)
  for _, name in ipairs(brute_force.OBSERVABLES) do
    expect.close(row[name], totals[name] / spins, 1e-10, 1e-12,
      ("%s at seed %d, T = %g, h = %g"):format(name, seed, row.T, row.h))
  end
end

local function compare_average(lattice, dilution, seed)
  local data, rows = sweep(lattice, dilution), {}
  for row in data:rows() do table.insert(rows, row) end
  for i, totals in ipairs(brute_force.quenched(lattice:edges(), lattice.sites, dilution.x, rows)) do
    compare(rows[i], totals, lattice.sites * (1 - dilution.x), seed)
  end
  assert.equal("exact", data.meta.accuracy)
  return data
end

describe("the sum over every state of a random cell's lattice agrees with", function()
  it("none", function()
    for seed = 1, 60 do
      math.randomseed(seed)
      local lattice = cells.lattice(seed % 4, 2, 11)
      local edges = lattice:edges()
      assert.equal(lattice.bonds, #edges)
      local states = brute_force.states(edges, lattice.sites, {})
      for row in sweep(lattice):rows() do
        compare(row, brute_force.thermal(states, row.T, row.h), lattice.sites, seed)
      end
    end
  end)

  it("fixed", function()
    for seed = 1, 80 do
      math.randomseed(seed)
      local lattice = cells.lattice(seed % 3 + 1, 4, 24)
      local list, set
      repeat
        list, set = cells.vacancies(lattice, math.random())
      until #list < lattice.sites and lattice.sites - #list <= 10
      local states, spins = brute_force.states(lattice:edges(), lattice.sites, set)
      for row in sweep(lattice, firn.dilution.fixed { vacant = list }):rows() do
        compare(row, brute_force.thermal(states, row.T, row.h), spins, seed)
      end
    end
  end)

  it("quenched, with errors of 0", function()
    for seed = 1, 24 do
      math.randomseed(seed)
      local lattice = cells.lattice(seed % 4, seed % 4 > 0 and 5 or 2, seed % 4 == 3 and 9 or 8)
      local data = compare_average(lattice, firn.dilution.quenched { x = math.random() }, seed)
      for _, name in ipairs(brute_force.OBSERVABLES) do
        assert.equal(0, math.max(table.unpack(data[name .. "_err"])))
      end
    end
  end)

  it("replica, wherever it calls itself exact", function()
    local exact = 0
    for seed = 1, 40 do
      math.randomseed(seed)
      local lattice, dilution = cells.lattice(seed % 3, 2, 5), firn.dilution.replica { x = math.random() }
      if sweep(lattice, dilution).meta.accuracy == "exact" then
        compare_average(lattice, dilution, seed)
        exact = exact + 1
      end
    end
    assert.is_true(exact > 15 and exact < 35)
    compare_average(firn.lattice.wheatstone { level = 1 }, firn.dilution.replica { x = 0.4 }, 0)
    compare_average(firn.lattice.diamond { level = 1, branches = 5 }, firn.dilution.replica { x = 0.4 }, 0)
  end)

  it("firn.steps", function()
    local steps_seen = 0
    for seed = 1, 150 do
      math.randomseed(seed)
      local lattice = cells.lattice(seed % 3 + 1, 4, 12)
      local list, set = cells.vacancies(lattice, seed % 2 * 0.25)
      local states, spins = brute_force.states(lattice:edges(), lattice.sites, set)
      local lowest, expected = {}, {}
      for _, state in ipairs(states) do
        lowest[state.moment] = math.min(lowest[state.moment] or math.huge, state.energy)
      end
      -- Down from saturation: the next ground state is the one whose line crosses at the highest field.
      local moment = spins
      while true do
        local field, next_moment = 0, nil
        for other = moment % 2, moment - 2, 2 do
          local crossing = (lowest[moment] - lowest[other]) / (moment - other)
          if crossing > field then field, next_moment = crossing, other end
        end
        if not next_moment then break end
        table.insert(expected, 1, { h = field, M_below = next_moment / spins, M_above = moment / spins })
        moment = next_moment
      end
      local steps = firn.steps { lattice = lattice, dilution = list[1] and firn.dilution.fixed { vacant = list } }
      assert.equal(#expected, #steps, "seed " .. seed)
      for i, step in ipairs(expected) do
        for name, value in pairs(step) do expect.close(steps[name][i], value, 1e-14, 0, name .. " at seed " .. seed) end
      end
      steps_seen = steps_seen + #steps
    end
    assert.is_true(steps_seen > 100)
  end)
end)

describe("the built-in lattices agree with the sum over every state:", function()
  for _, lattice in ipairs {
    firn.lattice.tetrahedral { level = 2, J = 1, Jp = 0.5 }, firn.lattice.diamond { level = 2, J = -1 },
    firn.lattice.diamond { level = 1, branches = 8 }, firn.lattice.wheatstone { level = 2 },
  } do
    it(tostring(lattice), function()
      local states = brute_force.states(lattice:edges(), lattice.sites, {})
      for row in sweep(lattice):rows() do compare(row, brute_force.thermal(states, row.T, row.h), lattice.sites, 0) end
    end)
  end
end)
