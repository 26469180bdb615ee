-- What is known of the parameters before a fit: starting values, fixed values, bounds and ties, and which
-- of them can swap.
local check = require "firn.check"
local errors = require "firn.errors"
local suggest = require "firn.suggest"

local constraints = {}

---@class firn.Constraints by position in the model; a fixed parameter has equal bounds
---@field start table<integer, number> only those that were given
---@field lower number[]
---@field upper number[]
---@field tied table<integer, fun(p: firn.Params): number>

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

---Accepts `{ low, high }` or a list of them, and gives a list.
---@type firn.Kind
function constraints.intervals(value, what)
  if check.length(value, what) > 0 and not check.is_plain_table(check.item(value, 1, what)) then
    return { constraints.interval(value, what) }
  end
  return check.list(constraints.interval)(value, what)
end

---The same, but not an empty list, which would select nothing.
---@type firn.Kind
function constraints.ranges(value, what)
  local ranges = constraints.intervals(value, what)
  return ranges[1] and ranges or constraints.interval(value, what)
end

local formula_kind = check.kind("a formula or a function", function(value)
  return type(value) == "string" or type(value) == "function"
end)

constraints.options = {
  start = check.map(check.finite),
  fixed = check.map(check.finite),
  bounds = check.map(constraints.interval),
  tied = check.map(formula_kind),
  positive = check.boolean,
}

---A formula or a user's function of the parameters, as a function that gives a number or raises.
---@param model firn.ModelState
---@param given any
---@param what string
---@return fun(p: firn.Params): number
function constraints.function_of(model, given, what)
  if type(formula_kind(given, what)) == "string" then
    return require "firn.fitting.formula".of_parameters(given, model.params, what)
  end
  return function(p)
    local value = errors.callback(what, given, p)
    if type(value) ~= "number" then check.refuse("the value of " .. what, "a number", value) end
    return value + 0.0
  end
end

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

---The fit's bounds or else the term's, within those outside which the term has no meaning.
---@param term firn.Term
---@param param string the term's own name for it
---@param name string the model's
---@param given? number[]
---@param positive? boolean
---@return number[]
local function bounds_of(term, param, name, given, positive)
  local low, high = table.unpack(term.domain and term.domain[param] or UNBOUNDED)
  for _, amplitude in ipairs(positive and term.amplitudes or {}) do
    if amplitude == param then low = math.max(low, 0.0) end
  end
  given = given or term.bounds and term.bounds[param] or UNBOUNDED
  if given[1] > high or given[2] < low then
    errors.raise("the bounds of '%s' must overlap { %s, %s }, got { %s, %s }", name, low, high, given[1], given[2])
  end
  return { math.max(low, given[1]), math.min(high, given[2]) }
end

---@param value? number
---@param bounds number[]
---@param what string
local function check_within(value, bounds, what)
  if value and (value < bounds[1] or value > bounds[2]) then
    check.refuse(what, ("within its bounds { %s, %s }"):format(bounds[1], bounds[2]), value)
  end
end

---Checks a term's own starting values and bounds.
---@param model firn.ModelState of that term alone
---@param term firn.Term
function constraints.check_defaults(model, term)
  local start = constraints.by_position(model, term.start, "option 'start'")
  constraints.by_position(model, term.bounds, "option 'bounds'")
  for i, name in ipairs(model.params) do
    check_within(start[i], bounds_of(term, name, name), ("the starting value of '%s'"):format(name))
  end
end

---Sets the tied parameters from the others. A tie may read another, which is then worked out first.
---@param model firn.ModelState
---@param tied table<integer, fun(p: firn.Params): number>
---@param values number[] changed in place
---@return number[] values
function constraints.tie(model, tied, values)
  if not next(tied) then return values end
  local p, waiting, begun = {}, {}, {}
  for position, name in ipairs(model.params) do
    if tied[position] then waiting[name] = position else p[name] = values[position] end
  end
  setmetatable(p, { __index = function(_, name)
    local position = waiting[name]
    if not position then return nil end
    if begun[name] then errors.raise("'%s' is tied to itself, directly or through another tie", name) end
    begun[name] = true
    p[name] = tied[position](p)
    return p[name]
  end })
  for position, name in ipairs(model.params) do
    if tied[position] then values[position] = p[name] end
  end
  return values
end

---@param model firn.ModelState
---@param options table
---@return table<integer, fun(p: firn.Params): number>
local function ties_of(model, options)
  local tied, formulas, ones = {}, {}, {}
  for _, name in ipairs(check.sorted_keys(options.tied or {})) do
    local position, given = constraints.position(model, name, "option 'tied'"), options.tied[name]
    for _, option in ipairs { "fixed", "bounds" } do
      if (options[option] or {})[name] then
        errors.raise("'%s' is tied, so it cannot be in option '%s'", name, option)
      end
    end
    tied[position] = constraints.function_of(model, given, ("the tie of '%s'"):format(name))
    formulas[position] = type(given) == "string" and tied[position] or nil
  end
  for position = 1, #model.params do ones[position] = 1.0 end
  constraints.tie(model, formulas, ones) -- finds a circle before any data are read
  return tied
end

---Joins a fit's options with its model's own values.
---@param model firn.ModelState
---@param options table with those of `constraints.options`
---@return firn.Constraints
function constraints.resolve(model, options)
  local start = constraints.by_position(model, options.start, "option 'start'")
  local fixed = constraints.by_position(model, options.fixed, "option 'fixed'")
  local given_bounds = constraints.by_position(model, options.bounds, "option 'bounds'")
  local known, amplitudes = { start = {}, lower = {}, upper = {}, tied = ties_of(model, options) }, 0
  for _, part in ipairs(model.parts) do
    local term = part.term
    amplitudes = amplitudes + #term.amplitudes
    for _, param in ipairs(term.params) do
      local i, own = part.index[param], term.start and term.start[param]
      local name = model.params[i]
      local bounds = bounds_of(term, param, name, given_bounds[i], options.positive)
      if term.held and term.held[param] and not fixed[i] then
        if start[i] or known.tied[i] or not own then
          errors.raise("'%s' cannot be fitted: %s; give its value in option 'fixed'", name, term.held[param])
        end
        fixed[i] = own
      end
      check_within(fixed[i] or start[i], bounds,
        ("the %s value of '%s'"):format(fixed[i] and "fixed" or "starting", name))
      known.lower[i], known.upper[i] = fixed[i] or bounds[1], fixed[i] or bounds[2]
      local value = known.lower[i] == known.upper[i] and known.lower[i] or start[i] or own
      known.start[i] = value and not known.tied[i] and constraints.clamp(known, i, value) or nil
    end
  end
  if options.positive and amplitudes == 0 then
    errors.raise "option 'positive' needs a model with amplitudes; firn.model's option 'amplitudes' names them"
  end
  return known
end

---@alias firn.Block integer[] positions that move together; the last decides the order

---A term's parameters, with the first that is no amplitude put last.
---@param part firn.Part
---@return firn.Block
local function block_of(part)
  local block, is_amplitude, key = {}, {}, nil
  for _, name in ipairs(part.term.amplitudes) do is_amplitude[name] = true end
  for _, name in ipairs(part.term.params) do
    if key or is_amplitude[name] then block[#block + 1] = part.index[name] else key = part.index[name] end
  end
  block[#block + 1] = key
  return block
end

---@param model firn.ModelState
---@return firn.Block[][] families sets of blocks that can swap without changing the curve
local function families_of(model)
  local families, by_term = {}, {}
  for _, part in ipairs(model.parts) do
    local term = part.term
    for _, names in ipairs(term.interchangeable or {}) do
      families[#families + 1] = {}
      for i, name in ipairs(names) do families[#families][i] = { part.index[name] } end
    end
    if term.guesses then
      if not by_term[term] then
        by_term[term] = {}
        families[#families + 1] = by_term[term]
      end
      table.insert(by_term[term], block_of(part))
    end
  end
  return families
end

---Blocks can swap only if the user has said nothing that tells them apart.
---@param family firn.Block[]
---@param known firn.Constraints
---@return boolean
local function is_interchangeable(family, known)
  for _, block in ipairs(family) do
    for i, position in ipairs(block) do
      local first = family[1][i]
      if known.start[position] or known.lower[position] ~= known.lower[first]
        or known.upper[position] ~= known.upper[first] then
        return false
      end
    end
  end
  return #family > 1
end

---@param model firn.ModelState
---@param known firn.Constraints
---@param values number[]
---@return boolean
local function ties_hold(model, known, values)
  if not next(known.tied) then return true end
  local tied = constraints.tie(model, known.tied, table.move(values, 1, #values, 1, {}))
  for position in pairs(known.tied) do
    local holds = math.abs(tied[position] - values[position]) <= 1e-9 * math.abs(values[position])
    if not holds then return false end
  end
  return true
end

---Against label switching: a function that puts like terms in the order of rising gaps, in place, as far as the
---ties allow.
---@param model firn.ModelState
---@param known firn.Constraints
---@return fun(values: number[]): boolean changed
function constraints.sorter(model, known)
  local families = {}
  for _, family in ipairs(families_of(model)) do
    if is_interchangeable(family, known) then families[#families + 1] = family end
  end
  ---@param values number[]
  ---@param left firn.Block
  ---@param right firn.Block
  local function swap(values, left, right)
    for k = 1, #left do values[left[k]], values[right[k]] = values[right[k]], values[left[k]] end
  end
  return function(values)
    local changed = false
    for _, family in ipairs(families) do
      for first, left in ipairs(family) do
        for _, right in ipairs { table.unpack(family, first + 1) } do
          if values[left[#left]] > values[right[#right]] then
            swap(values, left, right)
            if ties_hold(model, known, values) then changed = true else swap(values, left, right) end
          end
        end
      end
    end
    return changed
  end
end

return constraints
