-- Lattices: a cell, a level and the couplings' values.
local axes = require "firn.physics.axes"
local check = require "firn.check"
local core = require "firn.core"
local counted = require "firn.counted"
local errors = require "firn.errors"
local limits = require "firn.physics.limits"
local names = require "firn.physics.names"
local object = require "firn.object"
local suggest = require "firn.suggest"

---@class firn.CellShape
---@field sites integer 1 and 2 are the terminals
---@field copies integer[][] each { p, q }, with the copy's first terminal on p
---@field bonds (integer|string)[][] each { p, q, the coupling's name }

---@class firn.Lattice
---@field name "tetrahedral"|"diamond"|"wheatstone"|"cell"|"pyrochlore"|"kagome"
---@field level integer math.huge on the infinite lattice, like the next two
---@field sites integer
---@field bonds integer
---@field couplings table<string, number>
---@field cell firn.CellShape
---@field edges fun(self: firn.Lattice): number[][]

---@class firn.LatticeState
---@field name string
---@field title string
---@field method? string of the engine, for a lattice that has neither cell nor level
---@field level integer
---@field sites integer
---@field bonds integer
---@field couplings table<string, number>
---@field follows_J table<string, true> the couplings that were left unset
---@field cell firn.CellShape
---@field branch? firn.CellShape where the cell is several of these in parallel
---@field branches? integer
---@field handle firn.Lattice

---@class firn.WheatstoneOptions
---@field level number a whole number, or math.huge
---@field J? number 1 by default; above 0 is antiferromagnetic

---@class firn.TetrahedralOptions: firn.WheatstoneOptions
---@field Jp? number follows J by default

---@class firn.DiamondOptions: firn.WheatstoneOptions
---@field branches? integer 2 by default
---@field length? integer the copies in a branch; 2 by default

---@class firn.CornerSharingOptions
---@field J? number above 0; 1 by default

---@class firn.CellOptions
---@field level number a whole number, or math.huge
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
---@param swept? table<string, firn.Column> a sweep's, which take the place of the lattice's own values
---@return string
local function describe(lattice, swept)
  swept = swept or {}
  local parts, levels = { lattice.title }, swept.level or { lattice.level }
  if lattice.cell and #levels == 1 then
    local size = limits.size(lattice.cell, levels[1])
    parts[2] = levels[1] == math.huge and "infinite"
      or ("level %d (%d sites, %s)"):format(levels[1], size.sites, counted(size.bonds, "bond"))
  end
  for _, name in ipairs(check.sorted_keys(lattice.couplings)) do
    local axis = swept[name] or lattice.follows_J[name] and swept.J or { lattice.couplings[name] }
    if #axis == 1 or not swept[name] then
      parts[#parts + 1] = ("%s = %s"):format(name, #axis == 1 and core.number_text(axis[1]) or "J")
    end
  end
  return table.concat(parts, ", ")
end

local EDGES = { name = ":edges()", most = { bonds = limits.MOST_EDGES } }

---The top cell's sites keep their numbers, and each copy's inner sites follow in turn.
---@param lattice firn.LatticeState
---@return number[][] edges each { site, site, coupling }
local function edges_of(lattice)
  if lattice.method then errors.raise("the %s is infinite, so its edges cannot be listed", lattice.title) end
  local cell, couplings = lattice.cell, lattice.couplings
  limits.require_size(cell, lattice.level, EDGES)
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

local Lattice = object.class {
  name = "lattice",
  methods = { edges = edges_of },
  field = function(state, key) return FIELDS[key] and deep_copy(state[key]) end,
  metamethods = { __tostring = function(state) return describe(state) end },
}

---Accepts the lattices without a cell too. `Lattice.kind` and `Lattice.accept` do not, since most uses need one.
local any_lattice = Lattice.kind

---@type firn.Kind
function Lattice.kind(value, what)
  local state = any_lattice(value, what)
  if state.method then errors.raise("%s must be a hierarchical lattice, got the %s", what, state.title) end
  return state
end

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

local LEVEL = axes.whole_or_infinite(0, core.limits.level)
local LONGEST_BRANCH = 4

---Branches in parallel, each of some copies in series.
---@param branches integer
---@param length integer
---@return firn.CellShape
local function diamond_cell(branches, length)
  local cell = { sites = 2, copies = {}, bonds = {} }
  for _ = 1, branches do
    local last = 1
    for _ = 2, length do
      cell.sites = cell.sites + 1
      table.insert(cell.copies, { last, cell.sites })
      last = cell.sites
    end
    table.insert(cell.copies, { last, 2 })
  end
  return cell
end

local lattice = {}

---@param given firn.TetrahedralOptions
---@return firn.Lattice
function lattice.tetrahedral(given)
  local options = check.options(given, { level = LEVEL, J = check.finite, Jp = check.finite }, { "level" })
  local cell, J = diamond_cell(2, 2), options.J or 1
  cell.bonds = { { 3, 4, "Jp" }, { 1, 2, "Jp" } }
  return new { name = "tetrahedral", level = options.level, cell = cell, couplings = { J = J, Jp = options.Jp or J },
    follows_J = { Jp = not options.Jp or nil } }
end

---@param given firn.DiamondOptions
---@return firn.Lattice
function lattice.diamond(given)
  local options = check.options(given, {
    level = LEVEL, J = check.finite, branches = check.integer(1, core.limits.branches),
    length = check.integer(1, LONGEST_BRANCH),
  }, { "level" })
  local branches, length = options.branches or 2, options.length or 2
  local title = ("diamond lattice of %d branch%s%s"):format(branches, branches == 1 and "" or "es",
    length == 2 and "" or " of length " .. length)
  return new { name = "diamond", level = options.level, cell = diamond_cell(branches, length),
    branch = diamond_cell(1, length), branches = branches, couplings = { J = options.J or 1 },
    title = (branches ~= 2 or length ~= 2) and title or nil }
end

---@param given firn.WheatstoneOptions
---@return firn.Lattice
function lattice.wheatstone(given)
  local options = check.options(given, { level = LEVEL, J = check.finite }, { "level" })
  local cell = diamond_cell(2, 2)
  table.insert(cell.copies, { 3, 4 })
  return new { name = "wheatstone", level = options.level, cell = cell, couplings = { J = options.J or 1 } }
end

---@param name string of the lattice, and of its method
---@return fun(given?: firn.CornerSharingOptions): firn.Lattice
local function corner_sharing(name)
  return function(given)
    local J = check.options(given, { J = check.finite }).J or 1
    if J <= 0 then check.refuse("option 'J'", "above 0, for an antiferromagnet", J) end
    return Lattice.new { name = name, title = name .. " lattice", method = name, sites = math.huge, bonds = math.huge,
      couplings = { J = J }, follows_J = {} }
  end
end

lattice.pyrochlore, lattice.kagome = corner_sharing "pyrochlore", corner_sharing "kagome"

---@param value any
---@param what string
---@param sites integer
---@param form string[] what the members are
---@return any[]
local function link(value, what, sites, form)
  local length = check.length(value, what)
  if length ~= #form then
    errors.raise("%s must be { %s }, but has %s", what, table.concat(form, ", "), counted(length, "item"))
  end
  local members = {}
  for i, member in ipairs(form) do
    local kind = member == "site" and check.integer(1, sites) or check.string
    members[i] = kind(check.item(value, i, what), ("%s %s of %s"):format(i <= 2 and "each" or "the", member, what))
  end
  if members[1] == members[2] then errors.raise("%s joins site %d to itself", what, members[1]) end
  return members
end

---@param list any
---@param option "copies"|"bonds"
---@param most integer
---@param read fun(value: any, what: string): any[]
---@return any[][]
local function links(list, option, most, read)
  local what, items = ("option '%s'"):format(option), {}
  local count = check.length(list, what)
  limits.require_count(count, most, option .. " in a cell")
  for i = 1, count do items[i] = read(check.item(list, i, what), ("item %d of %s"):format(i, what)) end
  return items
end

---Checks a user's cell.
---@param sites integer
---@param copies any
---@param bonds any
---@param couplings table<string, number>
---@return firn.CellShape
local function checked_cell(sites, copies, bonds, couplings)
  limits.require_count(sites - 2, core.limits.inner_sites, "inner sites in a cell (option 'sites' less 2)")
  local known = check.sorted_keys(couplings)
  limits.require_count(#known, core.limits.couplings, "couplings")
  for _, name in ipairs(known) do names.refuse_taken(check.name(name, "a coupling's name"), "coupling") end
  local cell = { sites = sites }
  cell.copies = links(copies, "copies", core.limits.copies, function(value, what)
    return link(value, what, sites, { "site", "site" })
  end)
  if #cell.copies == 0 then errors.raise "option 'copies' is empty: a cell needs at least one copy" end
  cell.bonds = links(bonds, "bonds", core.limits.cell_bonds, function(value, what)
    local bond = link(value, what, sites, { "site", "site", "coupling" })
    if not couplings[bond[3]] then
      errors.raise("%s has the unknown coupling %s; %s", what, errors.describe(bond[3]), suggest(bond[3], known))
    end
    return bond
  end)
  return cell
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
  local cell = checked_cell(options.sites, options.copies, options.bonds or {}, couplings)
  return new { name = "cell", level = options.level, cell = cell, couplings = couplings,
    title = ("lattice of a %d-site cell"):format(cell.sites) }
end

---The cell's part of a description for the engine; see bindings/physics/packet.c.
---@param state firn.LatticeState
---@param by_branch? boolean also where the whole cell is small enough, as some methods need it
---@return table
local function for_engine(state, by_branch)
  local is_split = state.branch and (by_branch or state.cell.sites - 2 > core.limits.inner_sites)
  local cell = is_split and state.branch or state.cell
  local couplings, number_of, bonds = check.sorted_keys(state.couplings), {}, {}
  for i, name in ipairs(couplings) do number_of[name] = i end
  for i, bond in ipairs(cell.bonds) do bonds[i] = { bond[1], bond[2], number_of[bond[3]] } end
  return { sites = cell.sites, copies = cell.copies, bonds = bonds, couplings = #couplings,
    base_coupling = number_of.J, branches = is_split and state.branches or 1 }
end

return { lattice = lattice, Lattice = Lattice, any_lattice = any_lattice, describe = describe, for_engine = for_engine }
