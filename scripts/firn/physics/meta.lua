-- What a computed table says of its origin.
local core = require "firn.core"
local describe_dilution = require "firn.physics.dilution".describe
local describe_lattice = require "firn.physics.lattice".describe

---@param lattice firn.LatticeState
---@param dilution table
---@param axes table<string, firn.Column> those given
---@return table meta the part that sweeps and steps share
return function(lattice, dilution, axes)
  return {
    lattice = describe_lattice(lattice, axes),
    cell = lattice.name == "cell" and lattice.handle.cell or nil,
    dilution = describe_dilution(dilution, axes.x),
    method = dilution.method,
    seed = dilution.seed,
    accuracy = "exact",
    per = "spin",
    version = core.version,
    labels = { T = "temperature T", h = "field h", x = "dilution x" },
  }
end
