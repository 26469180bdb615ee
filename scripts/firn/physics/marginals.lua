-- firn.moments and firn.correlations: the means of one lattice's spins, and of their products.
local axes = require "firn.physics.axes"
local check = require "firn.check"
local core = require "firn.core"
local Dilution = require "firn.physics.dilution".Dilution
local errors = require "firn.errors"
local from_columns = require "firn.tables.table".from_columns
local Lattice = require "firn.physics.lattice".Lattice
local limits = require "firn.physics.limits"
local new_request = require "firn.physics.request"
local one_lattice = require "firn.physics.dilution".one_lattice
local progress = require "firn.progress"

---@class firn.MomentsOptions
---@field lattice firn.Lattice
---@field dilution? firn.Dilution none or fixed
---@field T number
---@field h? number 0 by default

---@class firn.CorrelationsOptions: firn.MomentsOptions
---@field from? integer a site: gives a row for each site, in place of each bond

local LABELS = {
  site = "site", degree = "bonds at the site", m = "moment m", distance = "distance in bonds", ss = "correlation ss",
}

---@param given any
---@param what "moments"|"correlations"
---@return firn.Table
local function tabulate(given, what)
  local kinds = { lattice = Lattice.kind, dilution = Dilution.accept, T = check.nonnegative, h = check.finite }
  if what == "correlations" then kinds.from = check.integer(1, math.maxinteger) end
  local options = check.options(given, kinds, { "lattice", "T" })
  local lattice, from, h = options.lattice, options.from, options.h or 0
  local dilution = one_lattice(options.dilution, what)
  limits.require_size(lattice.cell, lattice.level,
    { name = what, most = { bonds = limits.MOST_EDGES, sites = core.limits.pattern_sites } })
  if from and from > lattice.sites then
    errors.raise("option 'from' must be one of the lattice's sites, 1 to %d, got %d", lattice.sites, from)
  end
  local request = new_request(dilution, { lattice = lattice, T = axes.finite(options.T, "T"), h = axes.finite(h, "h") })
  local meta = request.meta
  meta.kernel, meta.per, meta.labels, meta.T, meta.h = core.kernel(), nil, {}, options.T + 0.0, h + 0.0
  local bar <close> = progress.start(what)
  local hooks = { progress = function(fraction) bar:update(fraction) end }
  local names = what == "moments" and { "site", "degree", "m" } or from and { "i", "j", "distance", "ss" }
    or { "i", "j", "ss" }
  for _, name in ipairs(names) do meta.labels[name] = LABELS[name] end
  return from_columns(names, { core[what](request.description, hooks, from) }, meta)
end

---@param given firn.MomentsOptions
---@return firn.Table
local function moments(given)
  return tabulate(given, "moments")
end

---@param given firn.CorrelationsOptions
---@return firn.Table
local function correlations(given)
  return tabulate(given, "correlations")
end

return { moments = moments, correlations = correlations }
