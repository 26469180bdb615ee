-- firn.steps: the fields, or the values of a coupling, at which a ground state jumps.
local axes = require "firn.physics.axes"
local check = require "firn.check"
local core = require "firn.core"
local Dilution = require "firn.physics.dilution".Dilution
local errors = require "firn.errors"
local from_columns = require "firn.tables.table".from_columns
local Lattice = require "firn.physics.lattice".Lattice
local new_request = require "firn.physics.request"
local one_lattice = require "firn.physics.dilution".one_lattice
local progress = require "firn.progress"

---@class firn.StepsOptions
---@field lattice firn.Lattice
---@field dilution? firn.Dilution none or fixed
---@field vary? string "h" by default, or a coupling's name
---@field between? number[] { low, high }, ends included
---@field h? number the field, where a coupling varies

local KINDS = {
  lattice = Lattice.kind, dilution = Dilution.accept, vary = check.string, between = axes.range,
  h = axes.single(axes.finite),
}

---A crossing is a rounded quotient, so it may miss an end that it stands for.
local ROUNDING = 2 ^ -48

---@param columns firn.Column[] the first is the one that varies
---@param between number[]
---@return firn.Column[]
local function within(columns, between)
  local low, high = between[1] - ROUNDING * math.abs(between[1]), between[2] + ROUNDING * math.abs(between[2])
  local first, last, kept = 1, #columns[1], {}
  while first <= last and columns[1][first] < low do first = first + 1 end
  while first <= last and columns[1][last] > high do last = last - 1 end
  for i, column in ipairs(columns) do
    kept[i] = core.column_new(table.move(column, first, last, 1, {}), last - first + 1)
  end
  return kept
end

---The ground state's energy per spin at some values of a coupling.
---@param options table
---@param values firn.Column
---@return firn.Column
local function energies_at(options, values)
  if #values == 0 then return values end
  return require "firn.physics.sweep".sweep {
    lattice = options.lattice.handle, dilution = options.dilution, T = 0, h = options.h, [options.vary] = values,
    observables = { "E" },
  }:column "E"
end

---@param given firn.StepsOptions
---@return firn.Table
local function steps(given)
  local options = check.options(given, KINDS, { "lattice" })
  local vary, couplings = options.vary or "h", check.sorted_keys(options.lattice.couplings)
  check.one_of { "h", table.unpack(couplings) }(vary, "option 'vary'")
  if vary == "h" and options.h then errors.raise "option 'h' needs option 'vary' to name a coupling" end
  local fixed = { lattice = options.lattice, T = core.column_new({ 0.0 }, 1), h = options.h }
  local along = 0
  for i, name in ipairs(couplings) do -- as an axis it follows no other coupling, and the meta gives it no value
    if name == vary then along, fixed[name] = i, core.column_new({ 0.0, 1.0 }, 2) end
  end
  local request = new_request(one_lattice(options.dilution, "steps"), fixed)
  local meta = request.meta
  local bar <close> = progress.start "steps"
  local hooks = { progress = function(fraction) bar:update(fraction) end }
  local columns = { core.steps(request.description, hooks, along, along > 0 or options.between ~= nil) }
  columns = options.between and within(columns, options.between) or columns
  if vary == "h" then
    meta.labels = { h = meta.labels.h, M_below = "M below the step", M_above = "M above the step" }
    return from_columns({ "h", "M_below", "M_above" }, columns, meta)
  end
  meta.labels = { E = "energy E per spin" }
  return from_columns({ vary, "E" }, { columns[1], energies_at(options, columns[1]) }, meta)
end

return { steps = steps }
