-- The options of a sweep of the pyrochlore or kagome lattice. Such a lattice has no cell and names its own method, so
-- the dilution only gives x. Whatever the method does not declare is refused.
local axes = require "firn.physics.axes"
local check = require "firn.check"
local describe_lattice = require "firn.physics.lattice".describe
local errors = require "firn.errors"
local methods = require "firn.physics.methods"
local observable = require "firn.physics.observable"

---Whether each dilution that these lattices take has vacancies.
local HAS_VACANCIES = { none = false, quenched = true }

---@param lattice firn.LatticeState
---@param dilution table its state
local function require_plain(lattice, dilution)
  if HAS_VACANCIES[dilution.method] == nil then
    errors.raise("the %s takes the dilution none or quenched, got %s", lattice.title, dilution.method)
  end
  for _, parameter in ipairs(methods.named[dilution.method].parameters) do
    local value = dilution[parameter.name]
    if parameter.name ~= "x" and value ~= nil and value ~= parameter.default then
      errors.raise("the %s takes a dilution with x alone, but this one has option '%s': the lattice is not sampled, "
        .. "and all its bonds are J", lattice.title, parameter.name)
    end
  end
end

---@param lattice firn.LatticeState
---@param dilution table its state
---@param narrow fun(kind: firn.Kind): firn.Kind applied to each axis
---@return table<string, firn.Kind>
local function kinds_for(lattice, dilution, narrow)
  local kinds = { lattice = function() end, dilution = function() end, observables = observable.list }
  for _, parameter in ipairs(methods.named.quenched.parameters) do
    if parameter.to_sweep and parameter.role ~= "couplings" then
      kinds[parameter.name] = function(_, what)
        errors.raise("the %s does not take %s: it is infinite, and all its bonds are J", lattice.title, what)
      end
    end
  end
  for _, parameter in ipairs(methods.named[lattice.method].parameters) do
    local kind = methods.kind(parameter, parameter.role == "axis")
    kinds[parameter.name] = parameter.role == "axis" and narrow(kind) or kind
  end
  ---@type firn.Kind
  function kinds.h(value, what)
    local fields = axes.finite(value, what)
    if #fields == 1 and fields[1] == 0 then return fields end
    errors.raise("%s must be 0: the %s is solved in zero field only", what, lattice.title)
  end
  if not HAS_VACANCIES[dilution.method] then
    kinds.x = function(_, what) errors.raise("%s needs the dilution quenched, but the dilution is none", what) end
  end
  return kinds
end

---@param given table a sweep's options
---@param lattice firn.LatticeState
---@param dilution table its state
---@param narrow fun(kind: firn.Kind): firn.Kind
---@return table state of the method
---@return table options
return function(given, lattice, dilution, narrow)
  require_plain(lattice, dilution)
  axes.require_room(given)
  local options = check.options(given, kinds_for(lattice, dilution, narrow), { "T" })
  if HAS_VACANCIES[dilution.method] and not (options.x or dilution.x) then
    errors.raise("the %s dilution needs x: give it there, or as option 'x'", dilution.method)
  end
  options.observables = options.observables or methods.named[lattice.method].outputs
  local meta = {
    lattice = describe_lattice(lattice, options),
    dilution = methods.describe({ method = dilution.method, x = dilution.x }, options),
  }
  return { method = lattice.method, x = dilution.x, J = lattice.couplings.J, meta = meta }, options
end
