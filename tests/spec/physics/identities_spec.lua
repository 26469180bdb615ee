-- What must hold on any lattice, under any dilution.
local cells = require "support.cells"
local expect = require "support.expect"
local firn = require "firn"

local OBSERVABLES = require "support.brute_force".OBSERVABLES

local function random_lattice(seed)
  local name = ({ "tetrahedral", "diamond", "wheatstone" })[seed % 6]
  return name and firn.lattice[name] { level = math.random(2, 4), J = math.random() * 3 - 1.5 }
    or cells.lattice(math.random(2, 4), 8, 300)
end

local DILUTIONS = {
  none = function() return firn.dilution.none() end,
  fixed = function(lattice) return firn.dilution.fixed { vacant = cells.vacancies(lattice, 0.3) } end,
  replica = function() return firn.dilution.replica { x = math.random() } end,
  -- With so few samples the control variate's proportion is not fitted, and so is the same at every point.
  quenched = function() return firn.dilution.quenched { x = math.random(), samples = 14 } end,
}

local function for_random_models(method, count, check)
  for seed = 1, count do
    math.randomseed(seed)
    local lattice = random_lattice(seed)
    local dilution = DILUTIONS[method](lattice)
    check(function(T, h) return firn.sweep { lattice = lattice, dilution = dilution, T = T, h = h } end,
      ("seed %d, %s, %s"):format(seed, lattice, dilution), lattice)
  end
end

local STEP = 2e-3
local function around(centre) return { centre - 2 * STEP, centre - STEP, centre, centre + STEP, centre + 2 * STEP } end
local function slope(f) return (f[1] - 8 * f[2] + 8 * f[4] - f[5]) / (12 * STEP) end
local function curvature(f) return (-f[1] + 16 * f[2] - 30 * f[3] + 16 * f[4] - f[5]) / (12 * STEP ^ 2) end

for _, method in ipairs { "none", "fixed", "replica", "quenched" } do
  describe("under " .. method, function()
    it("S and Cv are derivatives of F in T, and M and chi in h", function()
      for_random_models(method, 18, function(sweep, context)
        local T, h = 0.6 + 2 * math.random(), 0.3 + 2 * math.random()
        local along_T, along_h = sweep(around(T), h), sweep(T, around(h))
        expect.close(along_T.S[3], -slope(along_T.F), 1e-7, 1e-8, "S, " .. context)
        expect.close(along_T.Cv[3], -T * curvature(along_T.F), 1e-6, 1e-7, "Cv, " .. context)
        expect.close(along_h.M[3], -slope(along_h.F), 1e-7, 1e-8, "M, " .. context)
        expect.close(along_h.chi[3], -curvature(along_h.F), 1e-6, 1e-7, "chi, " .. context)
      end)
    end)

    it("S is its limit at high T, less the integral of Cv/T", function()
      for_random_models(method, 6, function(sweep, context)
        local intervals, lowest, highest = 400, 0.2 + math.random(), 1e6
        local data, sum = sweep(firn.logspace(lowest, highest, intervals + 1), math.random()), 0
        for i, Cv in ipairs(data.Cv) do sum = sum + Cv * ((i == 1 or i == #data) and 1 or i % 2 == 0 and 4 or 2) end
        expect.close(data.S[#data], math.log(2), 0, 1e-9 + (data.S_err and 5 * data.S_err[#data] or 0), context)
        expect.close(data.S[1], data.S[#data] - sum * math.log(highest / lowest) / intervals / 3, 0, 1e-6, context)
      end)
    end)

    it("reversing h reverses M, and nothing else", function()
      for_random_models(method, 12, function(sweep, context)
        local T, h = { 0, math.random() }, 3 * math.random()
        local up, down = sweep(T, h), sweep(T, -h)
        assert.is_true(up.M[2] > 0, context)
        for _, name in ipairs(OBSERVABLES) do
          for i in ipairs(T) do assert.equal(name == "M" and -up.M[i] or up[name][i], down[name][i], context) end
        end
      end)
    end)

    it("a vanishing field gives what no field gives", function()
      for_random_models(method, 12, function(sweep, context)
        local data = sweep(0.5 + math.random(), { 0, 1e-12 })
        for _, name in ipairs(OBSERVABLES) do expect.close(data[name][2], data[name][1], 1e-9, 1e-8, context) end
      end)
    end)

    it("every value is finite, and of the right sign, from T = 1e-6 to 1e6 and beyond", function()
      local Ts = firn.logspace(1e-6, 1e6, 25)
      table.insert(Ts, 1e-250)
      table.insert(Ts, 1e300)
      for_random_models(method, 12, function(sweep, context)
        for row in sweep(Ts, { 0, 1e-9, 1, 1e6, 1e300 }):rows() do
          for name, value in pairs(row) do
            assert(math.abs(value) < math.huge and (value >= 0 or name == "E" or name == "F" or name == "M"),
              ("%s = %g at T = %g, h = %g; %s"):format(name, value, row.T, row.h, context))
          end
        end
      end)
    end)
  end)
end

describe("without vacancies", function()
  it("replica, quenched and fixed equal none", function()
    for_random_models("none", 18, function(sweep, context, lattice)
      local Ts, hs = { 0, 0.05, 1, 20 }, { 0, 0.75 }
      local pure = sweep(Ts, hs)
      for _, dilution in ipairs {
        firn.dilution.replica { x = 0 }, firn.dilution.quenched { x = 0 }, firn.dilution.fixed { vacant = {} },
      } do
        local data = firn.sweep { lattice = lattice, dilution = dilution, T = Ts, h = hs }
        assert.equal("exact", data.meta.accuracy)
        for _, name in ipairs(OBSERVABLES) do
          for i = 1, #pure do expect.close(data[name][i], pure[name][i], 1e-10, 1e-12, name .. ", " .. context) end
        end
      end
    end)
  end)

  it("values per spin settle, and keep their digits, up to the highest level", function()
    local data = firn.sweep {
      lattice = firn.lattice.tetrahedral { level = 1 }, level = { 24, 30 }, T = { 0, 0.02, 0.7 }, h = { 0, 0.45 },
    }
    for _, name in ipairs { "F", "E", "S", "Cv", "M" } do
      for i = 1, 6 do expect.close(data[name][i + 6], data[name][i], 1e-9, 0, name .. " in row " .. i) end
    end
  end)
end)

it("a weak field is not lost beside a huge coupling", function()
  local pair = firn.lattice.cell {
    level = 37, sites = 2, copies = { { 1, 2 }, { 2, 1 }, { 1, 2 } }, couplings = { J = -0.7 },
  }
  local y = 2 * 0.37 / 0.9
  local M = 1 - 2 / (math.exp(2 * y) + 1)
  local point = firn.evaluate { lattice = pair, T = 0.9, h = 0.37 }
  expect.close(point.M, M, 1e-14)
  expect.close(point.S, (math.log(math.exp(y) + math.exp(-y)) - y * M) / 2, 1e-14)
end)

describe("at x = 1 values are those of a free spin, and near it they approach them", function()
  for _, method in ipairs { "replica", "quenched" } do
    it("under " .. method, function()
      local data = firn.sweep {
        lattice = firn.lattice.tetrahedral { level = 2 }, dilution = firn.dilution[method] {},
        level = { 0, 2, 5 }, x = { 1, 1 - 1e-12 }, T = 0.8, h = { 0, 0.6 },
      }
      for row in data:rows() do
        local y = row.h / row.T
        local cosh = (math.exp(y) + math.exp(-y)) / 2
        local M = (math.exp(y) - math.exp(-y)) / 2 / cosh
        for name, value in pairs {
          F = -row.T * math.log(2 * cosh), E = -row.h * M, S = math.log(2 * cosh) - y * M, Cv = (y / cosh) ^ 2,
          M = M, DeltaF = cosh ^ -2, chi = cosh ^ -2 / row.T,
        } do
          expect.close(row[name], value, 0, row.x == 1 and 1e-15 or 1e-9,
            ("%s at level %d, x = %.13g, h = %g"):format(name, row.level, row.x, row.h))
        end
      end
    end)
  end
end)

it("scaling all energies scales F, E and 1/chi, however far", function()
  for _, method in ipairs { "none", "replica", "quenched" } do
    local function at(scale)
      return firn.evaluate {
        lattice = firn.lattice.tetrahedral { level = 3, J = scale, Jp = scale / 2 }, T = 0.75 * scale, h = scale / 4,
        dilution = firn.dilution[method] { x = method ~= "none" and 0.3 or nil },
        observables = { "E", "S", "Cv", "DeltaF" },
      }
    end
    local plain = at(1)
    for _, scale in ipairs { 1e-200, 1e-23, 1e5, 1e200 } do
      local scaled = at(scale)
      for name, power in pairs { E = 1, S = 0, Cv = 0, DeltaF = 0 } do
        expect.close(scaled[name] / scale ^ power, plain[name], 1e-11, 0, method .. " " .. name .. " " .. scale)
      end
    end
  end
end)
