-- firn.steps: the fields at which a ground state jumps.
local check = require "firn.check"
local core = require "firn.core"
local Dilution = require "firn.physics.dilution".Dilution
local errors = require "firn.errors"
local from_columns = require "firn.tables.table".from_columns
local Lattice = require "firn.physics.lattice".Lattice
local methods = require "firn.physics.methods"
local new_request = require "firn.physics.request"
local progress = require "firn.progress"

---@class firn.StepsOptions
---@field lattice firn.Lattice
---@field dilution? firn.Dilution none or fixed

---@param given firn.StepsOptions
---@return firn.Table
local function steps(given)
  local options = check.options(given, { lattice = Lattice.kind, dilution = Dilution.kind }, { "lattice" })
  local dilution = options.dilution or { method = "none" }
  if not methods.named[dilution.method].is_one_lattice then
    errors.raise("option 'dilution' must be %s, got %s: steps belong to one lattice",
      methods.choices(function(method) return method.is_one_lattice end), dilution.method)
  end
  local request = new_request(dilution, { lattice = options.lattice, T = core.column_new({ 0.0 }, 1) })
  local meta = request.meta
  meta.labels = { h = meta.labels.h, M_below = "M below the step", M_above = "M above the step" }
  local bar <close> = progress.start "steps"
  local columns = { core.steps(request.description, { progress = function(fraction) bar:update(fraction) end }) }
  return from_columns({ "h", "M_below", "M_above" }, columns, meta)
end

return { steps = steps }
