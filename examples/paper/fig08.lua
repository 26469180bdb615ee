-- Figure 8: the heat capacity over temperature and dilution.
return function(model)
  local data = firn.sweep {
    lattice = model.lattice, dilution = model.dilution,
    x = firn.linspace(0, 1, 41), T = firn.linspace(0.025, 2, 80), observables = { "Cv" },
  }
  return data, { data = data, z = "Cv", vs = "T", y = "x", style = "surface", zlabel = "C_v per spin" }
end
