-- firn.flow, firn.phase, firn.critical and firn.phase_diagram: renormalisation in zero field.
local boundaries = require "firn.physics.boundaries"
local check = require "firn.check"
local column = require "firn.tables.column"
local core = require "firn.core"
local Dilution = require "firn.physics.dilution".Dilution
local errors = require "firn.errors"
local from_columns = require "firn.tables.table".from_columns
local journal = require "firn.physics.journal"
local lattices = require "firn.physics.lattice"
local limits = require "firn.physics.limits"
local methods = require "firn.physics.methods"
local progress = require "firn.progress"
local record = require "firn.record"
local suggest = require "firn.suggest"

---Each of the lattice's couplings is an option too.
---@class firn.FlowOptions
---@field lattice firn.Lattice
---@field dilution? firn.Dilution none, the default, or quenched
---@field T? number
---@field x? number
---@field p_flip? number
---@field p_cut? number
---@field sigma_J? number
---@field J? number
---@field Jp? number
---@field [string] any

---@class firn.CriticalOptions: firn.FlowOptions
---@field vary string|fun(value: number): table<string, number>
---@field between number[] { low, high }
---@field tolerance? number the standard error to reach; 1e-3 by default

---The options of firn.critical, with a list for any of the model's numbers.
---@class firn.PhaseDiagramOptions
---@field lattice firn.Lattice
---@field dilution? firn.Dilution
---@field vary string|fun(value: number): table<string, number>
---@field between number[]
---@field tolerance? number
---@field T? firn.Values
---@field x? firn.Values
---@field p_flip? firn.Values
---@field p_cut? firn.Values
---@field sigma_J? firn.Values
---@field J? firn.Values
---@field Jp? firn.Values
---@field [string] any

---@class firn.CriticalPoint
---@field value number
---@field error number
---@field nu number
---@field below firn.Phase
---@field above firn.Phase

---A lattice and a dilution, and the numbers that a script may change in them.
---@class firn.FlowModel
---@field lattice firn.LatticeState
---@field dilution table
---@field kinds table<string, firn.Kind> of those numbers
---@field names string[] the same, with the slowest of a diagram's axes first
---@field labels table<string, string>
---@field is_sampled? boolean once a flow has been

local PHASES = { [0] = "paramagnet", "ordered", "spin glass" }
local MEAN, SPREAD, STRENGTH, ALIGNMENT = 1, 2, 3, 4 -- the outputs of the engine's flow
local CHANCES = { "x", "p_flip", "p_cut" }
local PAIRS = 3
local FLOW_MEMBERS, FEWEST_FLOWS, MOST_FLOWS = 1 << 16, 16, 1 << 12
local LONG_SECONDS = 3600

-- Options

---@param given any
---@return firn.FlowModel
local function read_model(given)
  given = check.table(given == nil and {} or given, "the options")
  local lattice = check.item(given, "lattice", "option 'lattice'")
  local dilution = check.item(given, "dilution", "option 'dilution'")
  if lattice == nil then errors.raise "option 'lattice' is required" end
  local model = {
    lattice = lattices.Lattice.kind(lattice, "option 'lattice'"), kinds = {}, names = {}, labels = {},
    dilution = dilution == nil and { method = "none" } or Dilution.kind(dilution, "option 'dilution'"),
  }
  local method = methods.named[model.dilution.method]
  if method.name ~= "none" and method.name ~= "quenched" then
    errors.raise("option 'dilution' must be none or quenched, got %s: a flow is that of the true disorder", method.name)
  end
  for _, parameter in ipairs(methods.named.quenched.parameters) do
    local name = parameter.name
    if methods.takes(methods.named.phase, name) and parameter.role == "axis" and not model.lattice.couplings[name] then
      model.kinds[name] = methods.takes(method, name) and methods.kind(parameter, false) or function(_, what)
        errors.raise("%s needs the dilution quenched, but the dilution is %s", what, method.name)
      end
      model.labels[name] = parameter.label
      table.insert(model.names, 1, name)
    end
  end
  for _, name in ipairs(check.sorted_keys(model.lattice.couplings)) do
    model.kinds[name] = check.finite
    table.insert(model.names, 1, name)
  end
  return model
end

---@param given any
---@param more table<string, firn.Kind> the function's own options
---@param required string[]
---@param widen? fun(kind: firn.Kind): firn.Kind applied to the model's numbers
---@return firn.FlowModel
---@return table<string, any> options
---@return table<string, any> numbers those of the options that are the model's
local function read_options(given, more, required, widen)
  local model, kinds, numbers = read_model(given), { lattice = lattices.Lattice.kind, dilution = Dilution.kind }, {}
  for name, kind in pairs(model.kinds) do kinds[name] = widen and widen(kind) or kind end
  for name, kind in pairs(more) do kinds[name] = kind end
  local options = check.options(given, kinds, required)
  for name in pairs(model.kinds) do numbers[name] = not more[name] and options[name] or nil end
  return model, options, numbers
end

---@type firn.Kind
local function range(value, what)
  local ends = check.list(check.finite)(value, what)
  if #ends ~= 2 or ends[1] >= ends[2] or not check.is_finite(ends[2] + 0.0 - ends[1]) then
    errors.raise("%s must be { low, high }, with low below high", what)
  end
  return { ends[1] + 0.0, ends[2] + 0.0 }
end

local SEARCH_OPTIONS = {
  between = range,
  tolerance = check.positive,
  vary = check.kind("a name or a function", function(value)
    return type(value) == "string" or type(value) == "function"
  end),
}

---The model's numbers at each place along the line that `vary` names.
---@param model firn.FlowModel
---@param options table<string, any>
---@param numbers table<string, number>
---@return fun(at: number): table<string, number>
local function path_of(model, options, numbers)
  local vary = options.vary
  ---@param at number
  ---@return table<string, number>
  local function point_at(at)
    local point, what = { [vary] = at }, "what option 'vary' gives at " .. core.number_text(at)
    if type(vary) == "function" then
      point = check.map(check.number)(errors.callback("option 'vary'", vary, at), what)
    end
    for _, name in ipairs(check.sorted_keys(point)) do
      local shown = errors.describe(name)
      if not model.kinds[name] then
        errors.raise("option 'vary' cannot vary %s; %s", shown, suggest(name, check.sorted_keys(model.kinds)))
      elseif numbers[name] then
        errors.raise("option %s is given, but option 'vary' varies it", shown)
      end
      model.kinds[name](point[name], type(vary) == "function" and ("%s in %s"):format(shown, what)
        or ("%s, which goes through option 'between',"):format(shown))
    end
    for name, value in pairs(numbers) do point[name] = value end
    if not point.T then errors.raise "option 'T' is required, unless option 'vary' varies it" end
    return point
  end
  point_at(options.between[1])
  point_at(options.between[2])
  return point_at
end

-- The engine

---@param first integer
---@param count integer
---@return firn.Column
local function counting(first, count)
  local values = {}
  for i = 1, count do values[i] = first + i - 1.0 end
  return core.column_new(values, count)
end

---@param model firn.FlowModel
---@param name "flow"|"phase" the engine's method
---@param point table<string, number>
---@param settings table<string, any>
---@param report fun(fraction: number)
---@return firn.Column[] outputs
---@return boolean is_exact
local function compute(model, name, point, settings, report)
  local method, lattice, arguments = methods.named[name], model.lattice, {}
  settings.seed = model.dilution.seed or 1
  for _, parameter in ipairs(method.parameters) do
    local key = parameter.name
    if parameter.role == "couplings" then
      for _, coupling in ipairs(check.sorted_keys(lattice.couplings)) do
        arguments[#arguments + 1] = point[coupling] or not lattice.follows_J[coupling] and lattice.couplings[coupling]
      end
    else
      arguments[#arguments + 1] = settings[key] or not lattice.couplings[key] and point[key] or model.dilution[key]
        or parameter.default or 0
    end
  end
  local description = lattices.for_engine(lattice, true)
  description.method, description.arguments, description.wanted = method.number, arguments, {}
  for i in ipairs(method.outputs) do description.wanted[i] = true end
  local outcome = core.sweep(description, { journal = journal.hook(), progress = report })
  if outcome.accuracy == "sampled" then
    model.is_sampled = true
    journal.note_seed(settings.seed)
  end
  return outcome.values, outcome.accuracy == "exact"
end

---@param model firn.FlowModel
---@param point_at fun(at: number): table<string, number>
---@param report fun(fraction: number)
---@return firn.Line
local function line_of(model, point_at, report)
  local line, replicates = {}, 0
  local done, expected, shown = 0, 1 << 22, 0 -- members of flows

  ---@param name "flow"|"phase"
  ---@param at number
  ---@param settings table<string, any>
  ---@param flows integer
  ---@return firn.Column[], boolean
  local function run(name, at, settings, flows)
    local before, members = done, flows * settings.members
    done, settings.replicate = done + members, counting(replicates, flows)
    return compute(model, name, point_at(at), settings, function(fraction)
      shown = math.max(shown, (before + fraction * members) / math.max(expected, 1.05 * done))
      report(shown)
    end)
  end

  function line.expect(members)
    expected, shown = done + members, math.min(shown, done / (done + members))
  end

  function line.phases(at, flows, effort)
    local settings = { members = effort.members, horizon = effort.horizon, thinning = effort.thinning,
      guard = effort.guard }
    local outputs, is_exact = run("phase", at, settings, flows)
    local phases = {}
    for i = 1, flows do phases[i] = PHASES[outputs[1][i]] end
    replicates = replicates + flows
    return phases, is_exact
  end

  function line.distances(from, to, members, levels, is_signed)
    local settings, distances, rooms = { members = members, level = counting(1, levels) }, {}, {}
    local output = is_signed and ALIGNMENT or STRENGTH
    local one, other = run("flow", from, settings, PAIRS)[output], run("flow", to, settings, PAIRS)[output]
    for level = 1, levels do
      local squares, middle = 0, 0
      for row = level, PAIRS * levels, levels do
        squares, middle = squares + (one[row] - other[row]) ^ 2, middle + math.abs(one[row] + other[row]) / (2 * PAIRS)
      end
      distances[level], rooms[level] = math.sqrt(squares / PAIRS), math.min(middle, 1 - middle)
    end
    replicates = replicates + PAIRS
    return distances, rooms
  end

  return line
end

---@param model firn.FlowModel
---@param changed table<string, number[]> the values that take the place of the model's own
---@return table
local function meta_of(model, changed)
  return {
    lattice = lattices.describe(model.lattice, changed), dilution = methods.describe(model.dilution, changed),
    cell = model.lattice.name == "cell" and model.lattice.handle.cell or nil,
    method = model.dilution.method, seed = model.dilution.seed, accuracy = model.is_sampled and "sampled" or "exact",
    version = core.version, kernel = core.kernel(), labels = {},
  }
end

-- Flows

---The mean of the populations' values, and its standard error.
---@param values number[]
---@return number, number
local function average(values)
  local flows, first, shift, squares = #values, values[1], 0.0, 0.0
  for _, value in ipairs(values) do
    local apart = value == first and 0 or value - first -- an infinite value has no error either
    shift, squares = shift + apart / flows, squares + apart * apart / flows
  end
  return first + shift, math.sqrt(math.max(0, squares - shift ^ 2) / (flows - 1))
end

---The mean and the spread of all populations' members together, at one level. Variances are averaged, since a mean of
---spreads would be too low where few members differ from the rest.
---@param outputs firn.Column[] each population's levels in turn
---@param level integer from 1
---@param rows integer
---@return number[] values
---@return number[] standard_errors
local function pool(outputs, level, rows)
  local means, spreads, variances = {}, {}, {}
  for row = level, #outputs[MEAN], rows do
    means[#means + 1], spreads[#spreads + 1] = outputs[MEAN][row], outputs[SPREAD][row]
  end
  local mean, mean_error = average(means)
  local spread, spread_error = average(spreads)
  if spread > 0 and check.is_finite(spread) and check.is_finite(mean) then
    for i in ipairs(means) do variances[i] = (spreads[i] / spread) ^ 2 + ((means[i] - mean) / spread) ^ 2 end
    local variance, variance_error = average(variances)
    spread, spread_error = spread * math.sqrt(variance), spread * variance_error / (2 * math.sqrt(variance))
  end
  return { [MEAN] = mean, [SPREAD] = spread }, { [MEAN] = mean_error, [SPREAD] = spread_error }
end

---Each population rounds a chance at random to whole members. All may round alike, so their scatter can hide that
---noise, which is at most half the effect of one member. This follows the first population with one member changed.
---@param model firn.FlowModel
---@param point table<string, number>
---@param levels firn.Column
---@return firn.Column[][] outputs for each chance that is rounded
local function nudged_flows(model, point, levels)
  local nudged = {}
  for _, name in ipairs(CHANCES) do
    local is_coupling = model.lattice.couplings[name]
    local chance = not is_coupling and point[name] or model.dilution[name] or 0
    if chance > 0 and chance < 1 then
      local settings = { level = levels, replicate = counting(0, 1), members = FLOW_MEMBERS }
      settings[name] = chance + (chance < 0.5 and 1 or -1) / FLOW_MEMBERS
      nudged[#nudged + 1] = compute(model, "flow", point, settings, function() end)
    end
  end
  return nudged
end

---@param given firn.FlowOptions
---@return firn.Table
local function flow(given)
  local model, _, point = read_options(given, {}, { "T" })
  if model.lattice.level == math.huge then
    errors.raise "a flow has a row for each level, so option 'lattice' needs a finite one; firn.phase gives its end"
  end
  local rows, dilution = model.lattice.level + 1, model.dilution
  local blocks = dilution.samples or (dilution.tolerance or 1) ^ -2
  local flows = math.ceil(math.max(FEWEST_FLOWS, math.min(blocks / FLOW_MEMBERS, MOST_FLOWS)))
  local settings = { level = counting(0, rows), replicate = counting(0, flows), members = FLOW_MEMBERS }
  local bar <close> = progress.start "flow"
  local outputs = compute(model, "flow", point, settings, function(fraction) bar:update(fraction) end)
  local headings, columns = { "level" }, { core.column_integers(settings.level) }
  local nudged, values, standard_errors = nudged_flows(model, point, settings.level), { {}, {} }, { {}, {} }
  for level = 1, rows do
    local pooled, scatter = pool(outputs, level, rows)
    for output, least in ipairs(scatter) do
      for _, other in ipairs(nudged) do
        local rounding = math.abs(other[output][level] - outputs[output][level]) / (2 * math.sqrt(flows))
        if rounding > least then least = rounding end
      end
      values[output][level], standard_errors[output][level] = pooled[output], least
    end
  end
  for output, name in ipairs { [MEAN] = "K", [SPREAD] = "K_spread" } do
    headings[#headings + 1], columns[#columns + 1] = name, core.column_new(values[output], rows)
    if model.is_sampled then
      headings[#headings + 1], columns[#columns + 1] = name .. "_err", core.column_new(standard_errors[output], rows)
    end
  end
  local changed = {}
  for name, value in pairs(point) do changed[name] = { value + 0.0 } end
  local meta, symbol = meta_of(model, changed), point.T > 0 and "K" or "J_eff"
  meta.T, meta.samples = point.T, model.is_sampled and flows * FLOW_MEMBERS or nil
  meta.labels = { K = "mean coupling " .. symbol, K_spread = "spread of " .. symbol }
  return from_columns(headings, columns, meta)
end

---@param given firn.FlowOptions
---@return firn.Phase
local function phase(given)
  local model, _, point = read_options(given, {}, { "T" })
  local bar <close> = progress.start "phase"
  local line = line_of(model, function() return point end, function(fraction) bar:update(fraction) end)
  return (boundaries.phase_at(line, 0))
end

-- Boundaries

---The fewest copies on a path between the terminals, by Bellman and Ford's relaxation.
---@param cell firn.CellShape
---@return number
local function length_scale(cell)
  local distance = { 0 }
  for site = 2, cell.sites do distance[site] = math.huge end
  for _ = 2, cell.sites do
    for _, copy in ipairs(cell.copies) do
      local a, b = copy[1], copy[2]
      distance[a], distance[b] = math.min(distance[a], distance[b] + 1), math.min(distance[b], distance[a] + 1)
    end
  end
  return distance[2]
end

---A progress bar that also says once, on standard error, when the work is going to take hours.
---@param bar firn.ProgressBar
---@param options table<string, any>
---@return fun(fraction: number)
local function reporter(bar, options)
  local announced = false
  return function(fraction)
    bar:update(fraction)
    local elapsed = core.clock() - bar.started
    if announced or elapsed < 10 or elapsed * (1 - fraction) < LONG_SECONDS * fraction then return end
    announced = true
    errors.warn("a tolerance of %s will take about %s; going on", core.number_text(options.tolerance),
      progress.duration(math.min(elapsed * (1 - fraction) / fraction, 1e15)))
  end
end

---@param model firn.FlowModel
---@param options table<string, any>
---@param numbers table<string, number>
---@param most number
---@param report fun(fraction: number)
---@return firn.Boundary[]
---@return firn.Phase phase at the low end
local function search(model, options, numbers, most, report)
  local found, lowest = boundaries.find({
    line = line_of(model, path_of(model, options, numbers), report),
    low = options.between[1], high = options.between[2], tolerance = options.tolerance, wants_rate = most == 1,
  }, most)
  for _, boundary in ipairs(found) do
    if boundary.error > options.tolerance then
      errors.warn("the largest populations leave the boundary at %.6g with an error of %.2g, above the tolerance",
        boundary.value, boundary.error)
    end
  end
  return found, lowest
end

---@param given firn.CriticalOptions
---@return firn.CriticalPoint
local function critical(given)
  local model, options, numbers = read_options(given, SEARCH_OPTIONS, { "vary", "between" })
  options.tolerance = options.tolerance or 1e-3
  local bar <close> = progress.start "critical point"
  local found, lowest = search(model, options, numbers, 1, reporter(bar, options))
  local boundary = found[1] or errors.raise("option 'between' holds no phase boundary: from %s to %s it is '%s'",
    core.number_text(options.between[1]), core.number_text(options.between[2]), lowest)
  return record {
    value = boundary.value, error = boundary.error, below = boundary.below, above = boundary.above,
    nu = boundary.rate == 1 and math.huge or math.log(length_scale(model.lattice.cell)) / math.log(boundary.rate),
  }
end

---@param kind firn.Kind
---@return firn.Kind
local function one_or_many(kind)
  return function(value, what)
    if not check.is_plain_table(value) and not core.column_kind(value) then return { kind(value, what) } end
    return check.list(kind, 1)(value, what)
  end
end

---@param given firn.PhaseDiagramOptions
---@return firn.Table
local function phase_diagram(given)
  local model, options, axes = read_options(given, SEARCH_OPTIONS, { "vary", "between" }, one_or_many)
  options.tolerance = options.tolerance or 1e-3
  local varied, names, lines = type(options.vary) == "string" and options.vary or "value", {}, 1.0
  for _, name in ipairs(model.names) do
    if axes[name] then names[#names + 1], lines = name, lines * #axes[name] end
  end
  limits.require_count(lines, core.limits.rows, "lines in a phase diagram")
  local headings = table.move({ varied, varied .. "_err", "below", "above" }, 1, 4, #names + 1, { table.unpack(names) })
  local columns = {}
  for i in ipairs(headings) do columns[i] = {} end
  local bar <close> = progress.start "phase diagram"
  local report = reporter(bar, options)
  for line = 0, math.tointeger(lines) - 1 do
    local numbers, rest = {}, line
    for i = #names, 1, -1 do
      local values = axes[names[i]]
      numbers[names[i]], rest = values[rest % #values + 1] + 0.0, rest // #values
    end
    local found = search(model, options, numbers, math.huge, function(share) report((line + share) / lines) end)
    for _, boundary in ipairs(found) do
      for i, name in ipairs(names) do table.insert(columns[i], numbers[name]) end
      for i, field in ipairs { "value", "error", "below", "above" } do
        table.insert(columns[#names + i], boundary[field])
      end
    end
  end
  for i, heading in ipairs(headings) do columns[i] = column.new(columns[i], heading) end
  axes[varied], axes.level = options.between, {} -- the level plays no part
  local meta = meta_of(model, axes)
  for _, heading in ipairs(headings) do meta.labels[heading] = model.labels[heading] end
  return from_columns(headings, columns, meta)
end

return { flow = flow, phase = phase, critical = critical, phase_diagram = phase_diagram }
