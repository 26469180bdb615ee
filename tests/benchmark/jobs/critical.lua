-- The Tc of a spin glass. Arguments: the lattice, which is the diamond, and a factor on the number of samples.
local firn = require "firn"

local tolerance = 5e-4 / math.sqrt(tonumber(arg[2]) or 1)
local critical = firn.critical {
  lattice = firn.lattice.diamond { level = math.huge, branches = 4, J = 0 },
  dilution = firn.dilution.quenched { sigma_J = 1 },
  vary = "T",
  between = { 0.85, 0.91 },
  tolerance = tolerance,
}
assert(critical.error <= tolerance)
