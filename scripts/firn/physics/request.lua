-- Fills a method's declaration in, from its object, a lattice and a sweep's options.
local check = require "firn.check"
local core = require "firn.core"
local describe_lattice = require "firn.physics.lattice".describe
local errors = require "firn.errors"
local limits = require "firn.physics.limits"
local methods = require "firn.physics.methods"

---@class firn.SweepAxis
---@field name string
---@field values firn.Column
---@field each integer how many rows in a run share a value

---@class firn.Request
---@field method firn.Method
---@field axes table<string, firn.SweepAxis> every one, the couplings too
---@field columns firn.SweepAxis[] those that the table shows, slowest first
---@field rows integer
---@field description table for the engine; see bindings/physics/packet.c
---@field meta table what a table of the results says of their origin

---@param value number
---@return firn.Column
local function single(value)
  return core.column_new({ value + 0.0 }, 1)
end

---@param request firn.Request
---@param state table
---@param cell firn.CellShape
local function require_sizes(request, state, cell)
  local lowest, highest = math.maxinteger, 0
  for _, level in ipairs(request.axes.level.values --[[@as integer[] ]]) do
    lowest, highest = math.min(lowest, level), math.max(highest, level)
  end
  limits.require_size(cell, highest, request.method)
  local sites = limits.size(cell, lowest).sites
  for _, parameter in ipairs(request.method.parameters) do
    for _, site in ipairs(parameter.domain == "site" and state[parameter.name] or {}) do
      if site > sites then
        errors.raise("%s site %d does not exist: at level %d the lattice has sites 1 to %d", parameter.name, site,
          lowest, sites)
      end
    end
  end
end

---@param lattice firn.LatticeState
---@return table description of the cell alone
local function describe_cell(lattice)
  local couplings, number_of, bonds = check.sorted_keys(lattice.couplings), {}, {}
  for i, name in ipairs(couplings) do number_of[name] = i end
  for i, bond in ipairs(lattice.cell.bonds) do bonds[i] = { bond[1], bond[2], number_of[bond[3]] } end
  return { sites = lattice.cell.sites, copies = lattice.cell.copies, bonds = bonds, couplings = #couplings,
    base_coupling = number_of.J }
end

---@param state table of the object that chooses the method
---@param given table<string, any> a sweep's checked options
---@return table
local function new_meta(state, given)
  local method, lattice = methods.named[state.method], given.lattice
  local meta = {
    lattice = lattice and describe_lattice(lattice, given),
    cell = lattice and lattice.name == "cell" and lattice.handle.cell or nil,
    [method.option] = methods.describe(state, given),
    method = method.name, seed = state.seed, accuracy = "exact", version = core.version, labels = {},
  }
  for _, parameter in ipairs(method.parameters) do
    meta.labels[parameter.name] = parameter.label
    if parameter.role == "setting" and parameter.to_sweep then
      meta[parameter.name] = given[parameter.name] or state[parameter.name] or parameter.default
    end
  end
  return meta
end

---@param state table of the object that chooses the method
---@param given table<string, any> a sweep's checked options
---@return firn.Request
return function(state, given)
  local method, lattice, arguments = methods.named[state.method], given.lattice, {}
  local request = { method = method, axes = {}, columns = {} }
  local rows = 1.0 -- a product of integers could wrap around

  ---@param name string
  ---@param own? number
  ---@param always_shown? any
  ---@return firn.Column
  local function add_axis(name, own, always_shown)
    local values = given[name] or single(own or errors.raise("the %s %s needs %s: give it there, or as option '%s'",
      method.name, method.option, name, name))
    local axis = { name = name, values = values, each = math.tointeger(rows) }
    request.axes[name], rows = axis, rows * #values
    if given[name] or always_shown then table.insert(request.columns, 1, axis) end
    return values
  end

  for _, parameter in ipairs(method.parameters) do
    local name = parameter.name
    if parameter.role == "couplings" then
      for _, coupling in ipairs(check.sorted_keys(lattice.couplings)) do
        local follows = lattice.follows_J[coupling] and not given[coupling]
        arguments[#arguments + 1] = not follows and add_axis(coupling, lattice.couplings[coupling])
        if follows then request.axes[coupling] = request.axes.J end
      end
    elseif parameter.role == "axis" then
      local own = state[name] or lattice and name == "level" and lattice.level or parameter.default
      local values = add_axis(name, own --[[@as number?]], parameter.label)
      if parameter.domain == "whole" then request.axes[name].values = core.column_integers(values) end
      arguments[#arguments + 1] = (parameter.to_sweep or parameter.to_constructor) and values
    else
      arguments[#arguments + 1] = given[name] or state[name] or false
    end
  end
  limits.require_count(rows, core.limits.rows, "rows in a sweep")
  if lattice then require_sizes(request, state, lattice.cell) end

  local description = lattice and describe_cell(lattice) or {}
  description.method, description.arguments, description.wanted = method.number, arguments, {}
  request.rows, request.description, request.meta = math.tointeger(rows), description, new_meta(state, given)
  return request
end
