-- Observables: the seven that the engine computes, and users' own, which are functions of those.
local check = require "firn.check"
local errors = require "firn.errors"
local names = require "firn.physics.names"
local object = require "firn.object"
local suggest = require "firn.suggest"

---@class firn.Observable
---@field name string of its column
---@field label string for a plot's axis

---@class firn.ObservableState: firn.Observable
---@field index? integer a built-in one's place in the engine's order
---@field value? fun(p: table<string, number>): number a user's

---@class firn.ObservableOptions
---@field name string of its column
---@field label? string for a plot's axis; the name by default
---@field value fun(p: table<string, number>): number gets the axes and the seven built-in observables

local MEANINGS = {
  F = "free energy", E = "energy", S = "entropy", Cv = "heat capacity", M = "magnetisation", chi = "susceptibility",
  DeltaF = "fluctuation",
}
local SYMBOLS = { chi = "χ", DeltaF = "ΔF" }

local Observable = object.class {
  name = "observable",
  field = function(state, key) return (key == "name" or key == "label") and state[key] or nil end,
  metamethods = {
    __tostring = function(state)
      return "observable " .. state.name .. (state.label ~= state.name and " (" .. state.label .. ")" or "")
    end,
  },
}

local observables = {}
for index, name in ipairs(names.OBSERVABLES) do
  observables[name] = Observable.new { name = name, label = MEANINGS[name] .. " " .. (SYMBOLS[name] or name),
    index = index }
end

---@param given firn.ObservableOptions
---@return firn.Observable
local function observable(given)
  local state = check.options(given, { name = check.name, label = check.string, value = check.callback },
    { "name", "value" })
  names.refuse_taken(state.name, "observable")
  state.label = state.label or state.name
  return Observable.new(state)
end

---@type firn.Kind
local function one(value, what)
  if type(value) == "string" and not observables[value] then
    errors.raise("unknown observable %s; %s", errors.describe(value), suggest(value, names.OBSERVABLES))
  end
  return Observable.state(observables[value] or value) or check.refuse(what, "an observable or its name", value)
end

---The kind of a sweep's option `observables`, which gives a list of firn.ObservableState.
---@type firn.Kind
local function list(value, what)
  return check.is_plain_table(value) and check.list(one, 1)(value, what) or { one(value, what) }
end

return { observable = observable, observables = observables, list = list }
