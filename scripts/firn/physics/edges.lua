-- A lattice, bond by bond. The top cell's sites keep their numbers, and each copy's inner sites follow in turn.
local limits = require "firn.physics.limits"

---@param lattice firn.LatticeState
---@return number[][] edges each { site, site, coupling }
return function(lattice)
  local cell, couplings = lattice.cell, lattice.couplings
  limits.require_size(cell, lattice.level, ":edges()")
  local edges, numbered = {}, 2

  ---@param level integer
  ---@param first integer
  ---@param second integer
  local function add_block(level, first, second)
    if level == 0 then
      edges[#edges + 1] = { first, second, couplings.J }
      return
    end
    local sites = { first, second }
    for i = 3, cell.sites do sites[i] = numbered + i - 2 end
    numbered = numbered + cell.sites - 2
    for _, copy in ipairs(cell.copies) do add_block(level - 1, sites[copy[1]], sites[copy[2]]) end
    for _, bond in ipairs(cell.bonds) do edges[#edges + 1] = { sites[bond[1]], sites[bond[2]], couplings[bond[3]] } end
  end

  add_block(lattice.level, 1, 2)
  return edges
end
