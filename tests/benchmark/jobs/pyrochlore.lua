-- The diluted pyrochlore lattice. The argument is the number of dilutions.
local firn = require "firn"

local count = tonumber(arg[1]) or 1
firn.sweep {
  lattice = firn.lattice.pyrochlore {},
  dilution = firn.dilution.quenched {},
  T = firn.linspace(0.05, 5, 100),
  x = count > 1 and firn.linspace(0, 0.98, count) or 0.3,
}
