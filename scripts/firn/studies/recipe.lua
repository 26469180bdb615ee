-- firn.recipe: a study's parameters, and the function that carries it out.
local check = require "firn.check"
local object = require "firn.object"
local parameters = require "firn.studies.parameters"

---@class firn.RecipeOptions
---@field description? string
---@field params? table<string, firn.Parameter> the defaults
---@field run fun(p: table<string, any>, study: firn.Study)

local OPTIONS = { description = check.string, params = parameters.kind, run = check.callback }

local Recipe = object.class {
  name = "recipe",
  field = function(state, key)
    if key == "params" then return parameters.kind(state.params, "the parameters") end
    return key == "description" and state.description or nil
  end,
  metamethods = {
    __tostring = function(state)
      return ("recipe%s\n%s"):format(state.description and ": " .. state.description or "",
        parameters.listing(state.params))
    end,
  },
}

---Makes a recipe, for its file to return to `firn run`.
---@param given firn.RecipeOptions
---@return firn.Recipe
local function recipe(given)
  local options = check.options(given, OPTIONS, { "run" })
  options.params = options.params or {}
  return Recipe.new(options)
end

return { recipe = recipe, Recipe = Recipe }
