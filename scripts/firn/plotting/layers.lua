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

---@param layer firn.Layer
---@return string? name of the column of errors: the one that its fit used, or else one named after y
local function natural_errors(layer)
  local present, fit, own = curves.positions(layer.data), layer.fits[1], layer.y .. "_err"
  return fit and fit.y == layer.y and present[fit.sigma] and fit.sigma or present[own] and own or nil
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

---Fits and a named column of errors belong to a table's first column.
---@param given table
---@param list firn.Layer[] gets a layer for each table and column
local function expand(given, list)
  local start, y2s = #list, given.y2 or {}
  for _, source in ipairs(sources(given)) do
    local data, fit = source.data, source.fits[1]
    local ys = given.y or fit and { fit.y } or given.y2 and {} or errors.raise "option 'y' is required"
    local columns = table.move(y2s, 1, #y2s, #ys + 1, { table.unpack(ys) })
    for i, y in ipairs(columns) do
      local vs = given.vs or fit and fit.vs or data.T and y ~= "T" and "T" or errors.raise "option 'vs' is required"
      local layer = {
        data = data, vs = vs, y = y, second = i > #ys, fits = i == 1 and source.fits or {},
        by = given.by or curves.natural_groups(data, vs, given.y and columns or { y, table.unpack(y2s) }),
        style = given.style, color = given.color, components = given.components,
      }
      layer.errors = given.sigma == true and y .. "_err" or i == 1 and given.sigma
        or given.sigma ~= false and natural_errors(layer) or nil
      list[#list + 1] = layer
    end
  end
  if given.label and #given.label ~= #list - start then
    errors.raise("option 'label' must hold %d, one for each table and column drawn, got %d", #list - start,
      #given.label)
  end
  for i = start + 1, #list do list[i].label = given.label and given.label[i - start] end
end

---Names the layers that have no label, where there is more than one to tell apart.
---@param list firn.Layer[]
local function name_layers(list)
  local unnamed, choices = {}, {}
  for _, layer in ipairs(list) do
    if layer.label == nil then unnamed[#unnamed + 1] = layer end
  end
  if #list < 2 or #unnamed == 1 and #unnamed[1].by > 0 then return end
  for i, layer in ipairs(unnamed) do
    local label, fit, meta = text.column_label(layer.data, layer.y), layer.fits[1], layer.data.meta
    choices[i] = {
      label, fit ~= nil and fit.group ~= nil and text.group(fit.data, { fit.by }, { fit.group }), meta.method or false,
      type(meta.source) == "string" and meta.source:match "[^/]*$", meta.dilution or false, meta.lattice or false,
      meta.ion or false, ("%s (%d)"):format(label, i),
    }
  end
  for i, name in ipairs(text.distinct(choices)) do unnamed[i].label = name end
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
