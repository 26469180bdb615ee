-- Read-only objects. Users hold an empty handle; its state is out of their reach.
local check = require "firn.check"
local core = require "firn.core"
local errors = require "firn.errors"

local object = {}

---Each method of each class, as users see it, with its name: for `firn.help`.
---@type table<function, string>
object.method_names = {}

---@class firn.ClassDefinition
---@field name string such as "lattice"; messages say "a firn lattice"
---@field methods? table<string, function> each gets the state in place of `self`
---@field field? fun(state: table, key: any): any what indexing gives where no method has the name
---@field metamethods table<string, function> `__tostring` at least; unary ones get the state

---@class firn.Class
---@field new fun(state: table): any wraps a state in a handle
---@field state fun(value: any): table? the state, or nil for anything but an instance
---@field kind firn.Kind accepts an instance and gives its state
---@field accept firn.Kind accepts an instance and gives it back
---@field add_method fun(name: string, method: function)
---@field before_sweep? fun(state: table, given: table, meta: table) of a method: its own checks, and notes in `meta`

local GETS_STATE = { __tostring = true, __len = true, __call = true, __pairs = true }

---Defines a class of read-only objects.
---@param definition firn.ClassDefinition
---@return firn.Class
function object.class(definition)
  local name = "firn " .. definition.name
  local states = setmetatable({}, { __mode = "k" })
  local class = {}

  ---@param value any
  ---@return table?
  function class.state(value)
    return states[value]
  end

  ---@type firn.Kind
  function class.kind(value, what)
    return states[value] or check.refuse(what, "a " .. name, value)
  end

  ---@type firn.Kind
  function class.accept(value, what)
    return class.kind(value, what) and value
  end

  ---@param method_name string
  ---@param method function
  ---@return function
  local function bind(method_name, method)
    return core.entry(function(self, ...)
      local state = states[self] or errors.raise("'%s' must be called on a %s, with a colon; got %s",
        method_name, name, errors.describe(self))
      return method(state, ...)
    end)
  end

  local methods = {}
  ---@param method_name string
  ---@param method function
  function class.add_method(method_name, method)
    methods[method_name] = bind(method_name, method)
    object.method_names[methods[method_name]] = method_name
  end
  for method_name, method in pairs(definition.methods or {}) do class.add_method(method_name, method) end

  local metatable = { __name = name, __metatable = name, methods = methods } -- for completion
  for event, handler in pairs(definition.metamethods) do
    metatable[event] = GETS_STATE[event] and bind(event, handler) or core.entry(handler)
  end
  ---@param self table
  ---@param key any
  ---@return any
  function metatable.__index(self, key)
    if methods[key] or not definition.field then return methods[key] end
    return definition.field(states[self], key)
  end
  ---@param key any
  function metatable.__newindex(_, key)
    errors.raise("a %s cannot be changed (tried to set %s)", name, errors.describe(key))
  end

  ---@param state table
  ---@return table handle
  function class.new(state)
    local handle = setmetatable({}, metatable)
    states[handle] = state
    return handle
  end

  return class
end

return object
