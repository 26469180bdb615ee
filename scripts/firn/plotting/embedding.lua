-- Where a lattice's sites go in a drawing: each copy of the cell is a narrower diamond along its bond.
local embedding = {}

---@class firn.Embedding
---@field x number[] by site
---@field y number[]
---@field depth integer[] 0 for the terminals, 1 for the top cell's inner sites, and so on
---@field bonds { [1]: integer, [2]: integer, [3]: string }[] two sites and a coupling's name

-- Half a diamond's width over its length. It halves with each further level, or neighbours would meet.
local TOP_WIDTH, SECOND_WIDTH = 0.5, 0.2

local NEAREST_TERMINAL = 0.1 -- where a site hangs from one terminal alone, and so has its voltage
local SIDESTEP = 0.7 -- in half widths, from a place that is taken, as those of parallel copies are
local MOST_SIDESTEPS = 64

---How far each site of the cell lies between the terminals: its voltage, if the copies were resistors.
---@param cell firn.CellShape
---@return number[]
local function voltages(cell)
  local voltage = { 0, 1 }
  for site = 3, cell.sites do voltage[site] = 0.5 end
  for _ = 1, 200 do
    for site = 3, cell.sites do
      local sum, count = 0, 0
      for _, copy in ipairs(cell.copies) do
        local other = copy[1] == site and copy[2] or copy[2] == site and copy[1]
        if other then sum, count = sum + voltage[other], count + 1 end
      end
      if count > 0 then voltage[site] = sum / count end
    end
  end
  return voltage
end

---Whether a bond or a copy may run along the terminals' line past a point of it.
---@param cell firn.CellShape
---@param along number[]
---@param point number
---@return boolean
local function is_passed(cell, along, point)
  for _, copy in ipairs(cell.copies) do
    local first, second = along[copy[1]], along[copy[2]]
    if math.min(first, second) < point - 1e-3 and math.max(first, second) > point + 1e-3 then return true end
  end
  return #cell.bonds > 0
end

---Spreads the inner sites of equal voltage sideways, none on the terminals' line where that is in use.
---@param cell firn.CellShape
---@return number[] along from 0 to 1
---@return number[] aside from -1 to 1
local function cell_shape(cell)
  local along, aside = voltages(cell), {}
  for site = 3, cell.sites do
    along[site] = math.max(NEAREST_TERMINAL, math.min(1 - NEAREST_TERMINAL, along[site]))
  end
  for site = 3, cell.sites do
    local rank, count = 0, 0
    for other = 3, cell.sites do
      if math.abs(along[other] - along[site]) < 1e-3 then
        rank, count = rank + (other < site and 1 or 0), count + 1
      end
    end
    local places = count + (is_passed(cell, along, along[site]) and count % 2 or 0)
    aside[site] = places > 1 and 2 * rank / (places - 1) - 1 or 0
  end
  return along, aside
end

---Lays out a lattice, with its sites numbered as `:edges()` numbers them.
---@param lattice firn.Lattice
---@return firn.Embedding
function embedding.of(lattice)
  local cell = lattice.cell
  local along, aside = cell_shape(cell)
  local x, y, depth, bonds = { 0, 0 }, { 1, 0 }, { 0, 0 }, {}
  local taken = {}

  ---@param site integer
  ---@return boolean is_free
  local function claim_place(site)
    local key = ("%d %d"):format(math.floor(x[site] * 1e9 + 0.5), math.floor(y[site] * 1e9 + 0.5))
    local is_free = not taken[key]
    taken[key] = true
    return is_free
  end

  ---@param a integer
  ---@param b integer
  ---@param level integer of the block between them
  local function place(a, b, level)
    if level == 0 then return table.insert(bonds, { a, b, "J" }) end
    local dx, dy, sites = x[b] - x[a], y[b] - y[a], { a, b }
    local width = level == lattice.level and TOP_WIDTH or SECOND_WIDTH / 2 ^ (lattice.level - level - 1)
    for inner = 3, cell.sites do
      local site = #x + 1
      for steps = 0, MOST_SIDESTEPS do
        local offset = (aside[inner] + steps * SIDESTEP) * width
        x[site], y[site] = x[a] + along[inner] * dx - offset * dy, y[a] + along[inner] * dy + offset * dx
        if claim_place(site) then break end
      end
      depth[site], sites[inner] = lattice.level - level + 1, site
    end
    for _, bond in ipairs(cell.bonds) do table.insert(bonds, { sites[bond[1]], sites[bond[2]], bond[3] }) end
    for _, copy in ipairs(cell.copies) do place(sites[copy[1]], sites[copy[2]], level - 1) end
  end

  place(1, 2, lattice.level)
  return { x = x, y = y, depth = depth, bonds = bonds }
end

return embedding
