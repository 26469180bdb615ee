-- Figure 8: the heat capacity over temperature and dilution.
---@param model PaperModel
---@return firn.Table data
---@return firn.PlotOptions picture
return function(model)
  local data = firn.sweep {
    lattice = model.lattice, dilution = model.dilution,
    x = firn.linspace(0, 1, 41), T = firn.linspace(0, 2, 81), observables = { "Cv" },
  }
  return data, {
    data = data, z = "Cv", vs = "T", y = "x", style = "surface", view = { 35, 235 },
    zlabel = "C_v per spin", title = model.title,
  }
end
