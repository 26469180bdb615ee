-- The engine's methods, as each declares itself, and the objects by which a script chooses one.
local axes = require "firn.physics.axes"
local check = require "firn.check"
local core = require "firn.core"
local errors = require "firn.errors"
local object = require "firn.object"

---See engine/request/request.h.
---@class firn.MethodParameter
---@field name string
---@field domain "finite"|"nonnegative"|"positive"|"fraction"|"direction"|"whole"|"choice"|"site"
---@field role "setting"|"list"|"axis"|"couplings"
---@field low integer
---@field high integer
---@field may_be_infinite boolean
---@field choices string[]
---@field to_constructor boolean
---@field to_sweep boolean
---@field is_required boolean
---@field default? number|string
---@field unless? string
---@field zeroes? string
---@field label? string

---@class firn.Method
---@field number integer
---@field name string
---@field option string nil for a method that serves no sweep
---@field summary? string
---@field parameters firn.MethodParameter[]
---@field outputs { name: string, label: string, is_extra: boolean, is_undivided: boolean }[]
---@field has_errors boolean
---@field has_cell boolean
---@field has_infinite_lattice boolean
---@field is_one_lattice boolean
---@field most? table<string, integer> sites and bonds

local methods = {}

local MOST_SITES_SHOWN = 12

---Those that a sweep can use.
---@type firn.Method[]
methods.all = {}

---@type table<string, firn.Method>
methods.named = {}

---The class of the objects that each option of a sweep takes, such as `dilution`.
---@type table<string, firn.Class>
methods.classes = {}

---@param parameter firn.MethodParameter
---@param is_list boolean whether it takes many values, as a column
---@return firn.Kind
function methods.kind(parameter, is_list)
  local domain = parameter.domain
  if domain == "site" then return axes.sites end
  if domain == "direction" then return axes.direction end
  if domain == "choice" then return check.one_of(parameter.choices) end
  if domain == "whole" and is_list then return axes.whole(parameter.low, parameter.high, parameter.may_be_infinite) end
  if domain == "whole" then return check.integer(parameter.low, parameter.high) end
  return (is_list and axes or check)[domain]
end

---Whether a sweep of the method has the option.
---@param method firn.Method
---@param name string
---@return boolean
function methods.takes(method, name)
  for _, parameter in ipairs(method.parameters) do
    if parameter.name == name and parameter.to_sweep then return true end
  end
  return false
end

---The outputs that a sweep gives unless it is told otherwise.
---@param method firn.Method
---@return { name: string, label: string }[]
function methods.usual_outputs(method)
  local outputs = {}
  for _, output in ipairs(method.outputs) do outputs[#outputs + 1] = not output.is_extra and output or nil end
  return outputs
end

---The names of some methods, for a message: "none or fixed".
---@param accepts fun(method: firn.Method): boolean
---@return string
function methods.choices(accepts)
  local names = {}
  for _, method in ipairs(methods.all) do names[#names + 1] = accepts(method) and method.name or nil end
  return table.concat(names, " or ")
end

---The kind of an option that only kindred methods take, which says so.
---@param method firn.Method
---@param name string
---@return firn.Kind
function methods.kind_of_others(method, name)
  return function(_, what)
    errors.raise("%s needs the %s %s, but the %s is %s", what, method.option,
      methods.choices(function(one) return one.option == method.option and methods.takes(one, name) end),
      method.option, method.name)
  end
end

---@param name string such as "vacant"
---@param sites firn.Column
---@return string
local function describe_sites(name, sites)
  if #sites == 0 then return ("no %s site"):format(name) end
  local shown = table.concat(table.move(sites, 1, math.min(#sites, MOST_SITES_SHOWN), 1, {}), " ")
  local rest = #sites > MOST_SITES_SHOWN and (" and %d more"):format(#sites - MOST_SITES_SHOWN) or ""
  return ("%s site%s %s%s"):format(name, #sites == 1 and "" or "s", shown, rest)
end

---A method and its settings in words.
---@param state table
---@param swept table<string, any> a sweep's options, whose axes take the place of the object's own values
---@return string
function methods.describe(state, swept)
  local method = methods.named[state.method]
  local parts = { method.name, method.summary }
  for _, parameter in ipairs(method.parameters) do
    local name = parameter.name
    local value, axis = state[name], parameter.role == "axis" and parameter.to_constructor and swept[name]
    if axis then value = #axis == 1 and axis[1] or nil end
    if value and parameter.domain == "site" then
      parts[#parts + 1] = describe_sites(name, value)
    elseif value and parameter.role == "list" then
      parts[#parts + 1] = ("%s given (%d)"):format(name, #value)
    elseif value then
      parts[#parts + 1] = ("%s = %s"):format(name, math.type(value) == "float" and core.number_text(value) or value)
    end
  end
  return table.concat(parts, ", ")
end

---The function that checks a method's settings, and makes its object.
---@param name string
---@return fun(options?: table): any
function methods.constructor(name)
  local method, kinds, required, settings = methods.named[name], {}, {}, {}
  for _, parameter in ipairs(method.parameters) do
    if parameter.to_constructor then
      kinds[parameter.name] = methods.kind(parameter, parameter.role == "list")
      if not parameter.to_sweep then settings[#settings + 1] = parameter end
      if not parameter.to_sweep and parameter.is_required then required[#required + 1] = parameter.name end
    end
  end
  return function(given)
    for _, other in ipairs(check.is_plain_table(given) and methods.all or {}) do
      for _, parameter in ipairs(other.option == method.option and other.parameters or {}) do
        local key = parameter.name
        if parameter.to_sweep and parameter.to_constructor and not kinds[key] and rawget(given, key) ~= nil then
          methods.kind_of_others(method, key)(nil, ("option '%s'"):format(key))
        end
      end
    end
    local state = check.options(given, kinds)
    if state.bonds then state.vacant = state.vacant or axes.sites({}, "") end
    for _, option in ipairs(required) do
      if not state[option] then errors.raise("option '%s' is required", option) end
    end
    for _, setting in ipairs(settings) do
      local own, default = state[setting.name], setting.default
      if not (setting.unless and state[setting.unless]) then
        state[setting.name] = own or type(default) == "number" and math.tointeger(default) or default
      elseif own then
        errors.raise("give option '%s' or option '%s', not both", setting.unless, setting.name)
      end
    end
    state.method = name
    return methods.classes[method.option].new(state)
  end
end

for _, method in ipairs(core.methods()) do
  methods.named[method.name] = method
  methods.all[#methods.all + 1] = method.option and method or nil
end

for _, method in ipairs(methods.all) do
  methods.classes[method.option] = methods.classes[method.option] or object.class {
    name = method.option,
    field = function(state, key)
      local value = state[key]
      return core.column_kind(value) and table.move(value, 1, #value, 1, {}) or value
    end,
    metamethods = { __tostring = function(state) return method.option .. " " .. methods.describe(state, {}) end },
  }
end

return methods
