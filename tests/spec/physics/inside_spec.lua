local brute_force = require "support.brute_force"
local cells = require "support.cells"
local expect = require "support.expect"
local firn = require "firn"

local fixed, quenched, tetrahedral = firn.dilution.fixed, firn.dilution.quenched, firn.lattice.tetrahedral
local OVERLAPS = { "q", "G", "G2" }

local function sum(values, term)
  local total = 0
  for i, value in ipairs(values) do total = total + (term and term(value, i) or value) end
  return total
end

local function square(value) return value ^ 2 end
local function tanh(value) return 1 - 2 / (math.exp(2 * value) + 1) end

-- A lattice of a few spins: pure, diluted, or diluted with bonds of its own, by turns.
local function specimen(seed)
  math.randomseed(seed)
  local lattice, list, set
  repeat
    lattice = cells.lattice(seed % 4, 2, 16)
    if seed % 3 > 0 and seed % 7 == 0 then -- so many inner sites that the engine takes a branch at a time
      lattice = firn.lattice.diamond { level = 1, branches = math.random(5, 6), length = 3 }
    end
    list, set = cells.vacancies(lattice, seed % 3 > 0 and math.random() * 0.6 or 0)
  until #list < lattice.sites and lattice.sites - #list <= 9
  local edges, bonds = lattice:edges(), seed % 3 == 2 and {} or nil
  for i, edge in ipairs(bonds and edges or {}) do
    edge[3] = math.random(-6, 6) / 4
    bonds[i] = edge[3]
  end
  return lattice, seed % 3 > 0 and fixed { vacant = list, bonds = bonds } or nil, edges, set
end

describe("the sum over every state of a small lattice agrees with", function()
  it("the seven observables under given bonds", function()
    for seed = 2, 150, 3 do
      local lattice, dilution, edges, vacant = specimen(seed)
      local states, spins = brute_force.states(edges, lattice.sites, vacant)
      local data = firn.sweep { lattice = lattice, dilution = dilution, T = { 0, 0.08, 0.7 }, h = { 0, 0.5, -1.375 } }
      for row in data:rows() do
        for name, total in pairs(brute_force.thermal(states, row.T, row.h)) do
          expect.close(row[name], total / spins, 1e-10, 1e-12, name .. " at seed " .. seed)
        end
      end
    end
  end)

  it("moments, correlations, q, G and G2", function()
    for seed = 1, 96 do
      local lattice, dilution, edges, vacant = specimen(seed)
      local data = firn.sweep { lattice = lattice, dilution = dilution, T = { 0, 0.08, 0.7 }, h = { 0, 0.5, -1.375 },
        per = "lattice", observables = OVERLAPS }
      for row in data:rows() do
        local m, ss = brute_force.marginals(edges, lattice.sites, vacant, row.T, row.h)
        local options = { lattice = lattice, dilution = dilution, T = row.T, h = row.h }
        local function agree(actual, expected, name)
          expect.close(actual, expected, 0, 1e-12, name .. " at seed " .. seed)
        end
        for site, value in ipairs(firn.moments(options).m) do agree(value, m[site], "m") end
        local bonds = firn.correlations(options)
        assert.equal(#edges, #bonds)
        for i, edge in ipairs(edges) do agree(bonds.ss[i], ss[edge[1]][edge[2]], "ss") end
        options.from = math.random(lattice.sites)
        for site, value in ipairs(firn.correlations(options).ss) do agree(value, ss[options.from][site], "from") end
        agree(row.q, sum(m, square), "q")
        agree(row.G, ss[1][2], "G")
        agree(row.G2, ss[1][2] ^ 2, "G2")
      end
    end
  end)

  it("q, G and G2 under quenched, with errors of 0", function()
    for seed = 1, 16 do
      math.randomseed(seed)
      local lattice, x = cells.lattice(seed % 4, seed % 4 > 0 and 4 or 2, 7), math.random()
      local data = firn.sweep { lattice = lattice, dilution = quenched {}, x = { 0, x, 1 }, T = { 0, 0.7 }, h = -0.5,
        per = "lattice", observables = OVERLAPS }
      for row in data:rows() do
        local expected = { q = 0, G = 0, G2 = 0 }
        for pattern = 0, (1 << lattice.sites) - 1 do
          local vacant, chances = {}, { 1, 1 } -- of the terminals, and of the rest
          for site = 1, lattice.sites do
            vacant[site] = pattern >> site - 1 & 1 == 1
            chances[site > 2 and 2 or 1] = chances[site > 2 and 2 or 1] * (vacant[site] and row.x or 1 - row.x)
          end
          if chances[2] > 0 then
            local m, ss = brute_force.marginals(lattice:edges(), lattice.sites, vacant, row.T, row.h)
            expected.q = expected.q + chances[1] * chances[2] * sum(m, square)
            expected.G, expected.G2 = expected.G + chances[2] * ss[1][2], expected.G2 + chances[2] * ss[1][2] ^ 2
          end
        end
        for name, value in pairs(expected) do
          expect.close(row[name], value, 0, 1e-12, name .. " at seed " .. seed)
          assert.equal(0, row[name .. "_err"])
        end
      end
    end
  end)

  -- The corners of the lower envelope of lines, given as slope -> intercept, from the left.
  local function kinks(lines)
    local found, slope = {}, -math.huge
    for other in pairs(lines) do slope = math.max(slope, other) end
    while true do
      local at, next_slope = math.huge, nil
      for other, intercept in pairs(lines) do
        local crossing = other < slope and (intercept - lines[slope]) / (slope - other)
        if crossing and (crossing < at or crossing == at and other < next_slope) then
          at, next_slope = crossing, other
        end
      end
      if not next_slope then return found end
      table.insert(found, { at = at, energy = lines[slope] + slope * at })
      slope = next_slope
    end
  end

  it("steps along a coupling, and along the field under given bonds", function()
    local seen = 0
    for seed = 1, 120 do
      local lattice, dilution, edges, vacant = specimen(seed)
      local vary, h = seed % 3 == 2 and "h" or lattice.couplings.K and seed % 8 > 3 and "K" or "J", seed % 5 / 4
      local options = lattice.cell
      options.level, options.couplings = lattice.level, { J = 0, K = 0, L = 0, [vary == "h" and "L" or vary] = 1 }
      local unit = lattice.name == "cell" and firn.lattice.cell(options) or lattice -- only `vary` is there, and is 1
      local slopes = brute_force.states(unit:edges(), lattice.sites, vacant)
      local states, spins = brute_force.states(edges, lattice.sites, vacant)
      local lines = {}
      for i, state in ipairs(states) do
        local slope = vary == "h" and -state.moment or slopes[i].energy
        local rest = state.energy - (vary ~= "h" and h * state.moment + slope * lattice.couplings[vary] or 0)
        lines[slope] = math.min(lines[slope] or math.huge, rest)
      end
      local steps = firn.steps { lattice = lattice, dilution = dilution, vary = vary, between = { -1, 2 },
        h = vary ~= "h" and h or nil }
      local row = 0
      for _, kink in ipairs(kinks(lines)) do
        if kink.at >= -1 and kink.at <= 2 then
          row = row + 1
          expect.close(steps[vary][row], kink.at, 1e-14, 0, vary .. " at seed " .. seed)
          if vary ~= "h" then expect.close(steps.E[row], kink.energy / spins, 1e-13, 1e-14, "E at seed " .. seed) end
        end
      end
      assert.equal(row, #steps, "seed " .. seed)
      seen = seen + row
    end
    assert.is_true(seen > 50)
  end)
end)

local function large_lattice_tests(lattice)
  local edges = lattice:edges()
  for name, dilution in pairs {
    pure = firn.dilution.none(), diluted = quenched { x = 0.3 }:sample(lattice, 1),
    random = quenched { x = 0.1, sigma_J = 1 }:sample(lattice, 1),
  } do
    it("the parts add up to M, E and q, where it is " .. name, function()
      local bonds = dilution.bonds
      for _, T in ipairs { 0, 0.5 } do
        local options = { lattice = lattice, dilution = dilution, T = T, h = 1 / 3 }
        local m, ss = firn.moments(options).m, firn.correlations(options).ss
        options.per, options.observables = "lattice", { "M", "E", "q", "G" }
        local total = firn.evaluate(options)
        expect.close(sum(m), total.M, 1e-10)
        expect.close(sum(m, square), total.q, 1e-10)
        expect.close(sum(ss, function(value, i) return value * (bonds and bonds[i] or edges[i][3]) end) - sum(m) / 3,
          total.E, 1e-10)
        options = { lattice = lattice, dilution = dilution, T = T, h = 1 / 3, from = 1 }
        expect.close(firn.correlations(options).ss[2], total.G, 0, 1e-12)
      end
    end)
  end

  it("the correlations from a site give its response to the field", function()
    local options = { lattice = lattice, dilution = quenched { x = 0.3 }:sample(lattice, 2), T = 0.8 }
    local function moments_at(h)
      options.h = h
      return firn.moments(options).m
    end
    local above, below, m = moments_at(0.30001), moments_at(0.29999), moments_at(0.3)
    for _, site in ipairs { 1, 4, 777, 1000, lattice.sites } do
      options.from = site
      local response = (sum(firn.correlations(options).ss) - m[site] * sum(m)) / options.T
      expect.close(response, (above[site] - below[site]) / 2e-5, 1e-5, 1e-7, "site " .. site)
    end
  end)

  it("bonds that equal the couplings change nothing, at any scale of energy", function()
    for _, scale in ipairs { 1, 1e-200, 1e300 } do
      local bonds, vacant = {}, quenched { x = 0.2 }:sample(lattice, 1).vacant
      for i, edge in ipairs(edges) do bonds[i] = edge[3] * scale end
      local options = { lattice = lattice, dilution = fixed { vacant = vacant, bonds = bonds }, T = 0.3 * scale,
        h = scale, observables = { "S", "Cv", "M", "q" } }
      local given = firn.evaluate(options)
      options.dilution, options.T, options.h = fixed { vacant = vacant }, 0.3, 1
      local expected = firn.evaluate(options)
      for _, name in ipairs(options.observables) do expect.close(given[name], expected[name], 1e-10, 0, name) end
    end
  end)
end

for _, lattice in ipairs {
  tetrahedral { level = 7, Jp = 0.7 }, firn.lattice.diamond { level = 3, branches = 5, length = 3, J = 0.5 },
} do
  describe("on the " .. tostring(lattice), function() large_lattice_tests(lattice) end)
end

describe("firn.moments and firn.correlations", function()
  local function check_numbers(lattice)
    local options = { lattice = lattice, dilution = fixed { vacant = { 3, 4 } }, T = 1 }
    local sites, bonds = firn.moments(options), firn.correlations(options)
    options.from = 7
    local from, degrees, distances = firn.correlations(options), {}, { [7] = 0 }
    for row, edge in ipairs(lattice:edges()) do
      assert.same({ edge[1], edge[2] }, { bonds.i[row], bonds.j[row] })
      for side = 1, 2 do degrees[edge[side]] = (degrees[edge[side]] or 0) + 1 end
    end
    for _ = 1, 10 do
      for _, edge in ipairs(lattice:edges()) do
        for side = 1, 2 do
          distances[edge[side]] = math.min(distances[edge[side]] or 99, (distances[edge[3 - side]] or 99) + 1)
        end
      end
    end
    for site = 1, lattice.sites do
      assert.same({ site, degrees[site], 7, site, distances[site] },
        { sites.site[site], sites.degree[site], from.i[site], from.j[site], from.distance[site] })
    end
    assert.same({ { "site", "degree", "m" }, { "i", "j", "ss" }, { "i", "j", "distance", "ss" } },
      { sites:columns(), bonds:columns(), from:columns() })
  end

  it("number sites and bonds as :edges() does, and count bonds whatever the vacancies", function()
    check_numbers(tetrahedral { level = 3 })
    check_numbers(firn.lattice.diamond { level = 2, branches = 5, length = 3 })
  end)

  it("put a site that no bond reaches at an infinite distance", function()
    local apart = firn.lattice.cell { level = 1, sites = 3, copies = { { 1, 2 } } }
    local from = firn.correlations { lattice = apart, T = 1, from = 1 }
    assert.same({ math.huge, 0 }, { from.distance[3], from.ss[3] })
  end)

  it("refuse an average, a missing site, a list and too large a lattice", function()
    local lattice = tetrahedral { level = 3 }
    expect.refusal(function() firn.moments { lattice = lattice, dilution = quenched { x = 0.1 }, T = 1 } end,
      "must be none or fixed, got quenched")
    expect.refusal(function() firn.correlations { lattice = lattice, T = 1, from = 45 } end, "'from'", "1 to 44")
    expect.refusal(function() firn.moments { lattice = lattice, T = 1, from = 1 } end, "unknown option 'from'")
    expect.refusal(function() firn.moments { lattice = lattice, T = { 1, 2 } } end, "option 'T'")
    expect.refusal(function() firn.moments { lattice = tetrahedral { level = 11 }, T = 1 } end,
      "moments is 2e6 bonds", "up to level 10")
  end)
end)

describe("q, G and G2", function()
  local lattice = tetrahedral { level = 2 }

  it("leave the seven as they are, and come only when named", function()
    local options = { lattice = lattice, dilution = quenched {}, x = { 0.1, 0.6 }, level = { 1, 2 }, T = 0.5, h = 1 }
    local usual = firn.sweep(options)
    assert.is_nil(usual.q)
    options.observables = { "G", "Cv", "q" }
    local both = firn.sweep(options)
    assert.same({ table.unpack(usual.Cv) }, { table.unpack(both.Cv) })
    options.x, options.level = 0.6, 2
    assert.equal(firn.evaluate(options).q, both.q[4])
    assert.not_matches("per", both.meta.labels.G)
  end)

  for name, cell in pairs {
    ["over many levels"] = { level = 8, sites = 3, copies = { { 1, 3 } }, bonds = { { 3, 2, "J" } } },
    ["where equal partition functions hide different q"] = { level = 1, sites = 9, copies = {
      { 8, 9 }, { 4, 8 }, { 5, 4 }, { 5, 4 }, { 2, 1 }, { 2, 8 }, { 4, 7 }, { 6, 2 }, { 1, 6 }, { 8, 5 }, { 6, 8 },
      { 8, 3 }, { 4, 2 }, { 6, 3 } } },
  } do
    it("average over every pattern " .. name, function()
      local options = { lattice = firn.lattice.cell(cell), T = 0.6, h = 0.4, per = "lattice", observables = { "q" } }
      local sites, expected = options.lattice.sites, 0
      for pattern = 0, (1 << sites) - 1 do
        local vacant = {}
        for site = 1, sites do vacant[#vacant + 1] = pattern >> site - 1 & 1 == 1 and site or nil end
        options.dilution = fixed { vacant = vacant }
        expected = expected + 0.3 ^ #vacant * 0.7 ^ (sites - #vacant) * firn.evaluate(options).q
      end
      options.dilution = quenched { x = 0.3 }
      expect.close(firn.evaluate(options).q, expected, 1e-12)
    end)
  end

  it("keep their digits at the highest levels, and in a weak field", function()
    local t = tanh(1 / 1.6410179) -- next to the diamond ferromagnet's Tc
    for _ = 1, 28 do t = 2 * t ^ 2 / (1 + t ^ 4) end
    local diamond = firn.lattice.diamond { level = 28, J = -1 }
    expect.close(firn.evaluate { lattice = diamond, T = 1.6410179, observables = "G" }.G, t, 1e-7)
    local weak = firn.sweep { lattice = tetrahedral { level = 30 }, T = 1, h = { 0, 1e-7, 1e-6 }, observables = "q" }.q
    assert.equal(0, weak[1])
    expect.close(100 * weak[2], weak[3], 1e-6)
  end)

  it("are exact at x = 0 and 1 on any level, and refused by replica", function()
    local options = { lattice = tetrahedral { level = 5 }, T = 0.8, h = 0.3, observables = OVERLAPS }
    local pure = firn.evaluate(options)
    options.dilution, options.x = quenched {}, { 0, 1 }
    local ends = firn.sweep(options)
    assert.same({ pure.q, pure.G }, { ends.q[1], ends.G[1] })
    expect.close(ends.q[2], tanh(0.3 / 0.8) ^ 2, 1e-14)
    expect.close(ends.G[2], select(2, brute_force.marginals({ { 1, 2, 1 } }, 2, {}, 0.8, 0.3))[1][2], 1e-14)
    assert.equal("exact", ends.meta.accuracy)
    options.dilution = firn.dilution.replica {}
    expect.refusal(function() firn.sweep(options) end, "replica", "'q'")
  end)

  it("yield their names to a script's own observable or coupling", function()
    local cell = firn.lattice.cell { level = 3, sites = 4, couplings = { G = 2, bonds = 1 },
      copies = { { 1, 3 }, { 3, 2 }, { 1, 4 }, { 4, 2 } }, bonds = { { 3, 4, "G" }, { 1, 2, "bonds" } } }
    local own = firn.observable { name = "q", value = function(p) return p.G + p.bonds + (p.G2 or 0) end }
    for _, dilution in ipairs { fixed { vacant = { 3 } }, firn.dilution.replica { x = 0.3 },
      quenched { x = 0.3, samples = 64 } } do
      local point = firn.evaluate { lattice = cell, dilution = dilution, T = 1, G = 5, bonds = 2, observables = own }
      assert.same({ 5, 7 }, { point.G, point.q })
    end
  end)

  it("reach a script's own observable where they are named too", function()
    local spread = firn.observable { name = "spread", value = function(p) return p.G2 - p.G ^ 2 end }
    local point = firn.evaluate { lattice = lattice, dilution = quenched { x = 0.3 }, T = 1,
      observables = { "G", "G2", spread } }
    assert.equal(point.G2 - point.G ^ 2, point.spread)
  end)
end)

describe("given bonds", function()
  local lattice, six = tetrahedral { level = 1 }, fixed { bonds = { 1, 2, 3, 4, 5, 6 } }

  it("must be as many as the lattice has", function()
    expect.refusal(function() firn.sweep { lattice = lattice, dilution = six, T = 1, level = { 1, 2 } } end,
      "'bonds'", "6 values", "level 2", "26 bonds")
    expect.refusal(function() firn.moments { lattice = lattice, dilution = fixed { bonds = { 1 } }, T = 1 } end,
      "1 value", "6 bonds")
    expect.refusal(function() fixed { bonds = {} } end, "option 'bonds'")
    expect.refusal(function() fixed { bonds = { 1, 0 / 0 } } end, "item 2 of option 'bonds'")
  end)

  it("leave no coupling to vary", function()
    expect.refusal(function() firn.sweep { lattice = lattice, dilution = six, T = 1, Jp = 2 } end, "'Jp'", "bond")
    expect.refusal(function() firn.steps { lattice = lattice, dilution = six, vary = "J" } end, "'J'", "bond")
  end)
end)

describe(":sample", function()
  local lattice = tetrahedral { level = 7, Jp = 3 }

  it("depends on the seed and the number alone, and gains vacancies as x rises", function()
    local vacant = quenched { x = 0.3 }:sample(lattice, 5).vacant
    assert.same(vacant, quenched { x = 0.3, samples = 9 }:sample(lattice, 5).vacant)
    assert.not_same(vacant, quenched { x = 0.3 }:sample(lattice, 6).vacant)
    assert.not_same(vacant, quenched { x = 0.3, seed = 2 }:sample(lattice, 5).vacant)
    local more = {}
    for _, site in ipairs(quenched { x = 0.31 }:sample(lattice, 5).vacant) do more[site] = true end
    assert.equal(#vacant, sum(vacant, function(site) return more[site] and 1 or 0 end))
    assert.same({ 0, lattice.sites },
      { #quenched { x = 0 }:sample(lattice, 1).vacant, #quenched { x = 1 }:sample(lattice, 1).vacant })
  end)

  it("averages to the quenched value", function()
    local options, values = { lattice = tetrahedral { level = 2 }, T = 0.5, h = 0.3, per = "site" }, {}
    local dilution = quenched { x = 0.3 }
    for k = 1, 500 do
      options.dilution = dilution:sample(options.lattice, k)
      values[k] = firn.evaluate(options).E
    end
    local mean = sum(values) / #values
    options.dilution = dilution
    expect.close(mean, firn.evaluate(options).E, 0, 4 * math.sqrt((sum(values, square) / #values - mean ^ 2) / #values))
  end)

  it("draws each bond around its own coupling", function()
    local bonds = quenched { p_flip = 0.25, p_cut = 0.2, sigma_J = 0.1 }:sample(lattice, 1).bonds
    local cut, flipped, squares = 0, 0, 0
    for i, edge in ipairs(lattice:edges()) do
      cut, flipped = cut + (bonds[i] == 0 and 1 or 0), flipped + (bonds[i] < 0 and 1 or 0)
      squares = squares + (bonds[i] ~= 0 and (math.abs(bonds[i]) - edge[3]) ^ 2 or 0)
    end
    expect.close(cut / #bonds, 0.2, 0, 0.01)
    expect.close(flipped / (#bonds - cut), 0.25, 0, 0.012)
    expect.close(math.sqrt(squares / (#bonds - cut)), 0.1, 0.02)
    assert.is_nil(quenched { x = 0.3 }:sample(lattice, 1).bonds)
  end)

  it("needs a quenched dilution with x, and a number from 1", function()
    expect.refusal(function() firn.dilution.replica { x = 0.3 }:sample(lattice, 1) end, "quenched", "replica")
    expect.refusal(function() quenched {}:sample(lattice, 1) end, "'x'")
    expect.refusal(function() quenched { x = 0.3 }:sample(lattice, 0) end, "number", "got 0")
    expect.refusal(function() quenched { x = 0.3 }:sample(tetrahedral { level = 13 }, 1) end, "up to level 12")
  end)
end)

describe("firn.steps along a coupling", function()
  it("moves a coupling that follows J with it, and no other", function()
    local following = firn.steps { lattice = tetrahedral { level = 1 }, vary = "J", between = { 0.01, 9 }, h = 3 }
    assert.same({ 1, 3 }, { table.unpack(following.J) }) -- a tetrahedron's steps are at h = J and 3 J
    local alone = firn.steps { lattice = tetrahedral { level = 1, Jp = 1 }, vary = "J", between = { 0, 9 } }
    assert.same({ 1, -0.5 }, { alone.J[1], alone.E[1] })
  end)

  it("refuses what it cannot vary", function()
    local lattice = tetrahedral { level = 1 }
    expect.refusal(function() firn.steps { lattice = lattice, vary = "T" } end, "'vary'", "'h', 'J', 'Jp'")
    expect.refusal(function() firn.steps { lattice = lattice, h = 1 } end, "'h' needs option 'vary'")
    expect.refusal(function() firn.steps { lattice = lattice, between = { 2, 1 } } end, "'between'", "{ 2, 1 }")
  end)
end)

describe("firn.solve", function()
  it("finds a smooth root to rounding, in few calls", function()
    local calls = 0
    expect.close(firn.solve(function(x)
      calls = calls + 1
      return x ^ 2 - 2
    end, { 0, 10 }), math.sqrt(2), 4e-16)
    assert.is_true(calls < 16)
  end)

  it("takes jumps, infinite values, the widest range and a root at an end", function()
    expect.close(firn.solve(function(x) return x > 0.3 and 1 or -1 end, { 0, 10 }), 0.3, 1e-15)
    expect.close(firn.solve(math.log, { 0, 50 }), 1, 1e-15)
    expect.close(firn.solve(function(x) return x - 1e-30 end, { -1.7e308, 1.7e308 }), 1e-30, 1e-15)
    assert.equal(2, firn.solve(function(x) return x - 2 end, { 1, 2 }))
  end)

  it("says why it has no root", function()
    expect.refusal(function() firn.solve(math.exp, { 0, 1 }) end, "change sign", "1.0 at 0.0")
    expect.refusal(function() firn.solve(function() return 0 / 0 end, { 0, 1 }) end, "value at 0.0", "NaN")
    expect.refusal(function() firn.solve(math.sin, { 1 }) end, "{ low, high }")
  end)
end)
