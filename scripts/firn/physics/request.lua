-- Fills a method's declaration in, from its object, a lattice and a sweep's options.
local axes = require "firn.physics.axes"
local check = require "firn.check"
local core = require "firn.core"
local counted = require "firn.counted"
local errors = require "firn.errors"
local lattices = require "firn.physics.lattice"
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
  local lowest, highest = math.huge, 0
  for _, level in ipairs(request.axes.level.values --[[@as integer[] ]]) do
    if level == math.huge and not request.method.has_infinite_lattice then
      errors.raise("the infinite lattice needs the %s %s, but the %s is %s", request.method.option,
        methods.choices(function(one) return one.has_infinite_lattice end), request.method.option, request.method.name)
    end
    lowest, highest = math.min(lowest, level), math.max(highest, math.tointeger(level) or 0)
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

---@param bonds firn.Column a dilution's, which take the place of the couplings
---@param given table<string, any>
local function require_bonds_to_fit(bonds, given)
  local lattice = given.lattice
  for _, name in ipairs(check.sorted_keys(lattice.couplings)) do
    if given[name] then
      errors.raise("the coupling %s cannot be set or varied: the dilution gives every bond its value",
        errors.describe(name))
    end
  end
  for _, level in ipairs(given.level or { lattice.level }) do
    local count = limits.size(lattice.cell, level).bonds
    if count ~= #bonds then
      errors.raise("option 'bonds' of the dilution has %s, but needs one for each of :edges(), and at level %d the "
        .. "lattice has %s", counted(#bonds, "value"), level, counted(count, "bond"))
    end
  end
end

---@param state table of the object that chooses the method
---@param given table<string, any> a sweep's checked options
---@return table
local function new_meta(state, given)
  local method, lattice = methods.named[state.method], given.lattice
  local meta = {
    lattice = lattice and lattices.describe(lattice, given),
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
  for key, value in pairs(state.meta or {}) do meta[key] = value end
  local class = methods.classes[method.option]
  if class.before_sweep then class.before_sweep(state, given, meta) end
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

  local couplings, zeroed = lattice and lattice.couplings or {}, {}
  for _, parameter in ipairs(method.parameters) do
    local name = parameter.name
    if parameter.zeroes and (state[name] or given[name] and not couplings[name]) then zeroed[parameter.zeroes] = 0 end
  end

  for _, parameter in ipairs(method.parameters) do
    local name = parameter.name
    if parameter.role == "couplings" then
      for _, coupling in ipairs(check.sorted_keys(lattice.couplings)) do
        local follows = lattice.follows_J[coupling] and not given[coupling]
        arguments[#arguments + 1] = not follows and add_axis(coupling, lattice.couplings[coupling])
        if follows then request.axes[coupling] = request.axes.J end
      end
    elseif parameter.zeroes and (couplings[name] or not (given[name] or state[name])) then
      arguments[#arguments + 1] = state[name] or false -- the name is left to the user
    elseif parameter.role == "axis" then
      local own = state[name] or lattice and name == "level" and lattice.level or parameter.default or zeroed[name]
      local values = add_axis(name, own --[[@as number?]], parameter.label)
      if parameter.domain == "whole" then request.axes[name].values = axes.integers(values) end
      arguments[#arguments + 1] = (parameter.to_sweep or parameter.to_constructor) and values
    else
      arguments[#arguments + 1] = parameter.to_sweep and given[name] or state[name] or false
    end
  end
  limits.require_count(rows, core.limits.rows, "rows in a sweep")
  if lattice then require_sizes(request, state, lattice.cell) end
  if state.bonds then require_bonds_to_fit(state.bonds, given) end

  local description = lattice and lattices.for_engine(lattice) or {}
  description.method, description.arguments, description.wanted = method.number, arguments, {}
  request.rows, request.description, request.meta = math.tointeger(rows), description, new_meta(state, given)
  return request
end
