-- firn.steps: the fields at which a ground state jumps.
local check = require "firn.check"
local core = require "firn.core"
local Dilution = require "firn.physics.dilution".Dilution
local errors = require "firn.errors"
local from_columns = require "firn.tables.table".from_columns
local Lattice = require "firn.physics.lattice".Lattice
local new_meta = require "firn.physics.meta"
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
  if dilution.method ~= "none" and dilution.method ~= "fixed" then
    errors.raise("option 'dilution' must be none or fixed, got %s: steps belong to one lattice", dilution.method)
  end
  local meta = new_meta(options.lattice, dilution, {})
  meta.labels = { h = meta.labels.h, M_below = "M below the step", M_above = "M above the step" }
  local request = new_request(options.lattice, dilution, {})
  local bar <close> = progress.start "steps"
  local columns = { core.steps(request.description, function(fraction) bar:update(fraction) end) }
  return from_columns({ "h", "M_below", "M_above" }, columns, meta)
end

return { steps = steps }
