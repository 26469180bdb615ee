-- Dilutions: which sites are vacant, and how the patterns are averaged.
local methods = require "firn.physics.methods"

---@class firn.Dilution
---@field method string the name of its constructor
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

local dilution = {
  none = methods.constructor "none",
  fixed = methods.constructor "fixed",
  replica = methods.constructor "replica",
  quenched = methods.constructor "quenched",
}

return { dilution = dilution, Dilution = methods.classes.dilution }
