local expect = require "support.expect"
local firn = require "firn"
local shell = require "support.shell"

local lattice = firn.lattice.tetrahedral { level = 2 }
local replica = firn.dilution.replica { x = 0.3 }

describe("firn.sweep", function()
  it("covers the product of its axes, T fastest, and each row is what firn.evaluate gives", function()
    local axes = { level = { 3, 1 }, Jp = { 0.5, 2 }, J = { 1, -1 }, x = { 0.2, 0.1 }, h = { 0, 1 }, T = { 2, 1, 3 } }
    local options = { lattice = lattice, dilution = replica, observables = { "S", firn.observables.Cv } }
    for name, values in pairs(axes) do options[name] = values end
    local data, each = firn.sweep(options), 1
    assert.same({ "level", "Jp", "J", "x", "h", "T", "S", "Cv" }, data:columns())
    for _, name in ipairs { "T", "h", "x", "J", "Jp", "level" } do
      for row = 1, #data do assert.equal(axes[name][(row - 1) // each % #axes[name] + 1], data[name][row]) end
      each = each * #axes[name]
    end
    assert.equal(each, #data)
    for row in data:rows() do
      local point = firn.evaluate {
        lattice = firn.lattice.tetrahedral { level = row.level, J = row.J, Jp = row.Jp },
        dilution = firn.dilution.replica { x = row.x }, T = row.T, h = row.h,
      }
      expect.close(row.Cv, point.Cv, 1e-13)
    end
  end)

  it("prints the row of firn.evaluate, and a fit's values by name", function()
    local row = firn.evaluate { lattice = firn.lattice.tetrahedral { level = 1 }, T = 0, observables = { "E" } }
    assert.equal("{ E = -0.5, T = 0.0, h = 0.0, x = 0.0 }", tostring(row))
    local data = firn.table { T = { 1, 2 }, C = { 2, 16 } }
    local fit = firn.fit { data = data, y = "C", vs = "T", model = firn.models.cubic, fixed = { beta = 2.5 } }
    assert.equal("{ beta = 2.5 }", tostring(fit.params))
    assert.equal("{ beta = { beta = 1.0 } }", tostring(fit.correlation))
  end)

  it("keeps that order in a long table", function()
    local T, h = firn.linspace(1, 2, 701), firn.linspace(0, 1, 799)
    local data = firn.sweep { lattice = firn.lattice.diamond { level = 0 }, T = T, h = h, observables = "M" }
    for row = 1, #data, 997 do
      assert.same({ T[(row - 1) % #T + 1], h[(row - 1) // #T + 1] }, { data.T[row], data.h[row] })
      local up, opposed = math.exp(2 * data.h[row] / data.T[row]), 2 * math.exp(2 / data.T[row])
      expect.close(data.M[row], (up - 1 / up) / (up + 1 / up + opposed), 1e-12)
    end
  end)

  it("gives all seven observables at h = 0 unless told otherwise", function()
    local data = firn.sweep { lattice = lattice, T = 1 }
    assert.same({ "x", "h", "T", "F", "E", "S", "Cv", "M", "chi", "DeltaF" }, data:columns())
    assert.same({ 0, 0 }, { data.x[1], data.h[1] })
  end)

  it("has an unset Jp follow J, and a set one stay", function()
    local function energy(options, J)
      return firn.evaluate { lattice = firn.lattice.tetrahedral(options), J = J, T = 1 }.E
    end
    assert.equal(energy { level = 2, J = 2, Jp = 2 }, energy({ level = 2 }, 2))
    assert.equal(energy { level = 2, J = 2, Jp = 1 }, energy({ level = 2, Jp = 1 }, 2))
  end)

  it("takes a cell's own coupling as an axis", function()
    local cell = firn.lattice.cell {
      level = 2, sites = 4, couplings = { K = 3 },
      copies = lattice.cell.copies, bonds = { { 3, 4, "K" }, { 1, 2, "K" } },
    }
    local data = firn.sweep { lattice = cell, K = { 0.5, 1 }, T = 1 }
    assert.equal(firn.evaluate { lattice = lattice, Jp = 0.5, T = 1 }.Cv, data:where { K = 0.5 }.Cv[1])
  end)

  it("divides by spins, by sites, or not at all", function()
    for dilution, spins in pairs { [replica] = 12 * 0.7, [firn.dilution.fixed { vacant = { 3, 7, 3 } }] = 10 } do
      local function entropy(per)
        return firn.evaluate { lattice = lattice, dilution = dilution, T = 1, per = per }.S
      end
      expect.close(entropy "lattice", spins * entropy "spin", 1e-14)
      expect.close(entropy "lattice", 12 * entropy "site", 1e-14)
    end
  end)

  it("hands a user's observable the whole row", function()
    local own = firn.observable { name = "own", value = function(p) return p.Cv / p.T ^ 2 + p.Jp + p.level + p.x end }
    local point = firn.evaluate { lattice = lattice, dilution = replica, J = 2, T = 0.5, observables = { own, "Cv" } }
    assert.equal(point.Cv / 0.25 + 2 + 2 + 0.3, point.own)
  end)

  it("says what made the table", function()
    local data = firn.sweep { lattice = lattice, dilution = replica, T = 1 }
    assert.same({ "replica", "approximation", firn.version },
      { data.meta.method, data.meta.accuracy, data.meta.version })
    assert.matches("tetrahedral lattice, level 2 .*replica, x = 0.3.*approximation", tostring(data))
  end)

  it("has by default a column for each observable that `pairs` finds", function()
    local data, count = firn.sweep { lattice = firn.lattice.diamond { level = 1 }, T = 1 }, 0
    for name in pairs(firn.observables) do count = count + #data[name] end
    assert.equal(7, count)
    assert.equal("q", firn.observables.q.name)
  end)

  it("gives the same bits for any number of threads", function()
    local function output(threads)
      local result = shell.run(("%s --threads %d tests/support/every_method.lua"):format(shell.firn, threads))
      assert.equal(0, result.status, result.stderr)
      return result.stdout
    end
    local alone = output(1)
    assert.is_true(alone == output(2) and alone == output(5))
  end)
end)

describe("a lattice", function()
  it("counts its sites and bonds, up to the limit", function()
    for level, counts in pairs {
      [0] = { 2, 1 }, { 4, 6 }, { 12, 26 }, [6] = { 2732, 6826 }, [30] = { 768614336404564652, 1921535841011411626 },
    } do
      local sized = firn.lattice.tetrahedral { level = level }
      assert.same(counts, { sized.sites, sized.bonds })
    end
  end)

  it("lists its bonds with the top cell's sites first", function()
    assert.same({ { 1, 3, 1 }, { 3, 2, 1 }, { 1, 4, 1 }, { 4, 2, 1 }, { 3, 4, 0.5 }, { 1, 2, 0.5 } },
      firn.lattice.tetrahedral { level = 1, Jp = 0.5 }:edges())
  end)
end)

describe("spacing", function()
  it("is even, with round values between round ends", function()
    assert.same({ 0.05, 0.1, 0.15, 0.2 }, firn.linspace(0.05, 0.2, 4))
    assert.same({ 1, 0, -1 }, firn.linspace(1, -1, 3))
    assert.same({ 3 }, firn.linspace(3, 4, 1))
    expect.close(firn.linspace(0, math.pi, 7)[3], math.pi / 3, 1e-15)
  end)

  it("is in constant ratio between the ends themselves", function()
    assert.same({ 1e-3, 1e-2, 0.1, 1, 10 }, firn.logspace(1e-3, 10, 5))
    expect.close(firn.logspace(2, 32, 5)[3], 8, 1e-15)
  end)
end)

it("firn.pauling runs from half of ln(3/2) to a free spin's entropy", function()
  expect.close(firn.pauling(0), math.log(1.5) / 2, 1e-15)
  expect.close(firn.pauling(1), math.log(2), 1e-15)
end)
