-- Figure 9: the fluctuations of the magnetisation in zero field, over temperature and dilution.
return function(model)
  local data = firn.sweep {
    lattice = model.lattice, dilution = model.dilution,
    x = firn.linspace(0, 1, 41), T = firn.linspace(0.05, 2, 40), observables = { "DeltaF" },
  }
  return data, { data = data, z = "DeltaF", vs = "T", y = "x", style = "surface", zlabel = "Δ_F" }
end
