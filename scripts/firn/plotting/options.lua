-- The options of firn.plot. A layer is a table's curves, a panel holds layers, and a picture holds panels.
local check = require "firn.check"
local colors = require "firn.plotting.colors"
local curves = require "firn.tables.curves"
local errors = require "firn.errors"
local placement = require "firn.plotting.placement"
local Table = require "firn.tables.table".Table

local options = {}

options.MOST_PANELS = 36

---Accepts one item or a list of them, and gives a list.
---@param kind firn.Kind
---@return firn.Kind
local function one_or_more(kind)
  return function(value, what)
    if not check.is_plain_table(value) then return { kind(value, what) } end
    return check.list(kind, 1)(value, what)
  end
end

---Accepts a list of so many numbers that passes a test.
---@param count integer
---@param expected string
---@param accepts fun(...: number): boolean
---@return firn.Kind
local function numbers(count, expected, accepts)
  return function(value, what)
    if not check.is_plain_table(value) then check.refuse(what, expected, value) end
    local list = check.list(check.number)(value, what)
    if #list ~= count or not accepts(table.unpack(list)) then
      errors.raise("%s must be %s, got { %s }", what, expected,
        table.concat(list, ", ", 1, math.min(#list, 8)))
    end
    return list
  end
end

---Accepts an instance of a class whose module is loaded only when it is needed.
---@param module string
---@param class string
---@return firn.Kind
local function instance(module, class)
  return function(value, what) return require(module)[class].accept(value, what) end
end

---@param first table
---@param second table
---@return table
local function union(first, second)
  local both = {}
  for name, value in pairs(first) do both[name] = value end
  for name, value in pairs(second) do both[name] = value end
  return both
end

---@param kinds table<string, firn.Kind>
---@return firn.Kind
local function nested(kinds)
  return function(value, what) return check.options(check.table(value, what), kinds) end
end

local strings = one_or_more(check.string)
local range = numbers(2, "{ low, high } with low below high", function(low, high) return low < high end)

---@type firn.Kind
local function note(value, what)
  local items = check.list(check.cell)(value, what)
  if #items ~= 3 or not (check.is_finite(items[1]) and check.is_finite(items[2]) and type(items[3]) == "string") then
    errors.raise("%s must be { x, y, text }", what)
  end
  return items
end

local LAYER = {
  data = one_or_more(Table.accept),
  vs = check.string,
  y = strings,
  y2 = strings,
  by = curves.names,
  sigma = check.kind("a column's name, true or false", function(value)
    return type(value) == "string" or type(value) == "boolean"
  end),
  style = check.one_of { "lines", "dashed", "dotted", "points", "linespoints" },
  label = function(value, what) return value ~= false and strings(value, what) end,
  color = colors.kind,
  fit = one_or_more(instance("firn.fitting.fit", "Fit")),
  components = check.boolean,
}

local FRAME = union(LAYER, {
  layers = check.list(nested(LAYER)), notes = check.list(note),
  title = check.string, xlabel = check.string, ylabel = check.string, y2label = check.string,
  xrange = range, yrange = range, y2range = range,
  xlog = check.boolean, ylog = check.boolean, y2log = check.boolean,
  legend = function(value, what)
    if type(value) == "boolean" then return value end
    return check.one_of { "outside", table.unpack(placement.POSITIONS) }(value, what)
  end,
})

local INSET = union(FRAME, {
  at = numbers(4, "{ left, bottom, width, height } within 0 to 1", function(left, bottom, width, height)
    return math.min(left, bottom) >= 0 and math.min(width, height) >= 0.1
      and math.max(left + width, bottom + height) <= 1 + 1e-9
  end),
})

local CHART = union(FRAME, {
  residuals = check.kind("true, false or a firn table", function(value)
    return type(value) == "boolean" or Table.state(value)
  end),
  inset = function(value, what)
    local inset = nested(INSET)
    if rawget(check.table(value, what), 1) == nil then return { inset(value, what) } end
    return check.list(inset)(value, what)
  end,
})

local GRID = {
  data = Table.accept, vs = check.string, y = check.string, z = check.string,
  style = check.one_of { "map", "surface" },
  title = check.string, xlabel = check.string, ylabel = check.string, zlabel = check.string,
  xrange = range, yrange = range, zrange = range,
  xlog = check.boolean, ylog = check.boolean, zlog = check.boolean,
  view = numbers(2, "{ elevation from 0 to 90, turn from 0 to 360 } in degrees", function(elevation, turn)
    return elevation >= 0 and elevation <= 90 and turn >= 0 and turn <= 360
  end),
}

local LATTICE = {
  lattice = instance("firn.physics.lattice", "Lattice"),
  dilution = instance("firn.physics.dilution", "Dilution"),
  moments = Table.accept, correlations = Table.accept, zrange = range, zlabel = check.string,
  numbers = check.boolean, title = check.string, legend = check.boolean,
}

local PICTURE = {
  file = check.path,
  size = numbers(2, "{ width, height } from 4 to 100 cm", function(width, height)
    return math.min(width, height) >= 4 and math.max(width, height) <= 100
  end),
  keep = check.boolean,
  markup = check.boolean,
}

---The kinds of panel besides a chart: the option that selects each, and the module that draws it.
local PANELS = {
  { key = "lattice", kinds = LATTICE, module = "firn.plotting.lattice" },
  { key = "z", kinds = GRID, module = "firn.plotting.grid", required = { "data", "vs", "y" } },
}

---@param given table
---@param more table<string, firn.Kind> the options allowed beside the panel's own
---@return table panel its options, with `module`
local function read_panel(given, more)
  for _, panel in ipairs(PANELS) do
    if check.item(given, panel.key, "the options") ~= nil then
      return union(check.options(given, union(panel.kinds, more), panel.required), { module = panel.module })
    end
  end
  local style = rawget(given, "style")
  if style == "map" or style == "surface" then
    errors.raise("style '%s' needs option 'z', the column to show over 'vs' and 'y'", style)
  end
  for i = #PANELS, 1, -1 do -- an option of both kinds is more likely a map's
    local panel = PANELS[i]
    for _, name in ipairs(check.sorted_keys(panel.kinds)) do
      if rawget(given, name) ~= nil and not CHART[name] then
        errors.raise("option '%s' needs option '%s'", name, panel.key)
      end
    end
  end
  return union(check.options(given, union(CHART, more)), { module = "firn.plotting.chart" })
end

local MULTIPLOT = union(PICTURE, {
  panels = check.list(function(value, what) return read_panel(check.table(value, what), {}) end, 1),
  columns = check.integer(1, options.MOST_PANELS),
})

---Checks the options of firn.plot.
---@param given any
---@return table picture with `panels` and `columns`, however many panels there are
function options.read(given)
  check.table(given, "the options")
  if check.item(given, "panels", "the options") == nil then
    local picture = read_panel(given, PICTURE)
    picture.panels, picture.columns = { picture }, 1
    return picture
  end
  local picture = check.options(given, MULTIPLOT, { "panels" })
  local count = #picture.panels
  if count > options.MOST_PANELS then
    errors.raise("option 'panels' must hold at most %d panels, got %d", options.MOST_PANELS, count)
  end
  picture.columns = math.min(count, picture.columns or count <= 3 and count or math.ceil(math.sqrt(count)))
  return picture
end

return options
