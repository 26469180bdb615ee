-- Models: sums of terms, each a curve with named parameters.
local check = require "firn.check"
local errors = require "firn.errors"
local object = require "firn.object"

---@alias firn.Params table<string, number>

---@class firn.Term
---@field name string
---@field params string[]
---@field shape fun(points: firn.Points, p: firn.Params): number[] the curve, without its amplitude
---@field amplitude? string the parameter that multiplies the shape; only built-in terms have one
---@field guesses? fun(low: number, high: number, points: firn.Points): firn.Params[] for a range of T
---@field start? firn.Params
---@field bounds? table<string, number[]>
---@field held? table<string, string> parameters that stay at their start, and why
---@field units? table<string, string> in terms of "C", the unit of the data, and "K"; or "gap"
---@field columns? string[] what the shape reads from the rows
---@field uses_rows? boolean
---@field ascending? string[][] sets of parameters that can swap values without changing the curve
---@field peak? fun(p: firn.Params, row: firn.Row): number the temperature of a Schottky peak

---@class firn.Part a term within a model
---@field term firn.Term
---@field name string
---@field index table<string, integer> the term's own parameter names -> positions in the model's

---@class firn.ModelState
---@field name string
---@field params string[]
---@field parts firn.Part[]
---@field handle firn.Model

---@class firn.Model
---@field name string
---@field params string[]
---@field predict fun(self: firn.Model, T: number|number[], params: firn.Params, row?: firn.Row): any
---@operator add(firn.Model): firn.Model

local Model

local MOST_PARAMS = 1000

---Numbers each repeat of a name, avoiding every name in the list.
---@param names string[]
---@return string[]
local function number_repeats(names)
  local taken, seen, unique = {}, {}, {}
  for _, name in ipairs(names) do taken[name] = true end
  for i, name in ipairs(names) do
    local chosen, number = name, seen[name] or 1
    while seen[name] and taken[chosen] do
      number = number + 1
      chosen = name .. number
    end
    unique[i], taken[chosen], seen[name] = chosen, true, number
  end
  return unique
end

---@param terms firn.Term[]
---@return firn.Model
local function from_terms(terms)
  local names, params, parts = {}, {}, {}
  for i, term in ipairs(terms) do
    names[i], parts[i] = term.name, { term = term, index = {} }
    for _, param in ipairs(term.params) do
      params[#params + 1] = param
      parts[i].index[param] = #params
    end
  end
  if #params > MOST_PARAMS then
    errors.raise("a model may have at most %d parameters, got %d", MOST_PARAMS, #params)
  end
  for i, name in ipairs(number_repeats(names)) do parts[i].name = name end
  local state = { name = table.concat(names, " + "), params = number_repeats(params), parts = parts }
  state.handle = Model.new(state)
  return state.handle
end

---@param left any
---@param right any
---@return firn.Model
local function add(left, right)
  local terms = {}
  for i = 1, 2 do
    local model = Model.kind((select(i, left, right)), "each side of a sum of models")
    for _, part in ipairs(model.parts) do terms[#terms + 1] = part.term end
  end
  return from_terms(terms)
end

---@param state firn.ModelState
---@param T number|number[]
---@param params firn.Params
---@param row? firn.Row
---@return number|number[]
local function predict(state, T, params, row)
  local given = require "firn.fitting.constraints".by_position(state,
    check.map(check.finite)(params, "the parameters"), "the parameters")
  for i, name in ipairs(state.params) do
    if not given[i] then errors.raise("the parameters lack a value for '%s'", name) end
  end
  local points = require "firn.fitting.points".at(state, T, row)
  local values = require "firn.fitting.curve".new(state, points):evaluate(given)
  return type(T) == "number" and values[1] or values
end

Model = object.class {
  name = "model",
  methods = { predict = predict },
  field = function(state, key)
    if key == "name" then return state.name end
    return key == "params" and table.move(state.params, 1, #state.params, 1, {}) or nil
  end,
  metamethods = {
    __add = add,
    __tostring = function(state)
      return ("model %s (%s)"):format(state.name, table.concat(state.params, ", "))
    end,
  },
}

---Runs a user's function over the points.
---@param value fun(T: number, p: firn.Params, row?: firn.Row): number
---@return fun(points: firn.Points, p: firn.Params): number[]
local function users_shape(value)
  return function(points, p)
    local values, T, rows = {}, points.T, points.rows or {}
    errors.callback("the model", function()
      for i = 1, #T do values[i] = value(T[i], p, rows[i]) end
    end)
    for i = 1, #T do
      if type(values[i]) ~= "number" then
        check.refuse(("the model's value at %s = %s"):format(points.vs, T[i]), "a number", values[i])
      end
    end
    return values
  end
end

---@class firn.ModelOptions
---@field params string[]
---@field value fun(T: number, p: firn.Params, row: firn.Row): number
---@field name? string
---@field start? firn.Params
---@field bounds? table<string, number[]>

---Makes a model from a function of one point.
---@param given firn.ModelOptions
---@return firn.Model
local function model(given)
  local constraints = require "firn.fitting.constraints"
  local options = check.options(given, {
    params = check.list(check.name, 1),
    value = check.callback,
    name = check.name,
    start = constraints.options.start,
    bounds = constraints.options.bounds,
  }, { "params", "value" })
  for i, name in ipairs(number_repeats(options.params)) do
    if name ~= options.params[i] then
      errors.raise("option 'params' names %s twice", errors.describe(options.params[i]))
    end
  end
  local signature = debug.getinfo(options.value, "u")
  local made = from_terms { {
    name = options.name or "custom",
    params = options.params,
    shape = users_shape(options.value),
    start = options.start,
    bounds = options.bounds,
    uses_rows = signature.nparams > 2 or signature.isvararg, -- rows are dear, so only on demand
  } }
  constraints.resolve(Model.state(made), options)
  return made
end

return { model = model, Model = Model, from_terms = from_terms }
