-- Figure 2: the susceptibility of one tetrahedron, and how dilution moves its second peak.
return function(model, study)
  ---@param x number[]
  ---@return firn.Table
  local function susceptibility(x)
    return firn.sweep {
      lattice = model.lattice, level = 1, dilution = model.dilution,
      x = x, T = 0.1, h = firn.linspace(0, 4, 401), observables = { "chi" },
    }
  end
  local data = susceptibility { 0, 0.1, 0.3, 0.5, 0.7 }
  local peaks = firn.peaks { data = susceptibility(firn.linspace(0, 0.9, 46)), y = "chi", vs = "h", by = "x" }
  local second = peaks:where(function(peak) return peak.h > 2.5 end)
  second:write(study:output "second_peak.csv")
  return data, {
    data = data, y = "chi", vs = "h", by = "x", ylabel = "χ per spin", title = "level 1, T = 0.1",
    inset = { data = second, y = "h", vs = "x", ylabel = "second peak, h", color = "black" },
  }
end
