-- Figure 1: the construction. Each level joins four copies of the last, and adds two bonds Jp.
---@return firn.Table data
---@return firn.PlotOptions picture
return function()
  local bonds, panels = { level = {}, i = {}, j = {}, coupling = {} }, {}
  for level = 0, 2 do
    local lattice = firn.lattice.tetrahedral { level = level }
    for _, edge in ipairs(lattice:edges()) do
      local row = #bonds.level + 1
      bonds.level[row], bonds.i[row], bonds.j[row], bonds.coupling[row] = level, table.unpack(edge)
    end
    panels[level + 1] = { lattice = lattice, title = "level " .. level }
  end
  return firn.table(bonds):select { "level", "i", "j", "coupling" }, { panels = panels }
end
