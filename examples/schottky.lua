-- The paper's main result: at strong dilution the heat capacity is that of two levels, a gap 2J apart.
local firn = require "firn"

local data = firn.sweep {
  lattice = firn.lattice.tetrahedral { level = 6 },
  dilution = firn.dilution.replica { x = 0.95 },
  T = firn.linspace(0.05, 2, 40),
  observables = { "Cv", "S" },
}
local fit = firn.fit { data = data, y = "Cv", vs = "T", model = firn.models.schottky }
print(fit)
data:write "schottky.csv"
firn.plot { fit = fit, residuals = true, file = "schottky.png" }
