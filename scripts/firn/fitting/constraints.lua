-- What is known of the parameters before a fit: starting values, fixed values and bounds.
local check = require "firn.check"
local errors = require "firn.errors"
local suggest = require "firn.suggest"

local constraints = {}

---@class firn.Constraints by position in the model; a fixed parameter has equal bounds
---@field start table<integer, number> only those that were given
---@field lower number[]
---@field upper number[]

local UNBOUNDED = { -math.huge, math.huge }

---Accepts `{ low, high }`.
---@type firn.Kind
function constraints.interval(value, what)
  local ends = check.list(check.number)(value, what)
  if #ends ~= 2 then errors.raise("%s must hold two numbers, { low, high }, got %d", what, #ends) end
  if ends[1] > ends[2] or ends[1] == math.huge or ends[2] == -math.huge then
    errors.raise("%s must run from low to high, got { %s, %s }", what, ends[1], ends[2])
  end
  return { ends[1] + 0.0, ends[2] + 0.0 }
end

constraints.options = {
  start = check.map(check.finite),
  fixed = check.map(check.finite),
  bounds = check.map(constraints.interval),
}

---@param model firn.ModelState
---@param name string
---@param what string
---@return integer
function constraints.position(model, name, what)
  for i, param in ipairs(model.params) do
    if param == name then return i end
  end
  return errors.raise("unknown parameter %s in %s; %s", errors.describe(name), what,
    suggest(name, model.params))
end

---@param model firn.ModelState
---@param by_name? table<string, any>
---@param what string
---@return table<integer, any>
function constraints.by_position(model, by_name, what)
  local found = {}
  for _, name in ipairs(check.sorted_keys(by_name or {})) do
    local value = by_name[name]
    found[constraints.position(model, name, what)] = type(value) == "number" and value + 0.0 or value
  end
  return found
end

---@param known firn.Constraints
---@param position integer
---@param value number
---@return number
function constraints.clamp(known, position, value)
  return math.min(known.upper[position], math.max(known.lower[position], value)) + 0.0
end

---The user's bounds, within those outside which a built-in term has no meaning.
---@param term firn.Term
---@param param string the term's own name for it
---@param name string the model's
---@param given? number[]
---@return number[]
local function bounds_of(term, param, name, given)
  local own = term.bounds and term.bounds[param] or UNBOUNDED
  if not (given and term.amplitude) then return given or own end
  if given[1] > own[2] or given[2] < own[1] then
    errors.raise("the bounds of '%s' must overlap { %s, %s }, got { %s, %s }", name, own[1], own[2],
      given[1], given[2])
  end
  return { math.max(own[1], given[1]), math.min(own[2], given[2]) }
end

---@param value? number
---@param bounds number[]
---@param what string
local function check_within(value, bounds, what)
  if value and (value < bounds[1] or value > bounds[2]) then
    check.refuse(what, ("within its bounds { %s, %s }"):format(bounds[1], bounds[2]), value)
  end
end

---Joins a fit's options with its model's own values.
---@param model firn.ModelState
---@param options { start: firn.Params?, fixed: firn.Params?, bounds: table<string, number[]>? }
---@return firn.Constraints
function constraints.resolve(model, options)
  local start = constraints.by_position(model, options.start, "option 'start'")
  local fixed = constraints.by_position(model, options.fixed, "option 'fixed'")
  local given_bounds = constraints.by_position(model, options.bounds, "option 'bounds'")
  local known = { start = {}, lower = {}, upper = {} }
  for _, part in ipairs(model.parts) do
    local term = part.term
    for _, param in ipairs(term.params) do
      local i, own = part.index[param], term.start and term.start[param]
      local name = model.params[i]
      local bounds = bounds_of(term, param, name, given_bounds[i])
      if term.held and term.held[param] and not fixed[i] then
        if start[i] or not own then
          errors.raise("'%s' cannot be fitted: %s; give its value in option 'fixed'", name, term.held[param])
        end
        fixed[i] = own
      end
      check_within(fixed[i] or start[i], bounds,
        ("the %s value of '%s'"):format(fixed[i] and "fixed" or "starting", name))
      known.lower[i], known.upper[i] = fixed[i] or bounds[1], fixed[i] or bounds[2]
      local value = known.lower[i] == known.upper[i] and known.lower[i] or start[i] or own
      known.start[i] = value and constraints.clamp(known, i, value)
    end
  end
  return known
end

return constraints
