-- A pure sweep. Arguments: the lattice, the millions of points, and a file to write them to.
local firn = require "firn"

local data = firn.sweep {
  lattice = firn.lattice[arg[1] or "tetrahedral"] { level = 6 },
  T = firn.linspace(0.05, 2, 1000),
  h = firn.linspace(0, 4, 1000 * (tonumber(arg[2]) or 1)),
}
if arg[3] then data:write(arg[3]) end
