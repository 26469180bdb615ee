-- Figure 2: the susceptibility of one tetrahedron. Counted from the one at h = 0, the second peak is at
-- h = 1, and it is the only one that dilution moves.
---@param model PaperModel
---@param study firn.Study
---@return firn.Table data
---@return firn.PlotOptions picture
return function(model, study)
  ---@param x number[]
  ---@param h number[]
  ---@return firn.Table
  local function susceptibility(x, h)
    return firn.sweep {
      lattice = model.lattice, level = 1, dilution = model.dilution,
      x = x, T = 0.1, h = h, observables = { "chi" },
    }
  end
  local data = susceptibility({ 0, 0.1, 0.3, 0.5, 0.7 }, firn.linspace(0, 4, 401))
  local around_peak = susceptibility(firn.linspace(0, 0.98, 50), firn.linspace(0.9, 1.1, 41))
  local second = firn.peaks { data = around_peak, y = "chi", vs = "h", by = "x" }
  second:write(study:output "second_peak.csv")
  return data, {
    data = data, y = "chi", vs = "h", by = "x", title = "level 1, T = 0.1", yrange = { -0.1, 5 },
    inset = {
      data = second, y = "h", vs = "x", xrange = { 0, 1 }, ylabel = "second peak, h", color = "black",
      at = { 0.12, 0.54, 0.56, 0.44 },
    },
  }
end
