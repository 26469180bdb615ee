-- Figure 9: the fluctuations of the magnetisation in zero field, over temperature and dilution.
---@param model PaperModel
---@return firn.Table data
---@return firn.PlotOptions picture
return function(model)
  local data = firn.sweep {
    lattice = model.lattice, dilution = model.dilution,
    x = firn.linspace(0, 1, 41), T = firn.linspace(0, 2, 41), observables = { "DeltaF" },
  }
  return data, {
    data = data, z = "DeltaF", vs = "T", y = "x", style = "surface", view = { 25, 305 },
    zlabel = "fluctuation Δ_F", title = model.title,
  }
end
