-- Turns a lattice, a dilution and axes into the description that the engine gets.
local check = require "firn.check"
local core = require "firn.core"
local errors = require "firn.errors"
local limits = require "firn.physics.limits"

---@class firn.SweepAxis
---@field name string
---@field values firn.Column
---@field each integer how many rows in a run share a value

---@class firn.Request
---@field axes table<string, firn.SweepAxis> T, h, x, level and every coupling
---@field columns firn.SweepAxis[] those that the table shows, slowest first
---@field rows integer
---@field description table for the engine; see bindings/physics/request.c

---@param value number
---@return firn.Column
local function single(value)
  return core.column_new({ value + 0.0 }, 1)
end

---@param lattice firn.LatticeState
---@param dilution table
---@param levels firn.Column
local function require_sizes(lattice, dilution, levels)
  local lowest, highest = math.huge, 0
  for _, level in ipairs(levels) do lowest, highest = math.min(lowest, level), math.max(highest, level) end
  limits.require_size(lattice.cell, highest, dilution.method)
  local sites = limits.size(lattice.cell, lowest).sites
  for _, site in ipairs(dilution.vacant or {}) do
    if site > sites then
      errors.raise("vacant site %d does not exist: at level %d the lattice has sites 1 to %d", site, lowest, sites)
    end
  end
end

---@param dilution table
---@param given? firn.Column
---@return firn.Column? x nil for a method that takes none
local function dilution_axis(dilution, given)
  if dilution.method == "replica" or dilution.method == "quenched" then
    return given or single(dilution.x or errors.raise("the %s dilution needs x: give it there, or as option 'x'",
      dilution.method))
  end
  if given then
    errors.raise("option 'x' needs the dilution replica or quenched, but the dilution is %s", dilution.method)
  end
end

---@param lattice firn.LatticeState
---@param couplings string[]
---@return table description of the cell alone
local function describe_cell(lattice, couplings)
  local number_of, bonds = {}, {}
  for i, name in ipairs(couplings) do number_of[name] = i end
  for i, bond in ipairs(lattice.cell.bonds) do bonds[i] = { bond[1], bond[2], number_of[bond[3]] } end
  return { sites = lattice.cell.sites, copies = lattice.cell.copies, bonds = bonds, base_coupling = number_of.J }
end

---@param lattice firn.LatticeState
---@param dilution table
---@param given table<string, firn.Column> the axes that were given
---@return firn.Request
return function(lattice, dilution, given)
  local request, couplings = { axes = {}, columns = {} }, check.sorted_keys(lattice.couplings)
  local rows = 1.0 -- a product of integers could wrap around

  ---@param name string
  ---@param own firn.Column
  ---@param always_shown? boolean
  ---@return firn.Column
  local function add_axis(name, own, always_shown)
    local axis = { name = name, values = given[name] or own, each = math.tointeger(rows) }
    request.axes[name], rows = axis, rows * #axis.values
    if given[name] or always_shown then table.insert(request.columns, 1, axis) end
    return axis.values
  end

  local description, x = describe_cell(lattice, couplings), dilution_axis(dilution, given.x)
  description.axes = { add_axis("T", single(0), true), add_axis("h", single(0), true), x or false, false }
  add_axis("x", x or single(0), true)
  for i, name in ipairs(couplings) do
    local follows = lattice.follows_J[name] and not given[name]
    description.axes[4 + i] = not follows and add_axis(name, single(lattice.couplings[name]))
    if follows then request.axes[name] = request.axes.J end
  end
  description.axes[4] = add_axis("level", core.column_integers(single(lattice.level)))
  limits.require_count(rows, core.limits.rows, "rows in a sweep")
  require_sizes(lattice, dilution, request.axes.level.values)

  for _, key in ipairs { "method", "vacant", "seed", "samples", "tolerance", "floor" } do
    description[key] = dilution[key]
  end
  request.rows, request.description = math.tointeger(rows), description
  description.rows, description.gaussian, description.wanted = request.rows, dilution.weights == "gaussian", {}
  return request
end
