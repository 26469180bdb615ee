-- The term ion:NAME=VALUE,... of firn fit --model, whose names are the options of firn.ion and firn.models.ion.
local errors = require "firn.errors"
local ions = require "firn.physics.ion"
local models = require "firn.models.catalogue".models
local suggest = require "firn.suggest"

local OF_MODEL = { direction = true, tolerance = true }
local NAMES = { "element", "J", "unit", "free", "direction", "tolerance", table.unpack(ions.TERMS) }

---A number, a fraction such as 7/2, or a vector such as 1:1:0. Anything else stays text.
---@param text string
---@param to_number fun(text: string): number?
---@return any
local function value_of(text, to_number)
  local above, below = text:match "^(.-)/(.*)$"
  if above and to_number(above) and to_number(below) then return to_number(above) / to_number(below) end
  local vector = {}
  for part in text:gmatch "[^:%s]+" do vector[#vector + 1] = to_number(part) or part end
  return vector[2] and vector or vector[1] or text
end

---@param text string
---@param to_number fun(text: string): number?
---@return firn.Model
return function(text, to_number)
  local of_ion, of_model, known = {}, { free = {} }, {}
  for _, name in ipairs(NAMES) do known[name] = true end
  for item in (text .. ","):gmatch "%s*(.-)%s*," do
    local name, value = item:match "^([^=]-)%s*=%s*(.*)$"
    if not name then
      errors.raise("an ion takes NAME=VALUE between commas, as in ion:J=7/2,free=D,free=g,direction=1:1:0; got %s",
        errors.describe(item))
    elseif not known[name] then
      errors.raise("unknown option %s of an ion; %s", errors.describe(name), suggest(name, NAMES))
    end
    local options = OF_MODEL[name] and of_model or of_ion
    if options[name] then errors.raise("the ion's %s is given twice", name) end
    if name == "free" then table.insert(of_model.free, value) else options[name] = value_of(value, to_number) end
  end
  local model, problem = errors.try(function()
    of_model.ion = ions.ion(of_ion)
    return models.ion(of_model)
  end)
  return model or error((problem:gsub("option ('[%w_]+')", "the ion's %1")), 0) -- they are not flags
end
