-- Magnetisation plateaus: the ground state's exact steps, and how heat rounds them.
local lattice = firn.lattice.tetrahedral { level = 3 }

local steps = firn.steps { lattice = lattice }
print(steps)
steps:write "steps.csv"

local data = firn.sweep {
  lattice = lattice, T = { 0, 0.05, 0.3 }, h = firn.logspace(0.1, 20, 1000), observables = { "M" },
}
firn.plot {
  data = data, y = "M", vs = "h", by = "T", xlog = true,
  layers = { { data = steps, y = "M_above", by = false, style = "points", color = "black", label = "steps" } },
  file = "plateaus.png",
}
