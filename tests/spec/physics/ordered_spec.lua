local expect = require "support.expect"
local firn = require "firn"

-- Var(M) / N² tends to the square of the order parameter, which has settled by 10^11 sites.
describe("an ordered ferromagnet keeps both its ground states up to the largest level, on the", function()
  for name, case in pairs {
    diamond = { T = 1.5, settled = 20, largest = 30 },
    wheatstone = { T = 2, settled = 18, largest = 26 },
    tetrahedral = { T = 3, settled = 20, largest = 30 },
  } do
    it(name .. " lattice", function()
      local function order(level, T)
        local lattice = firn.lattice[name] { level = level, J = -1 }
        return firn.evaluate { lattice = lattice, T = T }.DeltaF / lattice.sites
      end
      for _, T in ipairs(firn.linspace(0.9 * case.T, case.T, 16)) do
        expect.close(order(case.largest, T), order(case.settled, T), 1e-8)
      end
    end)
  end
end)
