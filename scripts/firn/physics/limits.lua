-- The sizes that firn refuses, before it allocates anything.
local core = require "firn.core"
local errors = require "firn.errors"

local limits = {}

---The most bonds that are listed one by one.
limits.MOST_EDGES = 2000000

local ANY_LATTICE = { name = "any lattice", most = { sites = core.limits.size, bonds = core.limits.size } }

---A count for a message: 50000, but 2e7.
---@param count number
---@return string
function limits.show(count)
  local digit, zeros = ("%.0f"):format(count):match "^(%d)(000000+)$"
  return digit and ("%se%d"):format(digit, #zeros) or ("%.0f"):format(count)
end

---@param cell firn.CellShape
---@param level integer
---@return { sites: integer, bonds: integer } size past the limit of any lattice, a count is math.maxinteger
function limits.size(cell, level)
  if level == math.huge then return { sites = math.huge, bonds = math.huge } end
  local sites, bonds = core.lattice_size(cell.sites, #cell.copies, #cell.bonds, level)
  return { sites = sites, bonds = bonds }
end

---@param cell firn.CellShape
---@param level integer
---@param most table<string, integer>
---@return string? excess "sites" or "bonds"
local function excess_of(cell, level, most)
  local size = limits.size(cell, level)
  for _, what in ipairs { "sites", "bonds" } do
    if size[what] > (most[what] or math.huge) then return what end
  end
end

---Refuses a lattice that is too large for a use, such as a method.
---@param cell firn.CellShape
---@param level integer
---@param use? { name: string, most?: table<string, integer> }
function limits.require_size(cell, level, use)
  if level == math.huge then return use and errors.raise("%s needs a finite level", use.name) end
  use = use and use.most and excess_of(cell, level, use.most) and use or ANY_LATTICE
  local excess = excess_of(cell, level, use.most)
  if not excess then return end
  local highest = level - 1
  while excess_of(cell, highest, use.most) do highest = highest - 1 end
  errors.raise("level %d has too many %s: the limit for %s is %s %s, which allows this lattice up to level %d",
    level, excess, use.name, limits.show(use.most[excess]), excess, highest)
end

---@param count number
---@param most integer
---@param what string such as "copies in a cell"
function limits.require_count(count, most, what)
  if count > most then
    errors.raise("too many %s: got %s, and the limit is %s", what, limits.show(count), limits.show(most))
  end
end

return limits
