-- Figure 7: the heat capacity over T² at low temperature. What the replica scheme shows here is an artefact
-- of it: the true average falls like exp(-2/T).
local scaled = firn.observable {
  name = "CvT2", label = "C_v/T^2 per spin", value = function(p) return p.Cv / p.T ^ 2 end,
}

---@param model PaperModel
---@return firn.Table data
---@return firn.PlotOptions picture
return function(model)
  local data = firn.sweep {
    lattice = model.lattice, dilution = model.dilution, observables = { "Cv", scaled },
    x = { 0, 0.1, 0.2, 0.3, 0.5, 0.7, 0.95 }, T = firn.logspace(0.001, 1, 121),
  }
  return data, {
    data = data, y = "CvT2", vs = "T", by = "x", xlog = true, ylog = true, title = model.title,
    xrange = { 0.001, 1 }, yrange = { 1e-4, 1e3 }, legend = "outside", size = { 15, 10 },
  }
end
