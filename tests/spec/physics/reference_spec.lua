local expect = require "support.expect"
local firn = require "firn"
local shell = require "support.shell"

local ln = math.log
local VALUES_IN = { pure = 360, replica = 720, enumerated = 456, enumerated_by_replica = 228, quenched = 48 }

local function tetrahedral(level, Jp) return firn.lattice.tetrahedral { level = level, Jp = Jp } end

for _, kernel in ipairs { "generic", "avx2", "avx512" } do
  describe("the kernel " .. kernel, function()
    local command = ("LUA_PATH='tests/?.lua;;' FIRN_KERNEL=%s %s "):format(kernel, shell.firn)
    if shell.run(command .. "--version").stderr:find "that this processor can run" then
      pending "cannot run on this processor"
      return
    end
    for name, values in pairs(VALUES_IN) do
      it("agrees with the table " .. name, function()
        local result = shell.run(command .. "tests/reference/compare.lua " .. name)
        assert.equal(("%s\t%d\n"):format(kernel, values), result.stdout, result.stderr)
      end)
    end
  end)
end

describe("the pure tetrahedral lattice", function()
  it("has the known residual entropy and energy, and their limits", function()
    local data = firn.sweep { lattice = tetrahedral(1), level = { 1, 2, 3, 4, 5, 6, 30 }, T = 0 }
    for i, S in ipairs { 0.4479398673, 0.2310490602, 0.2297619463, 0.2095561244, 0.2093476379, 0.2080456398 } do
      expect.close(data.S[i], S, 0, 1e-10)
    end
    expect.close(data.S[7], 0.3 * ln(2), 1e-12)
    for i, E in pairs { -1 / 2, -5 / 6, [6] = -0.8997071742, [7] = -0.9 } do expect.close(data.E[i], E, 0, 1e-10) end
  end)

  it("has the known steps", function()
    for level, fields in pairs {
      [1] = { 1, 3 },
      [3] = { 1 / 3, 1, 3, 9, 11, 13, 15 },
      [6] = { 1 / 3, 2 / 5, 1 / 2, 1, 3, 9, 11, 25, 27, 57, 59, 121, 123, 125, 127 },
    } do
      assert.same(fields, { table.unpack(firn.steps { lattice = tetrahedral(level) }.h) })
    end
  end)

  it("has the same ground states between the steps as a sweep finds, and a mixture on them", function()
    local lattice = tetrahedral(9)
    for step in firn.steps { lattice = lattice }:rows() do
      local data = firn.sweep { lattice = lattice, T = 0, h = { step.h - 1e-4, step.h, step.h + 1e-4 } }
      expect.close(data.M[1], step.M_below, 1e-13, 1e-15)
      expect.close(data.M[3], step.M_above, 1e-13)
      assert.same({ 0, math.huge, 0 }, { table.unpack(data.chi) })
    end
  end)
end)

describe("level 1 at T = 0 has the paper's closed forms", function()
  for _, method in ipairs { "replica", "quenched" } do
    local function sweep(Jp, xs)
      return firn.sweep { lattice = tetrahedral(1, Jp), dilution = firn.dilution[method] {}, x = xs, T = 0 }
    end

    it("under " .. method, function()
      for row in sweep(1, firn.linspace(0, 1, 21)):rows() do
        local x, y = row.x, 1 - row.x
        expect.close(row.S, y ^ 3 * ln(6) / 4 + x * y ^ 2 * ln(6) + 3 * x ^ 2 * y * ln(2) / 2 + x ^ 3 * ln(2), 1e-13)
        expect.close(row.E, -y ^ 3 / 2 - x * y ^ 2 - 3 * x ^ 2 * y / 2, 1e-13)
      end
      for row in sweep(0.4, firn.linspace(0, 0.95, 20)):rows() do
        local x, y = row.x, 1 - row.x
        expect.close(row.S, (1 - x ^ 4) / (4 * y) * ln(2), 1e-13)
        expect.close(row.E, -y ^ 3 * 0.8 - x * y ^ 2 * 1.6 - x ^ 2 * y * 1.2, 1e-13)
      end
      local peaks = firn.peaks { data = sweep(1, firn.linspace(0.2, 0.4, 41)), y = "S", vs = "x" }
      expect.close(peaks.x[1], 0.29549, 0, 5e-6)
    end)
  end
end)

describe("the replica scheme at level 6", function()
  local function evaluate(x, T, weights)
    return firn.sweep { lattice = tetrahedral(6), dilution = firn.dilution.replica { x = x, weights = weights }, T = T }
  end

  it("has the known residual entropy, main peak and fluctuation", function()
    for _, known in ipairs {
      { x = 0, S = 0.20805, T = 0.7776, Cv = 0.28899, DeltaF = 0 },
      { x = 0.1, S = 0.27337, T = 0.8071, Cv = 0.23507, DeltaF = 0.13554 },
      { x = 0.3, S = 0.33001, T = 0.8724, Cv = 0.18708, DeltaF = 0.23157 },
      { x = 0.5, S = 0.34518, T = 0.8757, Cv = 0.17901, DeltaF = 0.28943 },
      { x = 0.7, S = 0.39317, T = 0.8386, Cv = 0.16493, DeltaF = 0.41091 },
      { x = 0.95, S = 0.61407, T = 0.8273, Cv = 0.04904, DeltaF = 0.79714 },
    } do
      local cold = evaluate(known.x, { 0, 0.05 })
      expect.close(cold.S[1], known.S, 0, 1e-5)
      expect.close(cold.DeltaF[2], known.DeltaF, 0, 5e-6)
      local peak = firn.peaks { data = evaluate(known.x, firn.linspace(0.7, 1, 31)), y = "Cv", vs = "T" }
      expect.close(peak.T[1], known.T, 0, 5e-5)
      expect.close(peak.Cv[1], known.Cv, 0, 5e-6)
    end
  end)

  it("has the known Cv with either weights", function()
    expect.close(evaluate(0.3, 0.5, "gaussian").Cv[1], 0.12060502, 0, 5e-9)
    expect.close(evaluate(0.3, 0.5, "binomial").Cv[1], 0.12058716, 0, 5e-9)
  end)

  it("takes the binomial where the Gaussian is narrower than a site", function()
    for _, x in ipairs { 0, 1e-4, 0.9999 } do assert.equal(evaluate(x, 1).S[1], evaluate(x, 1, "gaussian").S[1]) end
    expect.close(evaluate(0.95, 1, "gaussian").S[1] / evaluate(0.95, 1).S[1], 0.996, 0, 0.001)
  end)

  it("gives the known Schottky fit", function()
    local fit = firn.fit {
      data = evaluate(0.95, firn.linspace(0.05, 2, 40)), y = "Cv", vs = "T", model = firn.models.schottky,
    }
    assert.matches("C0 = 0.112477 ± 0.000176", tostring(fit), 1, true)
    assert.matches("Delta = 1.986878 ± 0.00303", tostring(fit), 1, true)
  end)

  it("has a second peak that the true average lacks", function()
    local Ts = firn.logspace(0.03, 3, 60)
    local truth = firn.sweep {
      lattice = tetrahedral(6), dilution = firn.dilution.quenched { x = 0.3 }, T = Ts, observables = "Cv",
    }
    assert.equal(2, #firn.peaks { data = evaluate(0.3, Ts), y = "Cv", vs = "T" })
    assert.equal(1, #firn.peaks { data = truth, y = "Cv", vs = "T" })
  end)
end)

describe("a ferromagnet orders at its known temperature:", function()
  for name, Tc in pairs { diamond = 1.641018, wheatstone = 2.269185 } do
    it(name, function()
      -- Var(M) / N^2 is m^2 in the ordered phase. At Tc it falls by one factor a level, and above by a growing one.
      local function bend(T)
        local DeltaF = firn.sweep { lattice = firn.lattice[name] { level = 1, J = -1 }, level = { 22, 23, 24 }, T = T }
          .DeltaF
        return DeltaF[3] * DeltaF[1] / DeltaF[2] ^ 2 - 1
      end
      assert.is_true(bend(Tc - 1e-6) > 0)
      assert.is_true(bend(Tc + 1e-6) < 0)
    end)
  end
end)
