-- Random lattices for property tests. Seed math.random first.
local firn = require "firn"

local cells = {}

local function two_sites(sites)
  local first = math.random(sites)
  return first, (first + math.random(sites - 1) - 1) % sites + 1
end

-- Quarters are exact in binary, so ground states tie exactly.
local function coupling()
  return math.random(-6, 6) / 4
end

-- The options of firn.lattice.cell. Most are lopsided, and some fall into pieces.
function cells.options(level)
  local sites = math.random(2, level > 1 and 5 or 9)
  local options = { level = level, sites = sites, copies = {}, bonds = {},
    couplings = { J = coupling(), K = coupling(), L = coupling() } }
  for i = 1, math.random(sites + 1) do options.copies[i] = { two_sites(sites) } end
  for i = 1, math.random(0, sites) do
    local first, second = two_sites(sites)
    options.bonds[i] = { first, second, ({ "J", "K", "L" })[math.random(3)] }
  end
  return options
end

function cells.lattice(level, fewest_sites, most_sites)
  while true do
    local lattice = firn.lattice.cell(cells.options(level))
    if lattice.sites >= fewest_sites and lattice.sites <= most_sites then return lattice end
  end
end

-- Each site is vacant with the chance x. Returns them as a list and as a set.
function cells.vacancies(lattice, x)
  local list, set = {}, {}
  for site = 1, lattice.sites do
    set[site] = math.random() < x
    if set[site] then table.insert(list, site) end
  end
  return list, set
end

return cells
