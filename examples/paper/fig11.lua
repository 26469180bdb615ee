-- Figure 11: the susceptibility over field and dilution, as a surface and from above.
return function(model)
  local data = firn.sweep {
    lattice = model.lattice, dilution = model.dilution,
    x = firn.linspace(0, 1, 51), T = 0.05, h = firn.linspace(0.1, 0.65, 221), observables = { "chi" },
  }
  local title = model.title .. ", T = 0.05"
  return data, {
    panels = {
      { data = data, z = "chi", vs = "h", y = "x", title = title, style = "surface", view = { 35, 25 } },
      { data = data, z = "chi", vs = "h", y = "x", title = title, zlog = true, zrange = { 0.02, math.huge } },
    },
  }
end
