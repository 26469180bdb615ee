-- Checks a user's cell.
local check = require "firn.check"
local core = require "firn.core"
local counted = require "firn.counted"
local errors = require "firn.errors"
local limits = require "firn.physics.limits"
local names = require "firn.physics.names"
local suggest = require "firn.suggest"

---@class firn.CellShape
---@field sites integer 1 and 2 are the terminals
---@field copies integer[][] each { p, q }, with the copy's first terminal on p
---@field bonds (integer|string)[][] each { p, q, the coupling's name }

---@param value any
---@param what string
---@param sites integer
---@param form string[] what the members are
---@return any[]
local function link(value, what, sites, form)
  local length = check.length(value, what)
  if length ~= #form then
    errors.raise("%s must be { %s }, but has %s", what, table.concat(form, ", "), counted(length, "item"))
  end
  local members = {}
  for i, member in ipairs(form) do
    local kind = member == "site" and check.integer(1, sites) or check.string
    members[i] = kind(check.item(value, i, what), ("%s %s of %s"):format(i <= 2 and "each" or "the", member, what))
  end
  if members[1] == members[2] then errors.raise("%s joins site %d to itself", what, members[1]) end
  return members
end

---@param list any
---@param option "copies"|"bonds"
---@param most integer
---@param read fun(value: any, what: string): any[]
---@return any[][]
local function links(list, option, most, read)
  local what, items = ("option '%s'"):format(option), {}
  local count = check.length(list, what)
  limits.require_count(count, most, option .. " in a cell")
  for i = 1, count do items[i] = read(check.item(list, i, what), ("item %d of %s"):format(i, what)) end
  return items
end

---@param sites integer
---@param copies any
---@param bonds any
---@param couplings table<string, number>
---@return firn.CellShape
return function(sites, copies, bonds, couplings)
  limits.require_count(sites - 2, core.limits.inner_sites, "inner sites in a cell (option 'sites' less 2)")
  local known = check.sorted_keys(couplings)
  limits.require_count(#known, core.limits.couplings, "couplings")
  for _, name in ipairs(known) do names.refuse_taken(check.name(name, "a coupling's name"), "coupling") end
  local cell = { sites = sites }
  cell.copies = links(copies, "copies", core.limits.copies, function(value, what)
    return link(value, what, sites, { "site", "site" })
  end)
  if #cell.copies == 0 then errors.raise "option 'copies' is empty: a cell needs at least one copy" end
  cell.bonds = links(bonds, "bonds", core.limits.cell_bonds, function(value, what)
    local bond = link(value, what, sites, { "site", "site", "coupling" })
    if not couplings[bond[3]] then
      errors.raise("%s has the unknown coupling %s; %s", what, errors.describe(bond[3]), suggest(bond[3], known))
    end
    return bond
  end)
  return cell
end
