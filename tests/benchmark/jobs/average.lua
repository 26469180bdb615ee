-- A surface under the true average.
local firn = require "firn"

local data = firn.sweep {
  lattice = firn.lattice.tetrahedral { level = 6 },
  dilution = firn.dilution.quenched {},
  T = firn.linspace(0.05, 2, 64),
  x = firn.linspace(0, 0.98, 50),
  h = 0.3,
}
for name in pairs(firn.observables) do
  for row = 1, #data do assert(data[name .. "_err"][row] <= 1e-3 * math.max(1, math.abs(data[name][row]))) end
end
