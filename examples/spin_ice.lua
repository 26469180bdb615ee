-- Does the hierarchical lattice stand for diluted spin ice? Its residual entropy and heat capacity against dilution,
-- as the true average and by the replica scheme, beside Pauling's estimate and the pyrochlore lattice.
local hierarchical, pyrochlore = firn.lattice.tetrahedral { level = 6 }, firn.lattice.pyrochlore {}
local xs, WARM = firn.linspace(0, 1, 41), 0.8 -- near the peak of Cv

---@param lattice firn.Lattice
---@param dilution firn.Dilution
---@return firn.Table
local function sweep(lattice, dilution)
  return firn.sweep { lattice = lattice, dilution = dilution, x = xs, T = { 0, WARM }, observables = { "S", "Cv" } }
end

---Pauling's estimate at any T: each spin lies in two tetrahedra, and these count as independent. So per spin, S + ln 2
---and Cv are twice those of a lone tetrahedron, which is level 1 of the hierarchical lattice.
---@return firn.Table
local function pauling()
  local lone = sweep(firn.lattice.tetrahedral { level = 1 }, firn.dilution.quenched {})
  return lone:select { "x", "T", "S", "Cv" }:with {
    S = function(row) return 2 * row.S - math.log(2) end,
    Cv = function(row) return 2 * row.Cv end,
  }
end

local curves = {
  { "pyrochlore", sweep(pyrochlore, firn.dilution.quenched {}), "lines", "orange" },
  { "Pauling", pauling(), "dotted", "black" },
  { "hierarchical, true", sweep(hierarchical, firn.dilution.quenched { tolerance = 2e-4 }), "lines", "blue" },
  { "hierarchical, replica", sweep(hierarchical, firn.dilution.replica {}), "dashed", "green" },
}

---Prints one observable at one T, and gives its plot.
---@param y string
---@param T number
---@param label string
---@return firn.PlotOptions
local function panel(y, T, label)
  local layers, columns, names = {}, { x = xs }, { "x" }
  for i, curve in ipairs(curves) do
    local name, data = curve[1], curve[2]:where { T = T }
    layers[i] = { data = data, label = name, style = curve[3], color = curve[4] }
    columns[name], names[i + 1] = data[y], name
  end
  print(label)
  print(firn.table(columns):select(names):where { x = { 0, 0.1, 0.3, 0.5, 0.7, 0.9 } })
  local plot = table.remove(layers, 1)
  plot.y, plot.vs, plot.ylabel, plot.layers = y, "x", label, layers
  return plot
end

firn.plot {
  panels = { panel("S", 0, "residual entropy per spin"), panel("Cv", WARM, "Cv per spin at T = 0.8 J") },
  file = "spin_ice.png",
}
