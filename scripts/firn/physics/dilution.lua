-- Dilutions: which sites are vacant, and how the patterns are averaged.
local axes = require "firn.physics.axes"
local check = require "firn.check"
local core = require "firn.core"
local errors = require "firn.errors"
local object = require "firn.object"

---@class firn.Dilution
---@field method "none"|"fixed"|"replica"|"quenched"
---@field x? number
---@field weights? "binomial"|"gaussian"
---@field tolerance? number
---@field floor? number
---@field samples? integer
---@field seed? integer
---@field vacant? integer[]

---@class firn.ReplicaOptions
---@field x? number the chance that a site is vacant; a sweep may give it instead
---@field weights? "binomial"|"gaussian"

---@class firn.QuenchedOptions
---@field x? number the chance that a site is vacant; a sweep may give it instead
---@field tolerance? number 1e-3 by default: each standard error ends at most tolerance * max(floor, |value|)
---@field floor? number 1 by default
---@field samples? integer in place of a tolerance
---@field seed? integer 1 by default

---@class firn.FixedOptions
---@field vacant integer[] sites, as numbered by `lattice:edges()`

local SETTINGS = { "x", "weights", "tolerance", "floor", "samples", "seed" }
local MOST_SITES_SHOWN = 12

---@param vacant firn.Column
---@return string
local function describe_vacancies(vacant)
  if #vacant == 0 then return "fixed, no vacant site" end
  local shown = table.concat(table.move(vacant, 1, math.min(#vacant, MOST_SITES_SHOWN), 1, {}), " ")
  local rest = #vacant > MOST_SITES_SHOWN and (" and %d more"):format(#vacant - MOST_SITES_SHOWN) or ""
  return ("fixed, vacant site%s %s%s"):format(#vacant == 1 and "" or "s", shown, rest)
end

---The dilution in words.
---@param state table
---@param x? firn.Column a sweep's, which takes the place of the dilution's own
---@return string
local function describe(state, x)
  if state.method == "none" then return "none, no vacancies" end
  if state.method == "fixed" then return describe_vacancies(state.vacant) end
  local parts = { state.method }
  for _, name in ipairs(SETTINGS) do
    local value = state[name]
    if name == "x" and x then value = #x == 1 and x[1] or nil end
    if value then
      parts[#parts + 1] = ("%s = %s"):format(name, math.type(value) == "float" and core.number_text(value) or value)
    end
  end
  return table.concat(parts, ", ")
end

local Dilution = object.class {
  name = "dilution",
  field = function(state, key)
    if key == "vacant" and state.vacant then return table.move(state.vacant, 1, #state.vacant, 1, {}) end
    return state[key]
  end,
  metamethods = { __tostring = function(state) return "dilution " .. describe(state) end },
}

local dilution = {}

---@param given? table
---@return firn.Dilution
function dilution.none(given)
  check.options(given, {})
  return Dilution.new { method = "none" }
end

---@param given? firn.ReplicaOptions
---@return firn.Dilution
function dilution.replica(given)
  local state = check.options(given, { x = check.fraction, weights = check.one_of { "binomial", "gaussian" } })
  state.method, state.weights = "replica", state.weights or "binomial"
  return Dilution.new(state)
end

---@param given? firn.QuenchedOptions
---@return firn.Dilution
function dilution.quenched(given)
  local state = check.options(given, {
    x = check.fraction, tolerance = check.positive, floor = check.nonnegative,
    samples = check.integer(2, 1 << 53), seed = check.integer(math.mininteger, math.maxinteger),
  })
  if state.samples and (state.tolerance or state.floor) then
    errors.raise("give option 'samples' or option '%s', not both", state.tolerance and "tolerance" or "floor")
  end
  if not state.samples then state.tolerance, state.floor = state.tolerance or 1e-3, state.floor or 1 end
  state.method, state.seed = "quenched", state.seed or 1
  return Dilution.new(state)
end

---@type firn.Kind
local function site_list(value, what)
  if check.length(value, what) == 0 then return core.column_new({}, 0) end
  return axes.whole(1, core.limits.pattern_sites)(value, what)
end

---@param given firn.FixedOptions
---@return firn.Dilution
function dilution.fixed(given)
  local state = check.options(given, { vacant = site_list }, { "vacant" })
  state.method = "fixed"
  return Dilution.new(state)
end

return { dilution = dilution, Dilution = Dilution, describe = describe }
