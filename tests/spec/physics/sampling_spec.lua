local cells = require "support.cells"
local expect = require "support.expect"
local firn = require "firn"
local shell = require "support.shell"

local OBSERVABLES = require "support.brute_force".OBSERVABLES

local function tetrahedral(level) return firn.lattice.tetrahedral { level = level } end

local function sample(lattice, settings, options)
  options = options or { T = 0.5 }
  options.lattice, options.dilution = lattice, firn.dilution.quenched(settings)
  return firn.sweep(options)
end

local function sample_plainly(lattice, x, count, options)
  local runs = {}
  for i = 1, count do
    options.lattice, options.dilution = lattice, firn.dilution.fixed { vacant = cells.vacancies(lattice, x) }
    runs[i] = firn.sweep(options)
  end
  return runs
end

local function mean_and_deviation(values)
  local mean, squares = 0, 0
  for _, value in ipairs(values) do mean = mean + value / #values end
  for _, value in ipairs(values) do squares = squares + (value - mean) ^ 2 end
  return mean, math.sqrt(squares / (#values - 1))
end

local function gather(runs, name, row)
  local values = {}
  for i, run in ipairs(runs) do values[i] = run[name][row] end
  return values
end

describe("sampling has no bias", function()
  -- A diamond of one branch is a chain, whose runs of spins have closed forms.
  for _, x in ipairs { 0.001, 0.05, 0.4, 0.9, 0.999 } do
    it("on a chain at x = " .. x, function()
      local chain, T = firn.lattice.diamond { level = 9, branches = 1, J = -1 }, 0.7
      local t, N = 1 - 2 / (math.exp(2 / T) + 1), chain.sites
      local pairs_per_spin, DeltaF = (N - 1) * (1 - x) / N, 1
      for distance = 1, N - 1 do DeltaF = DeltaF + 2 * (N - distance) / N * (t * (1 - x)) ^ distance end
      local data = sample(chain, { x = x, samples = 20000 }, { T = T })
      assert.equal("sampled", data.meta.accuracy)
      local exact = { E = -pairs_per_spin * t, Cv = pairs_per_spin * (1 - t * t) / T ^ 2, DeltaF = DeltaF }
      for name, value in pairs(exact) do
        expect.close(data[name][1], value, 0, 4 * data[name .. "_err"][1] + 1e-12, name)
        assert.is_true(data[name .. "_err"][1] < 1e-3 * math.abs(value))
      end
    end)
  end

  it("against the plain mean of fixed patterns, on random cells", function()
    local sampled = 0
    for seed = 1, 12 do
      math.randomseed(seed)
      local lattice, x = cells.lattice(4, 60, 300), 0.1 + 0.6 * math.random()
      local runs = sample_plainly(lattice, x, 150, { T = 0.6, h = { 0, 0.7 }, per = "site" })
      local data = sample(lattice, { x = x, samples = 1000 }, { T = 0.6, h = { 0, 0.7 }, per = "site" })
      if data.meta.accuracy == "sampled" then sampled = sampled + 1 end
      for row = 1, 2 do
        for _, name in ipairs(OBSERVABLES) do
          local mean, deviation = mean_and_deviation(gather(runs, name, row))
          local combined = math.sqrt(deviation ^ 2 / #runs + data[name .. "_err"][row] ^ 2)
          expect.close(data[name][row], mean, 0, 4 * combined + 1e-12, name .. " at seed " .. seed)
        end
      end
    end
    assert.is_true(sampled >= 6)
  end)

  it("at x = 0.001, against the exact sum over lattices with up to two vacancies", function()
    local lattice, x = tetrahedral(3), 0.001
    local N, S = lattice.sites, 0
    local function add(vacant)
      S = S + x ^ #vacant * (1 - x) ^ (N - #vacant) * firn.evaluate {
        lattice = lattice, dilution = firn.dilution.fixed { vacant = vacant }, T = 0, per = "lattice" }.S
    end
    add {}
    for i = 1, N do
      add { i }
      for j = 1, i - 1 do add { i, j } end
    end
    local data = sample(lattice, { x = x }, { T = 0, per = "lattice" })
    local rest = (N * x) ^ 3 / 6 * S -- about what three vacancies add
    assert.is_true(data.S_err[1] > 0)
    expect.close(data.S[1], S + rest, 0, 4 * data.S_err[1] + rest / 4)
  end)
end)

describe("a quenched average", function()
  it("is an exact sum up to level 2, and sampled above", function()
    for level, accuracy in ipairs { "exact", "exact", "sampled" } do
      local data = sample(tetrahedral(level), { x = 0.3 })
      assert.equal(accuracy, data.meta.accuracy)
      assert.equal(accuracy == "exact", data.Cv_err[1] == 0)
      assert.matches(accuracy, tostring(data))
    end
  end)

  it("meets its tolerance, absolute or relative, at every point", function()
    for _, floor in ipairs { 1, 0 } do
      local data = sample(tetrahedral(4), { x = 0.3, tolerance = 2e-4, floor = floor },
        { T = { 0, 0.1, 1 }, observables = { "Cv", "S", "M" } })
      for row in data:rows() do
        for _, name in ipairs { "Cv", "S", "M" } do
          assert.is_true(row[name .. "_err"] <= 2e-4 * math.max(floor, row[name]))
        end
      end
    end
  end)

  it("takes more samples for a smaller tolerance, but no more than plain sampling's law asks", function()
    local function samples(tolerance)
      return sample(tetrahedral(5), { x = 0.3, tolerance = tolerance }, { T = 0.5, observables = "Cv" }).meta.samples
    end
    local ratio = samples(8e-6) / samples(2.4e-5)
    assert.is_true(ratio > 2 and ratio < 1.5 * 3 ^ 2, ratio)
  end)

  it("meets its tolerance all along a curve, in any order of T, and agrees with given samples", function()
    local Ts = firn.logspace(0.05, 2, 40)
    Ts[3], Ts[30], Ts[41], Ts[42] = Ts[30], Ts[3], 0, Ts[20]
    local data = sample(tetrahedral(5), { x = 0.3, tolerance = 2e-3 }, { T = Ts, h = 0.3 })
    local given = sample(tetrahedral(5), { x = 0.3, samples = 512, seed = 2 }, { T = Ts, h = 0.3 })
    for row = 1, #data do
      for _, name in ipairs { "F", "S", "Cv", "M", "DeltaF" } do
        local err = data[name .. "_err"][row]
        assert.is_true(err <= 2e-3 * math.max(1, math.abs(data[name][row])))
        expect.close(data[name][row], given[name][row], 0, 4 * math.sqrt(err ^ 2 + given[name .. "_err"][row] ^ 2),
          name)
      end
    end
  end)

  it("has errors no larger than as many lattices would give, with few samples too", function()
    math.randomseed(1)
    local lattice, options = tetrahedral(4), { T = 0.2, h = 0.3, per = "site" }
    local runs = sample_plainly(lattice, 0.3, 200, options)
    for _, samples in ipairs { 2, 9, 33, 100 } do
      local data = sample(lattice, { x = 0.3, samples = samples }, options)
      for _, name in ipairs(OBSERVABLES) do
        local _, plain = mean_and_deviation(gather(runs, name, 1))
        assert.is_true(data[name .. "_err"][1] < plain / math.sqrt(samples), name)
      end
    end
  end)

  it("scatters far less than plain sampling", function()
    math.randomseed(1)
    local lattice = tetrahedral(5)
    local runs = sample_plainly(lattice, 0.3, 100, { T = 0.5, per = "site" })
    local _, plain = mean_and_deviation(gather(runs, "Cv", 1))
    local reduced = sample(lattice, { x = 0.3, samples = 1000 }, { T = 0.5, per = "site" }).Cv_err[1] * math.sqrt(1000)
    assert.is_true((plain / reduced) ^ 2 > 20)
  end)

  it("has no scatter left where the spins are free", function()
    expect.close(sample(tetrahedral(5), { x = 0.6 }, { T = 1e6 }).S[1], math.log(2), 1e-11)
  end)

  it("gives an infinite or vanishing value an error of 0", function()
    local data = sample(tetrahedral(4), { x = 0.3, floor = 0, tolerance = 0.01 }, { T = 0 })
    assert.same({ math.huge, 0, 0, 0, 0, 0 },
      { data.chi[1], data.chi_err[1], data.Cv[1], data.Cv_err[1], data.M[1], data.M_err[1] })
  end)

  it("takes the samples that it is given, and a point's value then depends on the seed alone", function()
    local lattice = tetrahedral(4)
    local alone = sample(lattice, { x = 0.3, samples = 77 }, { T = 0.5, h = 0.2 })
    local among = sample(lattice, { samples = 77 }, { T = firn.linspace(0.1, 2, 20), h = { 0, 0.2 }, x = { 0.6, 0.3 } })
    assert.equal(77, alone.meta.samples)
    assert.equal(alone.Cv[1], among:where { T = 0.5, h = 0.2, x = 0.3 }.Cv[1])
    assert.not_equal(alone.Cv[1], sample(lattice, { x = 0.3, samples = 77, seed = 2 }, { T = 0.5, h = 0.2 }).Cv[1])
  end)

  it("is smooth along T and h under given samples, far within its errors", function()
    local near = firn.linspace(0.7, 0.74, 21)
    for _, options in ipairs { { T = near }, { T = 0.5, h = near } } do
      local data = sample(tetrahedral(5), { x = 0.3, samples = 200 }, options)
      for i = 2, #data - 2 do
        local third_difference = data.Cv[i + 2] - 3 * data.Cv[i + 1] + 3 * data.Cv[i] - data.Cv[i - 1]
        expect.close(third_difference, 0, 0, data.Cv_err[i] / 100)
      end
    end
  end)

  it("keeps chi finite at T = 0 in a field at which only parts of a lattice would step", function()
    for seed = 1, 12 do
      local data = sample(firn.lattice.wheatstone { level = 5 }, { x = 0.001, samples = 32, seed = seed },
        { T = 0, h = 0.3 })
      assert.same({ 0, 0 }, { data.chi[1], data.DeltaF[1] })
    end
  end)

  it("gives a user's observable the error of its formula", function()
    local thrice = firn.observable { name = "thrice", value = function(p) return 3 * p.Cv end }
    local data = sample(tetrahedral(4), { x = 0.3, samples = 6400 }, { T = 0.5, observables = { "Cv", thrice } })
    assert.same({ "x", "h", "T", "Cv", "Cv_err", "thrice", "thrice_err" }, data:columns())
    expect.close(data.thrice_err[1], 3 * data.Cv_err[1], 0.3)
  end)

  it("announces a tolerance that will take hours, and goes on", function()
    local dir <close> = shell.scratch()
    local script = [[firn.evaluate { lattice = firn.lattice.tetrahedral { level = 5 }, T = 1,
      dilution = firn.dilution.quenched { x = 0.3, tolerance = 1e-9 } }]]
    local result = shell.run(([[cd %s; %s -e %s 2>said & for i in $(seq 1200); do test -s said && break; sleep 0.1; done
      kill $! && cat said]]):format(shell.quote(dir.path), shell.firn, shell.quote(script)))
    assert.matches("a tolerance of 1e%-0?9 will take about .*; going on", result.stdout)
  end)
end)
