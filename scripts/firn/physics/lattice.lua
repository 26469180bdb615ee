-- Lattices: a cell, a level and the couplings' values.
local check = require "firn.check"
local core = require "firn.core"
local counted = require "firn.counted"
local limits = require "firn.physics.limits"
local object = require "firn.object"

---@class firn.Lattice
---@field name "tetrahedral"|"diamond"|"wheatstone"|"cell"
---@field level integer
---@field sites integer
---@field bonds integer
---@field couplings table<string, number>
---@field cell firn.CellShape
---@field edges fun(self: firn.Lattice): number[][]

---@class firn.LatticeState
---@field name string
---@field title string
---@field level integer
---@field sites integer
---@field bonds integer
---@field couplings table<string, number>
---@field follows_J table<string, true> the couplings that were left unset
---@field cell firn.CellShape
---@field handle firn.Lattice

---@class firn.WheatstoneOptions
---@field level integer
---@field J? number 1 by default; above 0 is antiferromagnetic

---@class firn.TetrahedralOptions: firn.WheatstoneOptions
---@field Jp? number follows J by default

---@class firn.DiamondOptions: firn.WheatstoneOptions
---@field branches? integer 2 by default

---@class firn.CellOptions
---@field level integer
---@field sites integer 1 and 2 are the terminals
---@field copies integer[][] each { p, q }, with the copy's first terminal on p
---@field bonds? (integer|string)[][] each { p, q, the coupling's name }
---@field couplings? table<string, number> J is the bond of level 0

local FIELDS = { name = true, level = true, sites = true, bonds = true, couplings = true, cell = true }

---@param value any
---@return any
local function deep_copy(value)
  if type(value) ~= "table" then return value end
  local copy = {}
  for key, item in pairs(value) do copy[key] = deep_copy(item) end
  return copy
end

---The lattice in words.
---@param lattice firn.LatticeState
---@param axes? table<string, firn.Column> a sweep's, which take the place of the lattice's own values
---@return string
local function describe(lattice, axes)
  axes = axes or {}
  local parts, level = { lattice.title }, axes.level and #axes.level == 1 and math.tointeger(axes.level[1])
  if level or not axes.level then
    local size = limits.size(lattice.cell, level or lattice.level)
    parts[2] = ("level %d (%d sites, %s)"):format(level or lattice.level, size.sites, counted(size.bonds, "bond"))
  end
  for _, name in ipairs(check.sorted_keys(lattice.couplings)) do
    local axis = axes[name] or lattice.follows_J[name] and axes.J or { lattice.couplings[name] }
    if #axis == 1 or not axes[name] then
      parts[#parts + 1] = ("%s = %s"):format(name, #axis == 1 and core.number_text(axis[1]) or "J")
    end
  end
  return table.concat(parts, ", ")
end

local Lattice = object.class {
  name = "lattice",
  methods = { edges = function(state) return require "firn.physics.edges"(state) end },
  field = function(state, key) return FIELDS[key] and deep_copy(state[key]) end,
  metamethods = { __tostring = function(state) return describe(state) end },
}

---@param state table a firn.LatticeState but for the counts
---@return firn.Lattice
local function new(state)
  limits.require_size(state.cell, state.level)
  local size = limits.size(state.cell, state.level)
  state.sites, state.bonds = size.sites, size.bonds
  state.title, state.follows_J = state.title or state.name .. " lattice", state.follows_J or {}
  state.handle = Lattice.new(state)
  return state.handle
end

local LEVEL = check.integer(0, core.limits.level)

---Two copies in series through each of some inner sites.
---@param branches integer
---@return firn.CellShape
local function diamond_cell(branches)
  local cell = { sites = 2 + branches, copies = {}, bonds = {} }
  for site = 3, cell.sites do
    table.insert(cell.copies, { 1, site })
    table.insert(cell.copies, { site, 2 })
  end
  return cell
end

local lattice = {}

---@param given firn.TetrahedralOptions
---@return firn.Lattice
function lattice.tetrahedral(given)
  local options = check.options(given, { level = LEVEL, J = check.finite, Jp = check.finite }, { "level" })
  local cell, J = diamond_cell(2), options.J or 1
  cell.bonds = { { 3, 4, "Jp" }, { 1, 2, "Jp" } }
  return new { name = "tetrahedral", level = options.level, cell = cell, couplings = { J = J, Jp = options.Jp or J },
    follows_J = { Jp = not options.Jp or nil } }
end

---@param given firn.DiamondOptions
---@return firn.Lattice
function lattice.diamond(given)
  local options = check.options(given,
    { level = LEVEL, J = check.finite, branches = check.integer(1, core.limits.inner_sites) }, { "level" })
  local branches = options.branches or 2
  return new { name = "diamond", level = options.level, cell = diamond_cell(branches),
    couplings = { J = options.J or 1 },
    title = branches ~= 2 and ("diamond lattice of %d branch%s"):format(branches, branches == 1 and "" or "es") or nil }
end

---@param given firn.WheatstoneOptions
---@return firn.Lattice
function lattice.wheatstone(given)
  local options = check.options(given, { level = LEVEL, J = check.finite }, { "level" })
  local cell = diamond_cell(2)
  table.insert(cell.copies, { 3, 4 })
  return new { name = "wheatstone", level = options.level, cell = cell, couplings = { J = options.J or 1 } }
end

---@param given firn.CellOptions
---@return firn.Lattice
function lattice.cell(given)
  local options = check.options(given, {
    level = LEVEL, sites = check.integer(2, math.maxinteger), couplings = check.map(check.finite),
    copies = check.table, bonds = check.table,
  }, { "level", "sites", "copies" })
  local couplings = options.couplings or {}
  couplings.J = couplings.J or 1
  local cell = require "firn.physics.cell"(options.sites, options.copies, options.bonds or {}, couplings)
  return new { name = "cell", level = options.level, cell = cell, couplings = couplings,
    title = ("lattice of a %d-site cell"):format(cell.sites) }
end

return { lattice = lattice, Lattice = Lattice, describe = describe }
