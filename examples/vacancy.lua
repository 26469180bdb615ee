-- The spins around a vacancy. In a weak field the pure lattice hardly responds, but a vacancy polarises it.
local lattice = firn.lattice.tetrahedral { level = 3 }

---@param title string
---@param vacant integer[]
---@return firn.PanelOptions
local function panel(title, vacant)
  local dilution = firn.dilution.fixed { vacant = vacant }
  local point = { lattice = lattice, dilution = dilution, T = 0.05, h = 0.1 }
  local moments = firn.moments(point)
  print(("%s: m is from %.3f to %.3f"):format(title, math.min(table.unpack(moments.m)),
    math.max(table.unpack(moments.m))))
  return {
    title = title, lattice = lattice, dilution = dilution, moments = moments, correlations = firn.correlations(point),
    zrange = { -1, 1 },
  }
end

firn.plot {
  panels = { panel("no vacancy", {}), panel("site 5 vacant", { 5 }) }, size = { 24, 10 }, file = "vacancy.png",
}
