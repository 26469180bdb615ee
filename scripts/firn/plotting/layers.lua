-- Completes a panel's layers: what each leaves unsaid comes from its fit, its panel or its table.
local curves = require "firn.tables.curves"
local errors = require "firn.errors"
local text = require "firn.plotting.text"

local layers = {}

---@class firn.Layer one column of one table
---@field data firn.Table
---@field vs string
---@field y string
---@field by string[]
---@field second boolean whether it goes on the second y axis
---@field errors? string
---@field style? string
---@field color? string
---@field label? string|false
---@field fits firn.Fit[]
---@field components? boolean

---Fills in what an inset or a layer leaves to the panel around it.
---@param inner table
---@param outer table
function layers.inherit(inner, outer)
  if inner.fit then return end
  if not inner.data then
    inner.data, inner.by = outer.data, inner.by or outer.by
  end
  inner.vs = inner.vs or outer.vs
  if not inner.y2 then inner.y = inner.y or outer.y end
end

---@param given table
---@param data firn.Table
---@param y string
---@param fits firn.Fit[]
---@return string? name of the column of errors
local function error_column(given, data, y, fits)
  if given.sigma == true then return y .. "_err" end
  if given.sigma ~= nil then return given.sigma or nil end
  local present = curves.positions(data)
  local sigma = fits[1] and fits[1].y == y and fits[1].sigma
  return present[sigma] and sigma or present[y .. "_err"] and y .. "_err" or nil
end

---The tables to draw, each with its fits. Fits that come without `data` bring their own.
---@param given table
---@return { data: firn.Table, fits: firn.Fit[] }[]
local function sources(given)
  local list, by_table = {}, {}
  for i, data in ipairs(given.data or {}) do
    list[i] = { data = data, fits = {} }
    by_table[data] = list[i]
  end
  for _, fit in ipairs(given.fit or {}) do
    if not given.data and not by_table[fit.data] then
      list[#list + 1] = { data = fit.data, fits = {} }
      by_table[fit.data] = list[#list]
    end
    table.insert((by_table[fit.data] or list[1]).fits, fit)
  end
  return list
end

---@param given table
---@param source { data: firn.Table, fits: firn.Fit[] }
---@param y string
---@param second boolean
---@param first boolean whether it is the layer's first column, to which its fits and errors belong
---@return firn.Layer
local function make_layer(given, source, y, second, first)
  local data, fit = source.data, source.fits[1]
  local vs = given.vs or fit and fit.vs or curves.positions(data).T and y ~= "T" and "T"
    or errors.raise "option 'vs' is required"
  local shown = { table.unpack(given.y or { y }) }
  table.move(given.y2 or {}, 1, #(given.y2 or {}), #shown + 1, shown)
  local fits = first and source.fits or {}
  return {
    data = data, vs = vs, y = y, second = second, by = given.by or curves.natural_groups(data, vs, shown),
    errors = error_column((first or type(given.sigma) ~= "string") and given or {}, data, y, fits),
    style = given.style, color = given.color, fits = fits, components = given.components,
  }
end

---@param given table
---@param list firn.Layer[] gets a layer for each table and column
local function expand(given, list)
  local start = #list
  for _, source in ipairs(sources(given)) do
    local ys = given.y or source.fits[1] and { source.fits[1].y } or given.y2 and {}
      or errors.raise "option 'y' is required"
    for i, y in ipairs(ys) do list[#list + 1] = make_layer(given, source, y, false, i == 1) end
    for i, y in ipairs(given.y2 or {}) do
      list[#list + 1] = make_layer(given, source, y, true, i + #ys == 1)
    end
  end
  if given.label and #given.label ~= #list - start then
    errors.raise("option 'label' must hold %d, one for each table and column drawn, got %d", #list - start,
      #given.label)
  end
  for i = start + 1, #list do list[i].label = given.label and given.label[i - start] end
end

---What may tell layers apart in a legend, best first.
---@type (fun(layer: firn.Layer): any)[]
local DISTINCTIONS = {
  function(layer) return text.column_label(layer.data, layer.y) end,
  function(layer)
    local fit = layer.fits[1]
    return fit and fit.group ~= nil and text.group(fit.data, { fit.by }, { fit.group })
  end,
  function(layer) return layer.data.meta.method end,
  function(layer)
    local source = layer.data.meta.source
    return type(source) == "string" and source:match "[^/]*$"
  end,
  function(layer) return layer.data.meta.dilution end,
  function(layer) return layer.data.meta.lattice end,
}

---@param unnamed firn.Layer[]
---@param distinction fun(layer: firn.Layer): any
---@return string[]? names nil unless all differ
local function distinct_names(unnamed, distinction)
  local names, seen = {}, {}
  for i, layer in ipairs(unnamed) do
    local name = distinction(layer)
    if type(name) ~= "string" or seen[name] then return nil end
    names[i], seen[name] = name, true
  end
  return names
end

---Names the layers that have no label, where there is more than one to tell apart.
---@param list firn.Layer[]
local function name_layers(list)
  local unnamed, names = {}, nil
  for _, layer in ipairs(list) do
    if layer.label == nil then unnamed[#unnamed + 1] = layer end
  end
  if #list < 2 or #unnamed == 1 and #unnamed[1].by > 0 then return end
  for _, distinction in ipairs(DISTINCTIONS) do names = names or distinct_names(unnamed, distinction) end
  for i, layer in ipairs(unnamed) do
    layer.label = names and names[i] or ("%s (%d)"):format(DISTINCTIONS[1](layer), i)
  end
end

---A panel's layers: its own table's, then those under `layers`.
---@param panel table
---@return firn.Layer[]
function layers.of(panel)
  local list = {}
  if panel.fit or panel.data and (panel.y or panel.y2 or not panel.layers) then expand(panel, list) end
  for i, layer in ipairs(panel.layers or {}) do
    layers.inherit(layer, panel)
    if not (layer.data or layer.fit) then
      errors.raise("item %d of option 'layers' needs option 'data'", i)
    end
    expand(layer, list)
  end
  if #list == 0 then
    errors.raise "option 'data' is required, unless 'fit', 'layers' or 'lattice' is given"
  end
  name_layers(list)
  return list
end

return layers
