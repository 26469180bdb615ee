-- The replica scheme against the true average. Its second peak, near T = 0.1, is not in the model.
local lattice = firn.lattice.tetrahedral { level = 6 }

---@param dilution firn.Dilution
---@return firn.Table
local function heat_capacity(dilution)
  local data = firn.sweep {
    lattice = lattice, dilution = dilution, T = firn.logspace(0.03, 3, 81), observables = { "Cv" },
  }
  print(firn.peaks { data = data, y = "Cv", vs = "T" })
  data:write(dilution.method .. ".csv")
  return data
end

local replica = heat_capacity(firn.dilution.replica { x = 0.3 })
local quenched = heat_capacity(firn.dilution.quenched { x = 0.3, tolerance = 1e-4 })

firn.plot {
  data = quenched, y = "Cv", label = "true average", xlog = true,
  layers = { { data = replica, label = "replica scheme", style = "dashed" } },
  inset = { xrange = { 0.03, 0.25 }, yrange = { 0, 0.008 }, xlabel = "T", ylabel = "Cv" },
  file = "true_average.png",
}
