-- Figure 11: the susceptibility over field and dilution, as a surface and from above.
---@param model PaperModel
---@return firn.Table data
---@return firn.PlotOptions picture
return function(model)
  local x_count = model.dilution.method == "replica" and 101 or 41 -- only sampling pays for each x
  local data = firn.sweep {
    lattice = model.lattice, dilution = model.dilution,
    x = firn.linspace(0, 1, x_count), T = 0.05, h = firn.linspace(0.1, 0.65, 166), observables = { "chi" },
  }
  local title = model.title .. ", T = 0.05"
  return data, {
    panels = {
      { data = data, z = "chi", vs = "h", y = "x", title = title, style = "surface", view = { 35, 25 } },
      { data = data, z = "chi", vs = "h", y = "x", title = title, zlog = true, zrange = { 0.02, math.huge } },
    },
  }
end
