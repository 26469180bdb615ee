local cells = require "support.cells"
local expect = require "support.expect"
local firn = require "firn"
local shell = require "support.shell"

local diamond, quenched = firn.lattice.diamond, firn.dilution.quenched
local ferromagnet = diamond { level = 6, J = -1 }

-- The coupling between the terminals, from a sum over all states: J_eff / T, or J_eff at T = 0.
local function coupling_of(edges, sites, T)
  local free_energies = {}
  for side, second in ipairs { 1, -1 } do
    local energies, lowest, Z = {}, math.huge, 0
    for state = 0, (1 << sites - 2) - 1 do
      local spins, energy = { 1, second }, 0
      for site = 3, sites do spins[site] = state >> site - 3 & 1 == 1 and 1 or -1 end
      for _, edge in ipairs(edges) do energy = energy + edge[3] * spins[edge[1]] * spins[edge[2]] end
      energies[state + 1], lowest = energy, math.min(lowest, energy)
    end
    for _, energy in ipairs(energies) do Z = Z + math.exp((lowest - energy) / T) end
    free_energies[side] = T > 0 and lowest / T - math.log(Z) or lowest
  end
  return (free_energies[1] - free_energies[2]) / 2
end

describe("firn.flow", function()
  it("agrees with the sum over all states of a random cell's lattice", function()
    for seed = 1, 60 do
      math.randomseed(seed)
      local lattice = cells.lattice(seed % 2 + 1, 2, 11)
      for _, T in ipairs { 0, 0.01, 0.7, 30 } do
        local flow = firn.flow { lattice = lattice, T = T }
        assert.same({ lattice.level, 0 }, { flow.level[#flow], flow.K_spread[#flow] })
        expect.close(flow.K[#flow], coupling_of(lattice:edges(), lattice.sites, T), 1e-12, 1e-12, "seed " .. seed)
      end
    end
  end)

  for _, kernel in ipairs { "generic", "avx2", "avx512" } do
    it("keeps the digits of the weakest and strongest couplings, on the kernel " .. kernel, function()
      local result = shell.run(("FIRN_KERNEL=%s %s -e %s"):format(kernel, shell.firn, shell.quote [[
        for _, T in ipairs { 1e40, 1e5, 2, 0.03, 1e-9 } do
          local lattice = firn.lattice.diamond { level = 1, branches = 9, length = 3 }
          print(("%a"):format(firn.flow { lattice = lattice, T = T }.K[2]))
        end]]))
      if result.stderr:find "that this processor can run" then return pending "cannot run on this processor" end
      local t, lines = ((math.exp(1) - 1) / (math.exp(1) + 1)) ^ 3, result.stdout:gmatch "%S+"
      for _, branch in ipairs {
        1e-120, 1e-15 * (1 - 1e-10), math.log((1 + t) / (1 - t)) / 2, 1 / 0.03 - math.log(3) / 2, 1e9 - math.log(3) / 2,
      } do
        expect.close(tonumber(lines()), 9 * branch, 4e-15)
      end
    end)
  end

  it("agrees with the sum over every vacancy, flip and cut of a tetrahedron", function()
    local lattice, x, p_flip, p_cut = firn.lattice.tetrahedral { level = 1, J = -1, Jp = 0.5 }, 0.2, 0.3, 0.1
    local chances, mean, square = { [0] = p_cut, (1 - p_cut) * (1 - p_flip), [-1] = (1 - p_cut) * p_flip }, 0, 0
    for pattern = 0, 4 * 3 ^ 6 - 1 do
      local edges, vacant, rest = lattice:edges(), { [3] = pattern % 2 == 1, [4] = pattern % 4 > 1 }, pattern // 4
      local chance = (vacant[3] and x or 1 - x) * (vacant[4] and x or 1 - x)
      for _, edge in ipairs(edges) do
        local sign = rest % 3 - 1
        chance, rest = chance * chances[sign], rest // 3
        edge[3] = (vacant[edge[1]] or vacant[edge[2]]) and 0 or sign * edge[3]
      end
      local K = coupling_of(edges, 4, 0.8)
      mean, square = mean + chance * K, square + chance * K * K
    end
    local flow = firn.flow { lattice = lattice, dilution = quenched { x = x, p_flip = p_flip }, p_cut = p_cut, T = 0.8 }
    assert.is_true(flow.K_err[2] < 1e-3 and flow.K_spread_err[2] < 1e-3)
    expect.close(flow.K[2], mean, 0, 4 * flow.K_err[2])
    expect.close(flow.K_spread[2], math.sqrt(square - mean ^ 2), 0, 4 * flow.K_spread_err[2])
  end)

  it("draws each Gaussian bond by itself", function()
    local pair = firn.lattice.cell { level = 2, sites = 2, copies = { { 1, 2 }, { 1, 2 } }, bonds = { { 1, 2, "J" } } }
    local flow = firn.flow { lattice = pair, dilution = quenched { sigma_J = 3 }, T = 2 }
    for level, bonds in ipairs { 1, 3, 7 } do
      expect.close(flow.K[level], bonds / 2, 1e-12)
      expect.close(flow.K_spread[level], 1.5 * math.sqrt(bonds), 3e-5, 4 * flow.K_spread_err[level])
    end
  end)

  it("has errors that cover the rounding of chances to whole members", function()
    for _, disorder in ipairs {
      { p_flip = 1e-5 }, { p_cut = 0.3 }, { p_cut = 1e-9 }, { p_cut = 5e-6, p_flip = 4e-6 }, { p_flip = 1 - 1e-5 },
      { p_cut = 0.3, p_flip = 0.1, sigma_J = 2 },
    } do
      local flow = firn.flow { lattice = diamond { level = 0, J = -1 }, dilution = quenched(disorder), T = 1 }
      local kept = 1 - (disorder.p_cut or 0)
      local mean = kept * (2 * (disorder.p_flip or 0) - 1)
      assert.is_true(flow.K_err[1] < 2e-5)
      expect.close(flow.K[1], mean, 0, 4 * flow.K_err[1])
      expect.close(flow.K_spread[1], math.sqrt(kept * (1 + (disorder.sigma_J or 0) ^ 2) - mean ^ 2), 0,
        4 * flow.K_spread_err[1])
    end
  end)

  for name, case in pairs { p_cut = { 4096, 1 }, p_flip = { 4096, 2 }, x = { 4095, 1 } } do
    it(("feels a %s of less than one member"):format(name), function()
      local places, loss = table.unpack(case)
      local flow = firn.flow { lattice = diamond { level = 12, branches = 1, J = -1 }, T = 0,
        dilution = quenched { [name] = 5e-6, samples = 1 << 23 } }
      expect.close(flow.K[13], -(1 - loss * 5e-6) ^ places, 0, 4 * flow.K_err[13])
      assert.is_true(flow.K_err[13] < 3e-3 * loss)
    end)
  end

  it("leaves a user's coupling its name, as a sweep does", function()
    local lattice = firn.lattice.cell { level = 1, sites = 2, copies = { { 1, 2 } }, bonds = { { 1, 2, "p_cut" } },
      couplings = { p_cut = 2 } }
    local options = { lattice = lattice, dilution = quenched { x = 0 }, T = 0, p_cut = 5 }
    assert.equal(6, firn.flow(options).K[2])
    assert.equal(-3, firn.evaluate(options).E)
  end)
end)

describe("firn.phase", function()
  local cube, ice = diamond { level = 0, branches = 9, length = 3 }, firn.lattice.tetrahedral { level = 0 }
  for name, case in pairs {
    ["an antiferromagnet"] = { "ordered", lattice = cube, T = 2.8 },
    ["a hot one"] = { "paramagnet", lattice = cube, T = 2.9 },
    ["mixed bonds in three dimensions"] = { "spin glass", lattice = cube, p_flip = 0.5, T = 0 },
    ["mixed bonds on many branches"] = { "spin glass", lattice = diamond { level = 0, branches = 32 }, p_flip = 0.5,
      T = 1 },
    ["mixed bonds in two"] = { "paramagnet", lattice = ferromagnet, sigma_J = 9, T = 1e-6 },
    ["a chain at T = 0"] = { "paramagnet", lattice = diamond { level = 1, branches = 1 }, T = 0 },
    ["spin ice at T = 0, whose flow alternates"] = { "paramagnet", lattice = ice, T = 0 },
    ["diluted spin ice"] = { "paramagnet", lattice = ice, x = 0.3, T = 0.1 },
    ["just too many vacancies"] = { "paramagnet", lattice = ferromagnet, x = 5 / 32 + 1e-7, T = 0 },
    ["nearly too many"] = { "ordered", lattice = ferromagnet, x = 0.155, T = 0 },
  } do
    it(("of %s is '%s'"):format(name, case[1]), function()
      local phase = table.remove(case)
      case.dilution = quenched {}
      assert.equal(phase, firn.phase(case))
    end)
  end
end)

local function search_for(row, seed)
  local shape, disorder = { level = 0, J = row.J }, { seed = seed }
  if row.lattice == "diamond" then shape.branches, shape.length = row.branches, row.length end
  for _, name in ipairs { "x", "p_flip", "p_cut", "sigma_J" } do
    disorder[name] = row[name] == row[name] and row[name] or nil
  end
  local options = { lattice = firn.lattice[row.lattice](shape), dilution = quenched(disorder), tolerance = 2e-3 }
  if row.vary == "T" then
    options.vary, options.between = "T", { 0, 5 }
  elseif row.vary:find "Nishimori" then
    options.between = { 0.05, 0.2 }
    function options.vary(p) return { p_flip = p, T = 2 / math.log((1 - p) / p) } end
  else
    options.vary, options.between, options.T = row.vary:match "^(%S+) at T = 0$", { 0, 1 }, 0
  end
  return options
end

describe("firn.critical", function()
  local number = 0
  for row in firn.read("tests/reference/critical.csv", { quiet = true }):rows() do
    number = number + 1
    it(("agrees with reference %d, the %s's %s"):format(number, row.lattice, row.vary), function()
      local found = firn.critical(search_for(row, 1))
      expect.close(found.value, row.value, 0, row.within + 3 * found.error)
      assert.same({ row.below, "paramagnet" }, { found.below, found.above })
      assert.is_true(found.error <= 2e-3)
      if row.nu == row.nu then
        assert.equal(0, found.error)
        expect.close(found.nu, row.nu, 0, 1e-6)
      end
    end)
  end

  it("has errors that agree with the scatter about an exact threshold, and no bias", function()
    local exact, seeds, mean, square, nu = (3 - math.sqrt(5)) / 2, 30, 0, 0, 0
    for seed = 1, seeds do
      local found = firn.critical { lattice = ferromagnet, dilution = quenched { seed = seed }, T = 0, vary = "p_cut",
        between = { 0, 1 } }
      local pull = (found.value - exact) / found.error
      mean, square, nu = mean + pull / seeds, square + pull ^ 2 / seeds, nu + found.nu / seeds
    end
    expect.close(mean, 0, 0, 3 / math.sqrt(seeds))
    expect.close(math.sqrt(square), 1, 0, 3 / math.sqrt(2 * seeds))
    expect.close(nu, math.log(2) / math.log(6 - 2 * math.sqrt(5)), 0.05)
  end)

  for _, shape in ipairs { { 32, 2 }, { 2, 4 }, { 32, 4 } } do
    local branches, length = table.unpack(shape)
    it(("has the threshold and nu of percolation on %d branches of length %d"):format(branches, length), function()
      local kept, high = 1e-3, 0.999
      for _ = 1, 50 do
        local middle = (kept + high) / 2
        if 1 - (1 - middle ^ length) ^ branches > middle then high = middle else kept = middle end
      end
      local rate = branches * (1 - kept ^ length) ^ (branches - 1) * length * kept ^ (length - 1)
      local found = firn.critical { lattice = diamond { level = 1, J = -1, branches = branches, length = length },
        dilution = quenched {}, T = 0, vary = "p_cut", between = { 0, 1 } }
      expect.close(found.value, 1 - kept, 0, 3 * found.error)
      expect.close(found.nu, math.log(length) / math.log(rate), 0.1)
    end)
  end

  it("finds to rounding where two fixed points merge", function()
    -- With ferromagnetic bonds K' = ln cosh(2K) + Kp, which touches K' = K where tanh(2K) = 1/2.
    local lattice = firn.lattice.cell { level = 0, sites = 4, copies = ferromagnet.cell.copies,
      bonds = { { 1, 2, "J" } }, couplings = { J = -1 } }
    local found = firn.critical { lattice = lattice, vary = "T", between = { 1, 20 } }
    expect.close(found.value, 1 / (math.log(3) / 4 - math.log(2 / math.sqrt(3))), 1e-13)
    assert.same({ 0, math.huge }, { found.error, found.nu })
  end)

  it("gives the lowest of several boundaries", function()
    local found = firn.critical { lattice = ferromagnet, vary = "J", T = 1, between = { -1, 1 } }
    expect.close(found.value, -1 / 1.641017929928, 1e-11)
    assert.same({ "ordered", "paramagnet" }, { found.below, found.above })
  end)
end)

describe("firn.phase_diagram", function()
  it("has a row for each boundary, and none for a line without one", function()
    local data = firn.phase_diagram { lattice = ferromagnet, vary = "J", between = { -1, 2 }, T = { 1, 9, 3 } }
    assert.same({ "T", "J", "J_err", "below", "above" }, data:columns())
    assert.same({ 1, 1, 3 }, { table.unpack(data.T) })
    assert.same({ "ordered", "paramagnet", "paramagnet" }, { table.unpack(data.below) })
    for i, sign in ipairs { -1, 1, 1 } do expect.close(data.J[i], sign * data.T[i] / 1.641017929928, 1e-11) end
    assert.equal(0, #firn.phase_diagram { lattice = ferromagnet, vary = "T", between = { 2, 3 } })
  end)

  it("finds a third phase within one step of its scan", function()
    local data = firn.phase_diagram { lattice = diamond { level = 0, branches = 4, J = -1 }, dilution = quenched {},
      vary = function(value) return { p_flip = math.min(value, 0.5) } end, between = { 0, 8 }, T = 1.3 }
    assert.same({ "T", "value", "value_err", "below", "above" }, data:columns())
    assert.same({ "ordered", "spin glass", "paramagnet" }, { data.below[1], data.above[1], data.above[2] })
    assert.is_true(#data == 2 and data.value[1] < data.value[2] and data.value[2] < 0.25)
  end)
end)
