-- firn.sweep and firn.evaluate.
local axes = require "firn.physics.axes"
local check = require "firn.check"
local core = require "firn.core"
local Dilution = require "firn.physics.dilution".Dilution
local errors = require "firn.errors"
local from_columns = require "firn.tables.table".from_columns
local journal = require "firn.physics.journal"
local Lattice = require "firn.physics.lattice".Lattice
local names = require "firn.physics.names"
local new_meta = require "firn.physics.meta"
local new_request = require "firn.physics.request"
local observable_list = require "firn.physics.observable".list
local progress = require "firn.progress"

---@alias firn.Values number|number[]|firn.Column

---Each of the lattice's couplings is an axis too.
---@class firn.SweepOptions
---@field lattice firn.Lattice
---@field dilution? firn.Dilution none by default
---@field T firn.Values
---@field h? firn.Values 0 by default
---@field x? firn.Values
---@field level? firn.Values
---@field J? firn.Values
---@field Jp? firn.Values
---@field observables? (string|firn.Observable)[] all seven by default
---@field per? "spin"|"site"|"lattice"
---@field [string] firn.Values

---@param given any
---@param narrow fun(kind: firn.Kind): firn.Kind applied to each axis
---@return table options
local function read_options(given, narrow)
  local kinds = {
    lattice = Lattice.kind, dilution = Dilution.kind, observables = observable_list,
    per = check.one_of { "spin", "site", "lattice" },
    T = narrow(axes.temperature), h = narrow(axes.energy), x = narrow(axes.fraction),
    level = narrow(axes.whole(0, core.limits.level)),
  }
  local lattice = check.item(check.table(given == nil and {} or given, "the options"), "lattice", "option 'lattice'")
  lattice = lattice ~= nil and Lattice.kind(lattice, "option 'lattice'")
  for name in pairs(lattice and lattice.couplings or { J = 1, Jp = 1 }) do kinds[name] = narrow(axes.energy) end
  axes.require_room(given or {})
  local options = check.options(given, kinds, { "lattice", "T" })
  options.lattice = lattice or options.lattice -- the one whose couplings were allowed
  options.dilution, options.per = options.dilution or { method = "none" }, options.per or "spin"
  options.observables = options.observables or observable_list(names.OBSERVABLES, "the observables")
  return options
end

---Tells the engine which observables to compute.
---@param request firn.Request
---@param options table
---@return firn.ObservableState[] own the user's
local function choose_observables(request, options)
  local own, wanted, taken = {}, request.description.wanted, {}
  for _, observable in ipairs(options.observables) do
    local name = observable.name
    for _, column in ipairs { name, options.dilution.method == "quenched" and name .. "_err" or nil } do
      if taken[column] or request.axes[column] then
        errors.raise("option 'observables' gives a second column named %s", errors.describe(column))
      end
      taken[column] = true
    end
    if observable.value then own[#own + 1] = observable end
  end
  for i, name in ipairs(names.OBSERVABLES) do wanted[i] = taken[name] or #own > 0 end
  return own
end

---@param request firn.Request
---@param options table
---@return table outcome the engine's, with `own_errors` by observable and row
local function compute(request, options)
  local own, own_errors = choose_observables(request, options), {}
  local samples = options.dilution.method == "quenched"
  local forecast = samples and require "firn.physics.forecast"(options.dilution)
  local bar <close> = progress.start "sweep"
  local hooks = { journal = journal.hook() }
  ---@param fraction number
  function hooks.progress(fraction)
    if forecast then forecast(fraction) end
    bar:update(fraction)
  end
  for _, observable in ipairs(own) do own_errors[observable] = {} end
  ---@param row number
  ---@param left_out number[]
  function hooks.jackknife(row, left_out)
    for _, observable in ipairs(own) do
      own_errors[observable][row] = require "firn.physics.derived".error(observable, request, row, left_out)
    end
  end
  request.description.per, request.description.with_jackknife = options.per, samples and #own > 0
  local outcome = core.sweep(request.description, hooks)
  outcome.own_errors = own_errors
  if outcome.samples > 0 then journal.note_seed(options.dilution.seed) end
  return outcome
end

---@param request firn.Request
---@param outcome table
---@param observable firn.ObservableState
---@return firn.Column values
---@return firn.Column? errors
local function columns_of(request, outcome, observable)
  if observable.index then
    return outcome.values[observable.index], outcome.errors and outcome.errors[observable.index]
  end
  local derived = require "firn.physics.derived"
  return derived.values(observable, request, outcome.values),
    outcome.errors and derived.errors(outcome.own_errors[observable], request.rows)
end

---@param options table
---@return firn.Table
local function tabulate(options)
  local kernel, request = core.kernel(), new_request(options.lattice, options.dilution, options)
  local outcome, meta = compute(request, options), new_meta(options.lattice, options.dilution, options)
  meta.accuracy, meta.per, meta.kernel = outcome.accuracy, options.per, kernel
  meta.samples = outcome.samples > 0 and outcome.samples or nil
  local headings, columns = {}, {}
  for i, axis in ipairs(request.columns) do
    headings[i], columns[i] = axis.name, core.axis_repeat(axis.values, axis.each, request.rows)
  end
  for _, observable in ipairs(options.observables) do
    local name, values, standard_errors = observable.name, columns_of(request, outcome, observable)
    headings[#headings + 1], columns[#columns + 1] = name, values
    if standard_errors then headings[#headings + 1], columns[#columns + 1] = name .. "_err", standard_errors end
    meta.labels[name] = observable.label .. (observable.index and " per " .. options.per or "")
  end
  return from_columns(headings, columns, meta)
end

---@param given firn.SweepOptions
---@return firn.Table
local function sweep(given)
  return tabulate(read_options(given, function(kind) return kind end))
end

---@param given firn.SweepOptions
---@return table<string, number>
local function evaluate(given)
  local data, row = tabulate(read_options(given, axes.single)), {}
  for _, name in ipairs(data:columns()) do row[name] = data:column(name)[1] end
  return require "firn.record"(row)
end

return { sweep = sweep, evaluate = evaluate }
