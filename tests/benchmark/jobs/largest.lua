-- The largest lattice that a dilution takes. Arguments: the dilution, and the level.
local firn = require "firn"

firn.sweep {
  lattice = firn.lattice.tetrahedral { level = tonumber(arg[2]) },
  dilution = firn.dilution[arg[1]] {},
  T = { 0.5, 1 },
  x = arg[1] == "replica" and firn.linspace(0, 0.98, 50) or 0.3,
}
