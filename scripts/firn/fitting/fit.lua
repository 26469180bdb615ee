-- firn.fit, and the object that it returns.
local check = require "firn.check"
local column = require "firn.tables.column"
local constraints = require "firn.fitting.constraints"
local counted = require "firn.counted"
local curve = require "firn.fitting.curve"
local errors = require "firn.errors"
local find_start = require "firn.fitting.start"
local Model = require "firn.fitting.model".Model
local object = require "firn.object"
local points = require "firn.fitting.points"
local solution = require "firn.fitting.solution"
local tables = require "firn.tables.table"

---@class firn.FitOptions
---@field data firn.Table
---@field y string
---@field vs string
---@field model firn.Model
---@field start? firn.Params
---@field fixed? firn.Params
---@field bounds? table<string, number[]>
---@field sigma? string|number
---@field range? number[]
---@field scale_errors? boolean

---@class firn.FitState
---@field options table the user's, checked
---@field model firn.ModelState
---@field data firn.TableState
---@field solution firn.Solution
---@field set firn.Points
---@field slots integer[] position in the model -> position in the solution
---@field values number[] in the model's order, like `errors` and `states`
---@field errors number[]
---@field states string[]
---@field group? firn.Cell

---@class firn.Fit
---@field params firn.Params
---@field errors firn.Params
---@field covariance table<string, firn.Params>
---@field correlation table<string, firn.Params>
---@field chi2 number
---@field reduced_chi2 number
---@field aic number
---@field dof integer
---@field points integer
---@field converged boolean
---@field message string
---@field warnings string[]
---@field predict fun(self: firn.Fit, T: number|number[], row?: firn.Row): any
---@field components fun(self: firn.Fit, T: number[], row?: firn.Row): { name: string, values: number[] }[]
---@field residuals fun(self: firn.Fit): firn.Table
---@field interval fun(self: firn.Fit, name: string, confidence?: number): number, number

local ONE_SIGMA = 0.6826894921370859

local OPTIONS = {
  data = tables.Table.kind,
  y = check.name,
  vs = check.name,
  model = Model.kind,
  start = constraints.options.start,
  fixed = constraints.options.fixed,
  bounds = constraints.options.bounds,
  sigma = check.kind("a column's name, or a finite number above 0", function(value)
    return type(value) == "string" or check.is_finite(value) and value > 0
  end),
  range = constraints.interval,
  scale_errors = check.boolean,
}

---The points of a prediction. Cells that are the same in every fitted row need not be given.
---@param state firn.FitState
---@param T any
---@param row any
---@return firn.Curve
local function curve_at(state, T, row)
  local rows, constant = state.set.rows or {}, {}
  for name, cell in pairs(rows[1] or {}) do constant[name] = cell end
  for _, other in ipairs(rows) do
    for name, cell in pairs(constant) do
      if other[name] ~= cell then constant[name] = nil end
    end
  end
  return curve.new(state.model, points.at(state.model, T, row, constant, state.options.vs))
end

local methods = {}

---@param state firn.FitState
---@param T number|number[]
---@param row? firn.Row
---@return number|number[]
function methods.predict(state, T, row)
  local values = curve_at(state, T, row):evaluate(state.values)
  return type(T) == "number" and values[1] or values
end

---@param state firn.FitState
---@param T number[]
---@param row? firn.Row
---@return { name: string, values: number[] }[]
function methods.components(state, T, row)
  local at, components = curve_at(state, T, row), {}
  for i, part in ipairs(state.model.parts) do
    components[i] = { name = part.name, values = at:evaluate(state.values, { part }) }
  end
  return components
end

---@param state firn.FitState
---@return firn.Table
function methods.residuals(state)
  local set = state.set
  local residuals, normalised = curve.new(state.model, set):evaluate(state.values), {}
  for i, predicted in ipairs(residuals) do
    residuals[i] = set.y[i] - predicted
    normalised[i] = set.sigma and residuals[i] / set.sigma[i]
  end
  return tables.from_columns({ set.vs, "residual", set.sigma and "normalised" },
    { column.new(set.T), column.new(residuals), set.sigma and column.new(normalised) })
end

local confidence_kind = check.kind("a number between 0 and 1, such as 0.95", function(value)
  return type(value) == "number" and value > 0 and value < 1
end)

---@param state firn.FitState
---@param name string
---@param confidence? number
---@return number low
---@return number high
function methods.interval(state, name, confidence)
  local position = constraints.position(state.model, check.string(name, "the parameter's name"), "the model")
  confidence = confidence == nil and ONE_SIGMA or confidence_kind(confidence, "the confidence")
  if state.solution.status ~= "converged" then errors.raise "a fit that did not converge has no intervals" end
  return solution.interval(state.solution, state.slots[position], confidence)
end

local Fit = object.class {
  name = "fit",
  methods = methods,
  field = function(state, key)
    local getter = require "firn.fitting.fields"[key]
    return getter and getter(state)
  end,
  metamethods = { __tostring = function(state) return require "firn.fitting.report"(state) end },
}

---Checks the options of a fit.
---@param given any
---@param more? table<string, firn.Kind> further options
---@return table options
---@return firn.Constraints
local function read_options(given, more)
  local kinds = more or {}
  for name, kind in pairs(OPTIONS) do kinds[name] = kind end
  local options = check.options(given, kinds, { "data", "y", "vs", "model" })
  if options.scale_errors == nil then options.scale_errors = options.sigma == nil end
  return options, constraints.resolve(options.model, options)
end

---@param count integer points
---@param free integer parameters
---@param options table
---@param where string such as " for B = 3"
local function require_points(count, free, options, where)
  if count >= math.max(free, 1) then return end
  local range = options.range and (" from %s = %g to %g"):format(options.vs, table.unpack(options.range))
    or ""
  errors.raise("fewer points than parameters%s: %s%s, and %s", where, counted(count, "usable point"), range,
    counted(free, "free parameter"))
end

---The fit of one of a solution's sets of points.
---@param options table
---@param found firn.Solution
---@param set integer
---@param data firn.TableState
---@param group? firn.Cell
---@return firn.Fit
local function new_fit(options, found, set, data, group)
  local problem = found.problem
  return Fit.new {
    options = options, model = options.model, data = data, group = group,
    solution = found, set = problem.sets[set], slots = problem.slots[set],
    values = solution.pick(problem, set, found.values),
    errors = solution.pick(problem, set, found.errors),
    states = solution.pick(problem, set, found.states),
  }
end

---@param options table
---@param known firn.Constraints
---@param set firn.Points
---@param where string names the set in a message
---@return firn.Solution
local function solve_alone(options, known, set, where)
  local problem = solution.pose(options.model, { set }, known, {}, options.scale_errors)
  require_points(#set.T, problem.free, options, where)
  return solution.solve(problem, { find_start(options.model, set, known) })
end

---Fits a model to two columns of a table, by least squares.
---@param given firn.FitOptions
---@return firn.Fit
local function fit(given)
  local options, known = read_options(given)
  local set = points.select(options.model, options.data, options)
  return new_fit(options, solve_alone(options, known, set, ""), 1, options.data)
end

return { fit = fit, Fit = Fit, read_options = read_options, require_points = require_points,
  solve_alone = solve_alone, new_fit = new_fit }
