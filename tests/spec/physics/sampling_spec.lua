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

describe("the scatter over 100 seeds is within 25 % of the reported error", function()
  local ratio = firn.observable { name = "ratio", value = function(p) return p.chi / p.S end }
  for _, case in ipairs {
    { tetrahedral(6), 0.05 }, { tetrahedral(6), 0.9 }, { tetrahedral(3), 0.3 },
    { tetrahedral(3), 0.001, 20000 }, { tetrahedral(3), 0.999, 20000 },
    -- Here only loops are left after the correction, and a batch seldom holds one.
    { firn.lattice.diamond { level = 4 }, 0.99, 2000 },
  } do
    it(("on the %s, at x = %g"):format(case[1], case[2]), function()
      local runs = {}
      for seed = 1, 100 do
        local settings = { x = case[2], seed = seed, samples = case[3], tolerance = not case[3] and 0.03 or nil }
        runs[seed] = sample(case[1], settings,
          { T = 0.5, h = { 0, 0.6 }, observables = { "F", "S", "Cv", "chi", ratio } })
      end
      for row = 1, 2 do
        for _, name in ipairs { "F", "S", "Cv", "chi", "ratio" } do
          local _, scatter = mean_and_deviation(gather(runs, name, row))
          expect.close(scatter, (mean_and_deviation(gather(runs, name .. "_err", row))), 0.25, 0, name .. " " .. row)
        end
      end
    end)
  end
end)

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

  it("takes a hundred times the samples for a tenth of the tolerance", function()
    local function samples(tolerance)
      return sample(tetrahedral(5), { x = 0.3, tolerance = tolerance }, { T = 0.5, observables = "Cv" }).meta.samples
    end
    expect.close(samples(1e-5) / samples(1e-4), 100, 0.4)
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

  it("is smooth along T, far within its errors", function()
    local data = sample(tetrahedral(5), { x = 0.3 }, { T = firn.linspace(0.7, 0.74, 41), observables = "Cv" })
    for i = 2, #data - 2 do
      local third_difference = data.Cv[i + 2] - 3 * data.Cv[i + 1] + 3 * data.Cv[i] - data.Cv[i - 1]
      expect.close(third_difference, 0, 0, data.Cv_err[i] / 100)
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
