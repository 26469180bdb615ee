-- Dilutions: which sites are vacant, and how the patterns are averaged.
local axes = require "firn.physics.axes"
local check = require "firn.check"
local core = require "firn.core"
local errors = require "firn.errors"
local Lattice = require "firn.physics.lattice".Lattice
local limits = require "firn.physics.limits"
local methods = require "firn.physics.methods"
local new_request = require "firn.physics.request"

---@class firn.Dilution
---@field method string the name of its constructor
---@field x? number
---@field p_flip? number
---@field p_cut? number
---@field sigma_J? number
---@field weights? "binomial"|"gaussian"
---@field tolerance? number
---@field floor? number
---@field samples? integer
---@field seed? integer
---@field vacant? integer[]
---@field bonds? number[]
---@field sample fun(self: firn.Dilution, lattice: firn.Lattice, k: integer): firn.Dilution of `quenched`

---@class firn.ReplicaOptions
---@field x? number the chance that a site is vacant; a sweep may give it instead
---@field weights? "binomial"|"gaussian"

---@class firn.QuenchedOptions
---@field x? number the chance that a site is vacant; a sweep may give it instead
---@field p_flip? number the chance that a bond's sign is reversed; 0 by default
---@field p_cut? number the chance that a bond is removed; 0 by default
---@field sigma_J? number the standard deviation of a normal number added to each bond; 0 by default
---@field tolerance? number 1e-3 by default: each standard error ends at most tolerance * max(floor, |value|)
---@field floor? number 1 by default
---@field samples? integer in place of a tolerance
---@field seed? integer 1 by default

---@class firn.FixedOptions
---@field vacant? integer[] sites, as numbered by `lattice:edges()`; required without `bonds`
---@field bonds? number[] a value for each of `lattice:edges()`

local dilution = {
  none = methods.constructor "none",
  fixed = methods.constructor "fixed",
  replica = methods.constructor "replica",
  quenched = methods.constructor "quenched",
}

local Dilution = methods.classes.dilution

---One of the random lattices that a dilution averages over.
---@param state table
---@param given any a lattice
---@param k any
---@return firn.Dilution
local function sample(state, given, k)
  if not state.seed then errors.raise("':sample' needs the quenched dilution, but the dilution is %s", state.method) end
  local lattice = Lattice.kind(given, "the first argument of ':sample'")
  if lattice.level == math.huge then errors.raise "':sample' needs a finite level" end
  k = check.integer(1, math.maxinteger)(k, "the sample's number")
  if not (state.x or state.p_flip or state.p_cut or state.sigma_J) then
    errors.raise "':sample' needs a dilution that has option 'x'"
  end
  local p_flip, p_cut, sigma_J = state.p_flip or 0, state.p_cut or 0, state.sigma_J or 0
  if p_flip + p_cut + sigma_J > 0 then
    limits.require_size(lattice.cell, lattice.level, { name = "random bonds", most = { bonds = core.limits.rows } })
  end
  local pure = new_request({ method = "fixed" }, { lattice = lattice, T = axes.finite(0, "T") })
  local vacant, bonds = core.draw_sample(pure.description, {}, state.seed, k, state.x or 0, p_flip, p_cut, sigma_J)
  return Dilution.new { method = "fixed", vacant = vacant, bonds = bonds }
end

Dilution.add_method("sample", sample)

---Refuses a dilution that is an average.
---@param chosen? firn.Dilution none by default
---@param what string such as "steps"
---@return table state
local function one_lattice(chosen, what)
  local state = Dilution.state(chosen) or { method = "none" }
  if not methods.named[state.method].is_one_lattice then
    errors.raise("option 'dilution' must be %s, got %s: %s belong to one lattice",
      methods.choices(function(method) return method.is_one_lattice end), state.method, what)
  end
  return state
end

return { dilution = dilution, Dilution = Dilution, one_lattice = one_lattice }
