-- Figure 11: the susceptibility over field and dilution, as a surface and from above.
return function(model)
  local data = firn.sweep {
    lattice = model.lattice, dilution = model.dilution,
    x = firn.linspace(0, 1, 51), T = 0.05, h = firn.linspace(0.1, 0.65, 111), observables = { "chi" },
  }
  local panels = {}
  for i, style in ipairs { "surface", "map" } do
    panels[i] = { data = data, z = "chi", vs = "h", y = "x", style = style, zlabel = "χ per spin" }
  end
  return data, { panels = panels }
end
