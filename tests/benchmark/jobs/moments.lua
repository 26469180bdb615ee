-- The moments of one random lattice of 700,000 sites.
local firn = require "firn"

local lattice = firn.lattice.tetrahedral { level = 10 }
firn.moments { lattice = lattice, dilution = firn.dilution.quenched { x = 0.3 }:sample(lattice, 1), T = 0.5, h = 0.3 }
