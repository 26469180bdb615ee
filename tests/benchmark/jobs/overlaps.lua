-- A curve of q, G or G2, at the default tolerance. Argument: which.
local firn = require "firn"

firn.sweep {
  lattice = firn.lattice.tetrahedral { level = 6 }, dilution = firn.dilution.quenched { x = 0.3 },
  T = firn.linspace(0, 2, 20), h = arg[1] == "q" and 0.3 or 0, observables = { arg[1] },
}
