-- Models: sums of terms, each a curve with named parameters. Every term is made by firn.model.
local check = require "firn.check"
local constraints = require "firn.fitting.constraints"
local curve = require "firn.fitting.curve"
local errors = require "firn.errors"
local object = require "firn.object"
local points = require "firn.fitting.points"
local suggest = require "firn.suggest"

---@alias firn.Params table<string, number>
---@alias firn.Guesses table<string, number[]>|firn.Params[] values for each parameter, or whole sets
---@alias firn.ParameterUnit "C"|"C/K"|"C/K³"|"C/K⁵"|"C·K²"|"K"|"gap"|"μ_B"|firn.IonUnit C is the data's unit
---@alias firn.IonUnit "meV"|"cm-1"|"T"|"T/μ_B"
---@alias firn.CurveFunction fun(Ts: number[], p: firn.Params, rows: firn.Row[]): number[]

---@class firn.ModelOptions
---@field params string[]
---@field value? fun(T: number, p: firn.Params, row: firn.Row): number
---@field curve? firn.CurveFunction in place of `value`
---@field rough? firn.CurveFunction a cheap likeness of the curve, for the search for starting values
---@field replicates? firn.CurveFunction[] a sampled curve from other random numbers, for its sampling error
---@field name? string
---@field amplitudes? string[] the parameters that enter linearly
---@field guesses? fun(Ts: number[], rows: firn.Row[]): firn.Guesses values to try for the others
---@field start? firn.Params
---@field bounds? table<string, number[]>
---@field domain? table<string, number[]> bounds that a fit cannot widen
---@field held? table<string, string> parameters that stay at their start, and why
---@field columns? string[] what the model reads from the rows
---@field interchangeable? string[][] sets of parameters that can swap values without changing the curve
---@field units? table<string, firn.ParameterUnit> they make the model a heat capacity
---@field peak? fun(p: firn.Params, row: firn.Row): number the temperature of a Schottky peak

---@class firn.Term: firn.ModelOptions
---@field name string
---@field amplitudes string[]
---@field evaluate fun(points: firn.Points, p: firn.Params, variant?: firn.Variant): number[]
---@field uses_rows boolean
---@field is_formula? boolean
---@field ignores_T? boolean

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
  local given = constraints.by_position(state, check.map(check.finite)(params, "the parameters"), "the parameters")
  for i, name in ipairs(state.params) do
    if not given[i] then errors.raise("the parameters lack a value for '%s'", name) end
  end
  local values = curve.new(state, points.at(state, T, row)):evaluate(given)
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

---@param whole? function of all points
---@param value function of one, if there is no other
---@param Ts number[]
---@param p firn.Params
---@param rows? firn.Row[]
---@return any values
local function call(whole, value, Ts, p, rows)
  if whole then return whole(table.move(Ts, 1, #Ts, 1, {}), p, rows) end
  local values = {}
  for i = 1, #Ts do values[i] = value(Ts[i], p, rows and rows[i]) end
  return values
end

---Runs the model's function over the points.
---@param options firn.ModelOptions
---@return fun(set: firn.Points, p: firn.Params, variant?: firn.Variant): number[]
local function evaluator(options)
  local variants = { rough = options.rough }
  for k, replicate in ipairs(options.replicates or {}) do variants[k] = replicate end
  return function(set, p, variant)
    local whole = variants[variant] or options.curve
    local values = errors.callback("the model", call, whole, options.value, set.temperatures or set.T, p, set.rows)
    if whole then
      local list, count = values, check.length(values, "the model's curve")
      if count ~= #set.T then errors.raise("the model's curve must hold %d values, got %d", #set.T, count) end
      values = {}
      for i = 1, count do values[i] = check.item(list, i, "the model's curve") end
    end
    for i = 1, #set.T do
      if type(values[i]) ~= "number" then
        check.refuse(("the model's value at %s = %s"):format(set.vs, set.T[i]), "a number", values[i])
      end
    end
    return values
  end
end

local names_kind = check.list(check.name)

local OPTIONS = {
  params = check.list(check.name, 1),
  value = check.callback,
  curve = check.callback,
  rough = check.callback,
  replicates = check.list(check.callback, 1),
  name = check.name,
  amplitudes = names_kind,
  guesses = check.callback,
  start = constraints.options.start,
  bounds = constraints.options.bounds,
  domain = constraints.options.bounds,
  held = check.map(check.name),
  columns = names_kind,
  interchangeable = check.list(names_kind),
  units = check.map(check.one_of { "C", "C/K", "C/K³", "C/K⁵", "C·K²", "K", "gap", "μ_B",
    "meV", "cm-1", "T", "T/μ_B" }),
  peak = check.callback,
}

---@param names string[]
---@param option string
---@param params string[]
local function check_names(names, option, params)
  local known = {}
  for _, name in ipairs(params) do known[name] = true end
  for i, name in ipairs(number_repeats(names)) do
    if name ~= names[i] then errors.raise("option '%s' names %s twice", option, errors.describe(names[i])) end
    if not known[name] then
      errors.raise("unknown parameter %s in option '%s'; %s", errors.describe(name), option, suggest(name, params))
    end
  end
end

---@param text string
---@return table options
---@return boolean ignores_T
local function formula_options(text)
  local formula = require "firn.fitting.formula".of_curve(text)
  if not formula.params[1] then errors.raise("the formula %s has no parameter to fit", errors.describe(text)) end
  return {
    name = (text:gsub("%s+", " "):match "^ ?(.-) ?$"), params = formula.params, amplitudes = formula.amplitudes,
    columns = formula.uses.B and { "B" } or nil,
    value = formula.uses.B and formula.value or function(T, p) return formula.value(T, p) end,
  }, not formula.uses.T
end

---Makes a model from a formula, or from a function.
---@param given firn.ModelOptions|string
---@return firn.Model
local function model(given)
  local is_formula, ignores_T = type(given) == "string", false
  if is_formula then given, ignores_T = formula_options(given) end
  local term = check.options(given, OPTIONS, { "params" })
  if term.value and term.curve then errors.raise "options 'value' and 'curve' exclude each other" end
  local signature = debug.getinfo(term.value or term.curve or errors.raise "option 'value' is required", "u")
  term.name, term.amplitudes = term.name or "custom", term.amplitudes or {}
  term.evaluate, term.is_formula, term.ignores_T = evaluator(term), is_formula, ignores_T
  term.uses_rows = signature.nparams > 2 or signature.isvararg -- rows are dear, so only on demand
  for _, option in ipairs { "params", "amplitudes" } do check_names(term[option], option, term.params) end
  for _, option in ipairs { "domain", "held", "units" } do
    check_names(check.sorted_keys(term[option] or {}), option, term.params)
  end
  for _, names in ipairs(term.interchangeable or {}) do check_names(names, "interchangeable", term.params) end
  local made = from_terms { term }
  constraints.check_defaults(Model.state(made), term)
  return made
end

return { model = model, Model = Model }
