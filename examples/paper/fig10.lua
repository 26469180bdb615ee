-- Figure 10: the susceptibility in low fields, one curve above the other. Free spins add a peak at h = 0.
local DILUTIONS = { 0.5, 0.3, 0.2, 0.1, 0.05, 0.02, 0 }

---@param model PaperModel
---@return firn.Table data
---@return firn.PlotOptions picture
return function(model)
  local data = firn.sweep {
    lattice = model.lattice, dilution = model.dilution, observables = { "chi" },
    x = DILUTIONS, T = 0.05, h = firn.linspace(0, 0.65, 326),
  }
  local shift = {}
  for i, x in ipairs(DILUTIONS) do shift[x] = 2 * (#DILUTIONS - i) end
  return data, {
    data = data:with { chi = function(row) return row.chi + shift[row.x] end }, y = "chi", vs = "h", by = "x",
    ylabel = "χ per spin, in steps of 2", title = model.title .. ", T = 0.05",
    legend = "outside", size = { 15, 11 },
  }
end
