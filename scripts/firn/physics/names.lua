-- The names that users' own couplings and observables must stay clear of. The list never grows: a script's name wins
-- over one that a later release brings.
local errors = require "firn.errors"

local names = {}

---@type table<string, string>
local TAKEN = { T = "an axis", h = "an axis", x = "an axis", level = "an axis" }
for _, name in ipairs { "F", "E", "S", "Cv", "M", "chi", "DeltaF" } do
  TAKEN[name], TAKEN[name .. "_err"] = "a built-in observable", "a built-in observable's error"
end

local OPTIONS = { lattice = true, dilution = true, observables = true, per = true }

---@param name string
---@param role "coupling"|"observable"
function names.refuse_taken(name, role)
  local owner = TAKEN[name] or role == "coupling" and OPTIONS[name] and "an option of firn.sweep"
  if owner then errors.raise("the %s %s needs another name: that is %s", role, errors.describe(name), owner) end
end

return names
