-- One replica curve and its fit.
local firn = require "firn"

local data = firn.sweep {
  lattice = firn.lattice.tetrahedral { level = 6 },
  dilution = firn.dilution.replica { x = 0.95 },
  T = firn.linspace(0.05, 2, 40),
}
assert(firn.fit { data = data, y = "Cv", vs = "T", model = firn.models.schottky }.converged)
