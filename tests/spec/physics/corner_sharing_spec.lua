-- The pyrochlore and kagome lattices. tests/engine/monte_carlo.c simulates them.
local expect = require "support.expect"
local firn = require "firn"

local quenched = firn.dilution.quenched
local CORNERS = { pyrochlore = 4, kagome = 3 }

local function at(name, x, T, J)
  return firn.evaluate { lattice = firn.lattice[name] { J = J }, dilution = quenched { x = x }, T = T }
end

describe("the linked-cluster expansion", function()
  -- The table has five decimals, and on the pyrochlore lattice stops one order short: by just the stated error.
  it("gives the reference values", function()
    local reference = firn.read "tests/reference/corner_sharing.csv"
    assert.equal(40, #reference)
    for row in reference:rows() do
      local got = at(row.lattice, row.x, row.T)
      for _, name in ipairs { "E", "S", "Cv" } do
        local context = ("%s of %s at x = %g, T = %g"):format(name, row.lattice, row.x, row.T)
        local last_order = row.lattice == "pyrochlore" and got[name .. "_err"] or 0
        expect.close(got[name], row[name], 0, 2e-3, context)
        expect.close(math.abs(got[name] - row[name]), last_order, 0, 5.1e-6, context)
      end
    end
  end)

  it("comes near the known residual entropies, and within three of its errors", function()
    for name, known in pairs { pyrochlore = { 0.20501, 8e-4 }, kagome = { 0.50183, 2e-4 } } do
      local got = firn.evaluate { lattice = firn.lattice[name] {}, T = 0 }
      expect.close(got.S, known[1], 0, math.min(known[2], 3 * got.S_err), name)
    end
  end)

  it("adds little to Pauling's entropy, and never takes from it", function()
    for _, x in ipairs(firn.linspace(0, 0.95, 20)) do
      local excess = at("pyrochlore", x, 0).S - firn.pauling(x)
      assert.is_true(excess > 0 and excess < 2e-3, x)
    end
  end)
end)

for name, corners in pairs(CORNERS) do
  describe("the " .. name .. " lattice", function()
    local lattice, neighbours = firn.lattice[name] {}, 2 * (corners - 1)

    it("has S = -dF/dT and Cv = dE/dT = T dS/dT, at any J", function()
      math.randomseed(corners)
      for _ = 1, 30 do
        local x, J = math.random(), 10 ^ (4 * math.random() - 2)
        local T = J * 10 ^ (1.5 * math.random() - 0.3)
        local here, below, above = at(name, x, T, J), at(name, x, T * (1 - 1e-5), J), at(name, x, T * (1 + 1e-5), J)
        local function slope(column) return (above[column] - below[column]) / (2e-5 * T) end
        expect.close(-slope "F", here.S, 1e-7)
        expect.close(slope "E", here.Cv, 1e-7)
        expect.close(T * slope "S", here.Cv, 1e-7, 1e-9)
        expect.close(at(name, x, T / J).Cv, here.Cv, 1e-12)
      end
    end)

    it("keeps its digits when hot, when cold and when nearly empty", function()
      expect.close(at(name, 0.3, 1e12).E, -0.7 * neighbours / 2 * 1e-12, 1e-10)
      expect.close(at(name, 0.3, 1e12).Cv, 0.7 * neighbours / 2 * 1e-24, 1e-10)
      expect.close(at(name, 0.3, 0.01).Cv / at(name, 0.3, 0.02).Cv, 4 * math.exp(-100), 1e-10)
      expect.close(at(name, 1 - 2 ^ -40, 1).E, -2 ^ -40 * neighbours / 2 * (math.exp(2) - 1) / (math.exp(2) + 1), 1e-10)
      local free = at(name, 1, 2)
      assert.same({ 0, 0, 0 }, { free.E, free.Cv, free.S_err })
      expect.close(free.S, math.log(2), 1e-15)
    end)

    it("is finite and physical at the ends of every range", function()
      local data = firn.sweep { lattice = lattice, dilution = quenched {}, J = { 5e-324, 1e-300, 1, 1e300 },
        x = { 0, 5e-324, 1e-9, 0.3, 1 - 2 ^ -53, 1 }, T = { 0, 5e-324, 1e-300, 0.003, 0.05, 1, 1e9, 1e300 } }
      for row in data:rows() do
        for column, value in pairs(row) do assert.is_true(math.abs(value) < math.huge, column) end
        assert.is_true(row.Cv >= 0 and row.E <= 0 and row.S > 0.2 and row.S < math.log(2) + 1e-14)
        if row.T == 0 then assert.same({ row.E, 0 }, { row.F, row.Cv }) end
      end
    end)

    it("gives each row of a sweep the value that it has alone", function()
      local data = firn.sweep { lattice = lattice, dilution = quenched { x = 0.5 }, T = { 0, 1 }, J = { 1, 2 },
        x = firn.linspace(0, 1, 300), h = 0, per = "site" }
      assert.same({ "J", "x", "h", "T", "F", "F_err", "E", "E_err", "S", "S_err", "Cv", "Cv_err" }, data:columns())
      for row = 1, #data, 37 do
        local alone = at(name, data.x[row], data.T[row], data.J[row])
        assert.same({ alone.F * (1 - alone.x), alone.S_err * (1 - alone.x) }, { data.F[row], data.S_err[row] })
      end
    end)

    it("says what it is", function()
      local meta = firn.sweep { lattice = firn.lattice[name] { J = 2 }, dilution = quenched { x = 0.3 }, T = 1 }.meta
      assert.same({ name .. " lattice, J = 2", "quenched, x = 0.3", "approximation" },
        { meta.lattice, meta.dilution, meta.accuracy })
      assert.same({ name, math.huge, { J = 1 } }, { lattice.name, lattice.sites, lattice.couplings })
      assert.same(at(name, 0, 1), firn.evaluate { lattice = lattice, dilution = firn.dilution.none(), T = 1 })
    end)

    it("gives your own observable the last order's change too", function()
      local own = firn.observable { name = "own", value = function(p) return p.E - p.T * p.S end }
      local data = firn.sweep { lattice = lattice, dilution = quenched {}, x = { 0, 0.3 }, T = { 0.5, 1 },
        observables = { "F", own } }
      for row in data:rows() do
        expect.close(row.own, row.F, 1e-14)
        expect.close(row.own_err, row.F_err, 1e-6)
      end
    end)

    it("refuses what the expansion cannot do", function()
      local function refuses(options, ...)
        options.lattice, options.T = lattice, 1
        expect.refusal(function() firn.sweep(options) end, ...)
      end
      refuses({ h = { 0, 0.1 } }, "'h'", "zero field")
      refuses({ observables = { "S", "chi" } }, name, "'chi'")
      refuses({ J = { 1, 0 } }, "'J'", "above 0")
      refuses({ level = 3 }, "'level'", "infinite")
      refuses({ per = "lattice" }, "'per'")
      refuses({ Jp = 1 }, "'Jp'")
      refuses({ x = 0.3 }, "'x' needs the dilution quenched")
      refuses({ dilution = quenched {} }, "needs x")
      refuses({ dilution = firn.dilution.replica { x = 0.3 } }, "none or quenched, got replica")
      refuses({ dilution = firn.dilution.fixed { vacant = {} } }, "none or quenched, got fixed")
      expect.refusal(function() firn.lattice[name] { J = -1 } end, "'J'", "antiferromagnet")
      expect.refusal(function() firn.lattice[name] { J = 0 } end, "'J'", "above 0")
      expect.refusal(function() lattice:edges() end, "infinite")
      expect.refusal(function() firn.steps { lattice = lattice } end, "hierarchical", name)
      expect.refusal(function() firn.plot { lattice = lattice } end, "hierarchical", name)
    end)

    it("refuses every option of the dilution but x", function()
      local refused = 0
      for _, parameter in ipairs(require "firn.physics.methods".named.quenched.parameters) do
        if parameter.to_constructor and parameter.name ~= "x" then
          local dilution = quenched { x = 0.3, [parameter.name] = parameter.domain == "whole" and 7 or 0.25 }
          expect.refusal(function() firn.sweep { lattice = lattice, dilution = dilution, T = 1 } end, "x alone",
            parameter.name)
          refused = refused + 1
        end
      end
      assert.is_true(refused >= 4)
    end)
  end)
end
