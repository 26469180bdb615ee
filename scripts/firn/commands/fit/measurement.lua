-- The table that firn fit works on: its files as one, with the chosen curves only, less a measured background.
local arguments = require "firn.commands.arguments"
local calorimetry = require "firn.calorimetry.functions".calorimetry
local column = require "firn.tables.column"
local curves = require "firn.calorimetry.curves"
local errors = require "firn.errors"
local tables = require "firn.tables.table"
local units = require "firn.calorimetry.units"

local FIELD_SHARE, FIELD_NOISE = 1e-3, 3e-4 -- how far --field may lie from the file's field
local MOST_LISTED = 20

---@param data firn.Table
---@param name string
---@return firn.Cell[] values the distinct ones, in order of appearance
local function distinct(data, name)
  local values = {}
  for i, positions in ipairs(data[name] and column.groups(data[name]) or {}) do
    values[i] = data[name][positions[1]]
  end
  return values
end

---@param values firn.Cell[]
---@return string
local function listed(values)
  local texts = {}
  for i = 1, math.min(#values, MOST_LISTED) do
    texts[i] = type(values[i]) == "string" and errors.describe(values[i]) or curves.label(values[i])
  end
  return table.concat(texts, ", ") .. (#values > MOST_LISTED and ", ..." or "")
end

---A name for each file: its last part, or the whole path if two end alike.
---@param paths string[]
---@return string[]
local function series_names(paths)
  local names, seen = {}, {}
  for i, path in ipairs(paths) do
    names[i] = path:match "[^/]*$"
    if seen[names[i]] then return paths end
    seen[names[i]] = true
  end
  return names
end

---Several files' rows, one after another and in the first one's unit. Each file is a series.
---@param files firn.Table[]
---@param paths string[]
---@return firn.Table
local function joined(files, paths)
  local names, meta, lists = series_names(paths), files[1].meta, { T = {}, C = {}, C_err = {}, series = {} }
  for i, data in ipairs(files) do
    lists.B = lists.B or data.B and {}
    if lists.C_err and not data.C_err then lists.C_err = nil end
    if (data.C_err ~= nil) ~= (files[1].C_err ~= nil) then
      errors.warn("only one of %s and %s gives errors, so no file's are used", paths[1], paths[i])
    end
    if (data.meta.unit == nil) ~= (meta.unit == nil) then
      errors.warn("only one of %s and %s gives the unit of C; they are taken to agree", paths[1], paths[i])
    end
    for _, key in ipairs { "mass", "molar_mass" } do meta[key] = meta[key] == data.meta[key] and meta[key] or nil end
  end
  for i, data in ipairs(files) do
    meta.unit = meta.unit or data.meta.unit
    local factor = units.conversion(data.meta.unit, meta.unit) or errors.raise(
      "%s is in %s and %s in %s; --molar makes them agree", paths[1], meta.unit, paths[i], data.meta.unit)
    for row in data:rows() do
      local n = #lists.T + 1
      lists.T[n], lists.C[n] = row.T, factor * row.C
      lists.series[n] = row.series and names[i] .. ": " .. curves.label(row.series) or names[i]
      if lists.C_err then lists.C_err[n] = factor * row.C_err end
      if lists.B then lists.B[n] = row.B or (0 / 0) end
    end
  end
  local order, columns = {}, {}
  for _, name in ipairs { "T", "C", "C_err", "B", "series" } do
    if lists[name] then order[#order + 1], columns[#order + 1] = name, column.new(lists[name]) end
  end
  meta.source, meta.basis = table.concat(names, ", "), units.basis(meta)
  return tables.from_columns(order, columns, meta)
end

---@param data firn.Table
---@param wanted string[]
---@return firn.Table
local function only_series(data, wanted)
  local present, by_label, chosen = distinct(data, "series"), {}, {}
  for _, series in ipairs(present) do by_label[curves.label(series)] = series end
  for i, label in ipairs(wanted) do
    chosen[i] = by_label[label] or by_label[curves.label(tonumber(label) or label)]
      or errors.raise("there is no series %s; %s", errors.describe(label),
        present[1] and "the series are " .. listed(present) or "the data have none")
  end
  return data:where { series = chosen }
end

---@param data firn.Table
---@param wanted number[] NaN stands for an unknown field
---@return firn.Table
local function only_fields(data, wanted)
  local present, chosen = distinct(data, "B"), {}
  if not present[1] and #wanted == 1 and wanted[1] == 0 then return data:with { B = 0 } end
  table.sort(present, function(a, b) return a < b or a == a and b ~= b end)
  for i, B in ipairs(wanted) do
    local least = math.max(FIELD_NOISE, FIELD_SHARE * math.abs(B))
    for _, field in ipairs(present) do
      local distance = math.abs(field - B)
      if distance <= least or B ~= B and field ~= field then chosen[i], least = field, distance end
    end
    if not chosen[i] then
      errors.raise("there is no curve at B = %s T; %s", curves.label(B),
        present[1] and "the fields are " .. listed(present) or "the data have no field")
    end
  end
  return data:where { B = chosen }
end

---Makes the data molar, and takes the background from them. One that its header can make molar is another
---compound's, and is subtracted mole for mole; any other is the holder's, and is subtracted as it was measured.
---@param request firn.FitRequest
---@param data firn.Table
---@param background? firn.Table
---@return firn.Table
local function corrected(request, data, background)
  local per_mole = background and request.molar and arguments.attempt(calorimetry.molar, background)
  local options = { scale = request.scale }
  if background and not per_mole then data = calorimetry.subtract(data, background, options) end
  if request.molar then data = calorimetry.molar(data, request.molar) end
  return per_mole and calorimetry.subtract(data, per_mole, options) or data
end

---@param request firn.FitRequest
---@return firn.Table
return function(request)
  local background = request.background and calorimetry.read(request.background, request.reading)
  local files, is_one = {}, #request.files == 1
  for i, path in ipairs(request.files) do
    files[i] = calorimetry.read(path, request.reading)
    if not is_one then files[i] = corrected(request, files[i], background) end -- each has its own masses
  end
  local data = is_one and files[1] or joined(files, request.files)
  if request.only[1] then data = only_series(data, request.only) end
  if request.fields[1] then data = only_fields(data, request.fields) end
  return is_one and corrected(request, data, background) or data
end
