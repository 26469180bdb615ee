local brute_force = require "support.brute_force"
local cells = require "support.cells"
local expect = require "support.expect"
local firn = require "firn"

local diamond, quenched, tetrahedral = firn.lattice.diamond, firn.dilution.quenched, firn.lattice.tetrahedral
local OVERLAPS = { "q", "G", "G2" }

local function tanh(value) return 1 - 2 / (math.exp(2 * value) + 1) end

-- With so many comparisons, chance alone takes some past three errors.
local function agrees(row, name, expected, context)
  expect.close(row[name], expected, 0, 4.5 * row[name .. "_err"] + 1e-12, ("%s at %s"):format(name, context))
end

-- q of the whole lattice, G and G2, summed over every vacancy, reversed bond and cut bond.
local function enumerate(lattice, disorder, T, h)
  local edges, vacant, sums = lattice:edges(), {}, { q = 0, G = 0, G2 = 0 }
  local x, flip, cut = disorder.x or 0, disorder.p_flip or 0, disorder.p_cut or 0
  local function choose(at, chance)
    if chance == 0 then return end
    local edge = edges[at - lattice.sites]
    if at <= lattice.sites then
      for is_vacant, share in pairs { [true] = x, [false] = 1 - x } do
        vacant[at] = is_vacant
        choose(at + 1, chance * share)
      end
    elseif edge and (vacant[edge[1]] or vacant[edge[2]]) then
      choose(at + 1, chance)
    elseif edge then
      local coupling = edge[3]
      for sign, share in pairs { [0] = cut, [-1] = (1 - cut) * flip, [1] = (1 - cut) * (1 - flip) } do
        edge[3] = sign * coupling
        choose(at + 1, chance * share)
      end
      edge[3] = coupling
    else
      local m, ss = brute_force.marginals(edges, lattice.sites, vacant, T, h)
      for _, moment in ipairs(m) do sums.q = sums.q + chance * moment ^ 2 end
      sums.G, sums.G2 = sums.G + chance * ss[1][2] / (1 - x) ^ 2, sums.G2 + chance * ss[1][2] ^ 2 / (1 - x) ^ 2
    end
  end
  choose(1, 1)
  return sums
end

describe("sampled q, G and G2 agree with", function()
  it("a sum over all vacancies and bonds of small lattices", function()
    for seed = 1, 18 do
      math.randomseed(seed)
      local lattice
      repeat lattice = cells.lattice(seed % 3, 2, 5) until lattice.bonds <= 6
      local disorder = { x = seed % 4 > 0 and 0.3 or nil, p_flip = seed % 5 > 0 and 0.2 or nil, p_cut = 0.25,
        seed = seed, [seed % 2 > 0 and "samples" or "tolerance"] = seed % 2 > 0 and 4001 or 3e-3 }
      local data = firn.sweep { lattice = lattice, dilution = quenched(disorder), T = { 0, 0.7 }, h = -0.5,
        per = "lattice", observables = OVERLAPS }
      for row in data:rows() do
        for name, value in pairs(enumerate(lattice, disorder, row.T, row.h)) do agrees(row, name, value, seed) end
      end
    end
  end)

  it("the sum over a diamond's branches, which are alike", function()
    local lattice, x = diamond { level = 1, branches = 9, J = 0.5 }, 0.3
    local options = { lattice = lattice, T = 0.9, h = 0.4, per = "lattice", observables = OVERLAPS }
    local expected, ways = { q = 0, G = 0, G2 = 0 }, 1
    for missing = 0, 9 do
      for ends = 0, 3 do
        local vacant = {}
        for site = 1, 2 + missing do vacant[#vacant + 1] = (site > 2 or ends & site > 0) and site or nil end
        options.dilution = firn.dilution.fixed { vacant = vacant }
        local one, chance = firn.evaluate(options), ways * x ^ #vacant * (1 - x) ^ (11 - #vacant)
        for name, sum in pairs(expected) do
          expected[name] = sum + chance * one[name] / (name == "q" and 1 or (1 - x) ^ 2)
        end
      end
      ways = ways * (9 - missing) / (missing + 1)
    end
    options.dilution = quenched { x = x, tolerance = 2e-3 }
    local found = firn.evaluate(options)
    for name, value in pairs(expected) do agrees(found, name, value, "nine branches") end
  end)

  it("a chain's closed forms, at any scale of energy", function()
    local chain = firn.lattice.cell { level = 4, sites = 3, copies = { { 1, 3 }, { 3, 2 } } }
    local mean, square = 0, 0
    for z = -8, 8, 0.01 do
      local t, chance = tanh((2 + 0.5 * z) / 0.8), 0.01 * math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
      mean, square = mean + chance * t, square + chance * t * t
    end
    for _, scale in ipairs { 1, 1e-200 } do
      local found = firn.evaluate { lattice = chain, J = 2 * scale, T = 0.8 * scale, observables = { "G", "G2" },
        dilution = quenched { x = 0.02, p_flip = 0.01, p_cut = 0.03, sigma_J = 0.5 * scale, tolerance = 2e-3 } }
      agrees(found, "G", 0.98 ^ 15 * (0.97 * 0.98 * mean) ^ 16, scale)
      agrees(found, "G2", 0.98 ^ 15 * (0.97 * square) ^ 16, scale)
    end
  end)

  it("the open chain's q, which is a sum over its pieces", function()
    local chain = firn.lattice.cell { level = 7, sites = 3, copies = { { 1, 3 }, { 3, 2 } } }
    local options = { lattice = chain, T = 0.6, h = 0.7, per = "lattice", observables = { "q" } }
    local x, sites, expected = 0.2, chain.sites, 0
    local order = firn.correlations { lattice = chain, T = 1, from = 1 }.distance
    for length = 1, sites do
      local vacant = {}
      for site = 1, sites do vacant[#vacant + 1] = order[site] >= length and site or nil end
      options.dilution = firn.dilution.fixed { vacant = vacant }
      local places = length == sites and 1 or 2 * x + (sites - length - 1) * x ^ 2
      expected = expected + places * (1 - x) ^ length * firn.evaluate(options).q
    end
    options.dilution = quenched { x = x, tolerance = 5e-4 }
    local found = firn.evaluate(options)
    assert.is_true(found.q_err > 0)
    agrees(found, "q", expected, "129 sites")
  end)

  -- In a ferromagnet at T = 0, G is the chance that a path joins the terminals.
  local function percolation(level, branches, length, x, p_cut)
    local joined = 1 - p_cut
    for _ = 1, level do joined = 1 - (1 - joined ^ length * (1 - x) ^ (length - 1)) ^ branches end
    return joined
  end

  for _, case in ipairs { { 6, 2, 2, 0.2, 0 }, { 2, 9, 3, 0.5, 0 }, { 2, 4, 2, 0.1, 0.6 } } do
    local level, branches, length, x, p_cut = table.unpack(case)
    it(("percolation on a diamond of %d branches, and scatter as their errors say"):format(branches), function()
      local sum, squares, seeds = 0, 0, 40
      for seed = 1, seeds do
        local found = firn.evaluate { lattice = diamond { level = level, branches = branches, length = length, J = -1 },
          dilution = quenched { x = x, p_cut = p_cut, tolerance = 0.03, seed = seed }, T = 0, observables = { "G" } }
        local deviation = (found.G - percolation(level, branches, length, x, p_cut)) / found.G_err
        sum, squares = sum + deviation, squares + deviation ^ 2
      end
      expect.close(sum / seeds, 0, 0, 0.55, "the mean deviation")
      expect.close(math.sqrt(squares / seeds), 1, 0, 0.35, "the r.m.s. deviation")
    end)
  end
end)

describe("sampled q, G and G2", function()
  local lattice = tetrahedral { level = 4 }

  it("meet the tolerance, per spin and above the floor", function()
    for _, floor in ipairs { 1, 0 } do
      local data = firn.sweep { lattice = lattice, dilution = quenched { x = 0.3, tolerance = 4e-3, floor = floor },
        T = firn.linspace(0, 2, 9), h = 0.3, observables = OVERLAPS }
      assert.equal("sampled", data.meta.accuracy)
      for row in data:rows() do
        for _, name in ipairs(OVERLAPS) do
          local error = row[name .. "_err"]
          assert.is_true(error > 0 and error <= 4e-3 * math.max(floor, math.abs(row[name])), name)
        end
      end
    end
  end)

  it("with given samples depend on the seed, and on nothing else in the sweep", function()
    local options = { lattice = lattice, dilution = quenched { x = 0.3, samples = 77 }, T = firn.linspace(0, 2, 11),
      h = { 0, 0.3 }, observables = { "G", "S", "q" } }
    local data = firn.sweep(options)
    assert.equal(77, data.meta.samples)
    options.T, options.h = 2, 0.3
    for _, name in ipairs { "S", "G", "q" } do
      options.observables = { name }
      local alone = firn.evaluate(options)
      assert.same({ data[name][22], data[name .. "_err"][22] }, { alone[name], alone[name .. "_err"] })
    end
    options.dilution = quenched { x = 0.3, samples = 77, seed = 2 }
    assert.not_equal(data.q[22], firn.evaluate(options).q)
  end)

  it("leave the seven as they are under a tolerance", function()
    local options = { lattice = lattice, dilution = quenched { x = 0.3, tolerance = 0.01 }, T = 0.5, h = 0.3,
      observables = { "Cv" } }
    local alone = firn.evaluate(options)
    options.observables = { "q", "Cv", "G2" }
    assert.equal(alone.Cv, firn.evaluate(options).Cv)
  end)

  it("are exact where symmetry or the lack of spins decides", function()
    local data = firn.sweep { lattice = lattice, dilution = quenched { x = 0.3 }, T = { 0, 1 }, observables = { "q" } }
    assert.same({ 0, 0, "exact" }, { data.q[1], data.q_err[1], data.meta.accuracy })
    for _, options in ipairs { { p_flip = 0.5 }, { sigma_J = 1, J = 0 } } do
      options.lattice, options.T, options.observables = lattice, 1, { "G", "G2" }
      options.dilution = quenched { floor = 0, tolerance = 0.05 }
      local glass = firn.evaluate(options)
      assert.same({ 0, 0, true }, { glass.G, glass.G_err, glass.G2 > 0.1 })
    end
    local empty = firn.evaluate { lattice = lattice, dilution = quenched { x = 1, p_cut = 1 }, T = 0.8, h = 0.3,
      observables = OVERLAPS }
    for name, power in pairs { q = 2, G = 2, G2 = 4 } do
      expect.close(empty[name], tanh(0.3 / 0.8) ^ power, 1e-13)
      assert.equal(0, empty[name .. "_err"])
    end
  end)

  it("pass their errors on to a script's own observable, beside those of the seven", function()
    local function own(name, value) return firn.observable { name = name, value = value } end
    local data = firn.sweep { lattice = lattice, dilution = quenched { x = 0.3, samples = 200 }, T = 0.5, h = 0.3,
      level = { 2, 4 }, per = "site", observables = { "q", "G", "M",
        own("twice", function(p) return 2 * p.q end), own("sum", function(p) return p.G + p.M end) } }
    assert.same({ 0, 0 }, { data.twice_err[1], data.sum_err[1] })
    assert.is_true(data.q_err[2] > 0)
    expect.close(data.twice_err[2], 2 * data.q_err[2], 1e-9)
    expect.close(data.sum_err[2], math.sqrt(data.G_err[2] ^ 2 + data.M_err[2] ^ 2), 1e-9)
  end)
end)
