-- A lattice of one's own: each bond becomes paths of two and of three bonds, which frustrate each other.
local lattice = firn.lattice.cell {
  level = 5, sites = 5, couplings = { J = 1, K = 0 },
  copies = { { 1, 3 }, { 3, 2 }, { 1, 4 }, { 4, 5 }, { 5, 2 } },
  bonds = { { 3, 4, "K" } },
}
print(lattice)

local data = firn.sweep {
  lattice = lattice, dilution = firn.dilution.quenched { x = 0.1 },
  K = { 0, 0.5, 1 }, T = firn.linspace(0, 3, 61), observables = { "S", "Cv" },
}
print(data:where { T = 0 })
data:write "own_cell.csv"
firn.plot { panels = { { data = data, y = "Cv" }, { data = data, y = "S" } }, file = "own_cell.png" }
