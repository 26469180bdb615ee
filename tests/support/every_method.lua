-- Prints sweeps under every method, to the last bit, for comparing runs.
local firn = require "firn"

local lattice, T = firn.lattice.tetrahedral { level = 5 }, firn.linspace(0, 2, 37)
local own = firn.observable { name = "own", value = function(p) return p.S * p.DeltaF end }
local vacant, bonds = {}, {}
for i = 1, lattice.bonds do bonds[i] = math.sin(i) end
for site = 2, lattice.sites, 7 do table.insert(vacant, site) end

for _, options in ipairs {
  { h = firn.linspace(0, 3, 150), Jp = { 1, 0.5 }, observables = { "Cv", "M" } },
  { h = { 0, 0.3 }, level = math.huge },
  { h = { 0, 0.3, 1, 2 }, dilution = firn.dilution.fixed { vacant = vacant } },
  { h = 0.3, dilution = firn.dilution.fixed { vacant = vacant, bonds = bonds }, observables = { "S", "q", "G" } },
  { h = 0.3, x = { 0.1, 0.5 }, level = { 1, 2 }, dilution = firn.dilution.quenched {}, observables = { "q", "S" } },
  { h = { 0, 0.3 }, x = { 0.1, 0.5, 1 }, level = { 1, 5 }, dilution = firn.dilution.replica {} },
  { x = { 0, 0.3 }, level = { 2, 4 }, dilution = firn.dilution.quenched { tolerance = 0.01 },
    observables = { "S", own } },
  { T = 0.5, h = 0.3, dilution = firn.dilution.quenched { x = 0.3, tolerance = 2e-5 }, observables = "Cv" },
  { T = { 0, 1 }, h = 0.3, level = { 3, math.huge }, dilution = firn.dilution.quenched { p_flip = 0.1, sigma_J = 0.3 },
    observables = { "E", "Cv" } },
  { h = 0.3, level = 3, dilution = firn.dilution.quenched { x = 0.3, tolerance = 0.005 }, observables = { "q", "G" } },
  { T = { 0, 1 }, h = 0.3, dilution = firn.dilution.quenched { x = 0.1, sigma_J = 1, samples = 99 },
    observables = { "q", "G2" } },
  { T = 0.5, dilution = firn.dilution.quenched { x = 0.001, samples = 4099, seed = -7 } },
  { lattice = firn.lattice.pyrochlore {}, x = { 0, 0.3 }, J = { 1, 2, 3 }, dilution = firn.dilution.quenched {} },
  { ion = firn.ion { J = 1.5, D = 2, E = 0.3 }, B = { 1, 2, 4 }, lambda = { 0, -0.1 }, direction = "powder",
    tolerance = 0.01, T = firn.linspace(1, 9, 37) },
} do
  options.lattice, options.T = options.lattice or not options.ion and lattice or nil, options.T or T
  local data = firn.sweep(options)
  print(data.meta.kernel, data.meta.accuracy, data.meta.samples)
  for _, name in ipairs(data:columns()) do print(name, (("%a "):rep(#data)):format(table.unpack(data[name]))) end
end

local critical = firn.critical { lattice = firn.lattice.diamond { level = 1 }, dilution = firn.dilution.quenched {},
  T = 0, vary = "p_cut", between = { 0, 1 } }
local flow = firn.flow { lattice = firn.lattice.tetrahedral { level = 1 }, T = 1,
  dilution = firn.dilution.quenched { x = 0.1, sigma_J = 1 } }
print(("%a %a %a %a %a"):format(critical.value, critical.error, critical.nu, flow.K[2], flow.K_spread[2]))
