-- The true Cv at one point. Arguments: the lattice, and a factor on the number of samples.
local firn = require "firn"

local tolerance = 3e-6 / math.sqrt(tonumber(arg[2]) or 1)
local point = firn.evaluate {
  lattice = firn.lattice[arg[1] or "tetrahedral"] { level = 6 },
  dilution = firn.dilution.quenched { x = 0.3, tolerance = tolerance },
  T = 0.5,
  observables = { "Cv" },
}
assert(point.Cv_err <= tolerance)
