-- firn.models: the built-in models of heat capacity.
local backgrounds = require "firn.models.backgrounds"
local from_terms = require "firn.fitting.model".from_terms
local schottky = require "firn.models.schottky"

local models = {}

for _, terms in ipairs { schottky, backgrounds } do
  for _, term in ipairs(terms) do models[term.name] = from_terms { term } end
end

---A system of several levels.
---@param options firn.LevelsOptions
---@return firn.Model
function models.levels(options)
  return from_terms { require "firn.models.levels"(options) }
end

---The heat capacity of a lattice, with its coupling and its dilution as parameters.
---@param options firn.LatticeModelOptions
---@return firn.Model
function models.lattice(options)
  return from_terms { require "firn.models.lattice"(options) }
end

return { models = models }
