-- Figure 10: the susceptibility in low fields. Free spins add a peak at h = 0.
return function(model)
  local data = firn.sweep {
    lattice = model.lattice, dilution = model.dilution, observables = { "chi" },
    x = { 0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5 }, T = 0.05, h = firn.linspace(0, 0.65, 131),
  }
  return data, { data = data, y = "chi", vs = "h", by = "x", ylabel = "χ per spin", title = "T = 0.05" }
end
