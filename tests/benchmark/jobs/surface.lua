-- The replica surface. Arguments: the lattice, and a factor on the number of temperatures.
local firn = require "firn"

firn.sweep {
  lattice = firn.lattice[arg[1] or "tetrahedral"] { level = 6 },
  dilution = firn.dilution.replica {},
  T = firn.linspace(0.05, 2, 512 * (tonumber(arg[2]) or 1)),
  x = firn.linspace(0, 0.98, 50),
  h = 0.3,
}
