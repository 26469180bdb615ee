-- Reads a file. Arguments: the file, and "calorimetry" to read it as a measurement.
local firn = require "firn"

assert(#(firn[arg[2]] or firn).read(arg[1]) > 0)
