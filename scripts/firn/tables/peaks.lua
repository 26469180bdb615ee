-- firn.peaks: the maxima of a table's curves, chosen by their prominence and refined by polynomial interpolation.
local check = require "firn.check"
local columns = require "firn.tables.column"
local curves = require "firn.tables.curves"
local errors = require "firn.errors"
local tables = require "firn.tables.table"

-- Differences below this share of a curve's largest value are taken for rounding.
local ROUNDING = 1e-10

local UNEVEN = 3 -- a ratio of neighbouring steps

local OPTIONS = {
  data = tables.Table.accept, y = check.string, vs = check.string, by = curves.names, prominence = check.nonnegative,
}

---A curve's points in rising order, without missing values; those at one position are averaged.
---@param rows integer[]
---@param vs number[]
---@param y number[]
---@return number[] positions
---@return number[] heights
local function ordered_points(rows, vs, y)
  local xs, means, counts = {}, {}, {}
  for _, row in ipairs(rows) do
    local position, height = vs[row] + 0.0, y[row] + 0.0
    if check.is_finite(position) and height == height then
      local count, mean = (counts[position] or 0) + 1, means[position] or height
      if count == 1 then xs[#xs + 1] = position end
      counts[position] = count
      means[position] = mean == height and mean or mean * (1 - 1 / count) + height / count
    end
  end
  table.sort(xs)
  local ys = {}
  for i, position in ipairs(xs) do ys[i] = means[position] end
  return xs, ys
end

---@param ys number[]
---@return number
local function rounding_of(ys)
  local largest = 0
  for _, height in ipairs(ys) do
    if check.is_finite(height) then largest = math.max(largest, math.abs(height)) end
  end
  return ROUNDING * largest
end

---The points from which the curve falls by more than `prominence` on both sides before it gets higher.
---@param ys number[]
---@param prominence number
---@return integer[]
local function prominent_maxima(ys, prominence)
  local found, valley, top = {}, math.huge, nil
  for i, height in ipairs(ys) do
    if not top then
      if height < valley then valley = height end
      if height - valley > prominence then top = i end
    elseif height > ys[top] then
      top = i
    elseif ys[top] - height > prominence then
      found[#found + 1], valley, top = top, height, nil
    end
  end
  return found
end

---The polynomial through some points, in Newton's form.
---@param xs number[]
---@param ys number[]
---@return fun(x: number): number, number its value and slope
local function polynomial(xs, ys)
  local coefficients = { table.unpack(ys) }
  for order = 1, #xs - 1 do
    for i = #xs, order + 1, -1 do
      coefficients[i] = (coefficients[i] - coefficients[i - 1]) / (xs[i] - xs[i - order])
    end
  end
  return function(x)
    local value, slope = 0, 0
    for i = #xs, 1, -1 do
      value, slope = value * (x - xs[i]) + coefficients[i], slope * (x - xs[i]) + value
    end
    return value, slope
  end
end

---Whether the curve bends down at each of the points from `first` to `last`.
---@param xs number[]
---@param ys number[]
---@param first integer
---@param last integer
---@return boolean
local function bends_down(xs, ys, first, last)
  if first < 2 or last >= #xs then return false end
  for i = first, last do
    local before, after = (ys[i] - ys[i - 1]) / (xs[i] - xs[i - 1]), (ys[i + 1] - ys[i]) / (xs[i + 1] - xs[i])
    if not check.is_finite(before - after) or before - after <= 1e-6 * math.abs(before) then return false end
  end
  return true
end

---Whether a maximum's neighbours are too uneven or too noisy for a parabola: a slope between two close points
---would carry it far above them all.
---@param xs number[]
---@param ys number[]
---@param first integer
---@param last integer
---@return boolean
local function is_ragged(xs, ys, first, last)
  local narrowest, widest = math.huge, 0
  for i = first, last + 1 do
    narrowest, widest = math.min(narrowest, xs[i] - xs[i - 1]), math.max(widest, xs[i] - xs[i - 1])
  end
  local is_concave = bends_down(xs, ys, math.max(2, first - 1), math.min(#xs - 1, last + 1))
  return not is_concave and (widest > UNEVEN * narrowest
    or first > 2 and ys[first - 2] > ys[first - 1] or last + 2 <= #ys and ys[last + 2] > ys[last + 1])
end

---The most that a curve can reach at x if it bends down all the way: it stays under its chords' extensions.
---@param xs number[]
---@param ys number[]
---@param i integer a point below x, with another before it
---@param x number
---@return number
local function concave_bound(xs, ys, i, x)
  while xs[i + 1] < x and xs[i + 3] do i = i + 1 end
  return math.min(ys[i] + (x - xs[i]) * ((ys[i] - ys[i - 1]) / (xs[i] - xs[i - 1])),
    ys[i + 1] + (x - xs[i + 1]) * ((ys[i + 2] - ys[i + 1]) / (xs[i + 2] - xs[i + 1])))
end

---The top of the polynomial through a maximum of one or two points and a neighbour on each side. Where the
---grid resolves the peak it takes two on each side; on a sharp peak those would make it swing.
---@param xs number[]
---@param ys number[]
---@param first integer
---@param last integer
---@return number position
---@return number height
local function refine(xs, ys, first, last)
  if is_ragged(xs, ys, first, last) then return xs[first] / 2 + xs[last] / 2, ys[first] end
  local reach = bends_down(xs, ys, first - 1, last + 1) and 2 or 1
  local origin, unit, offsets = xs[first], xs[last + 1] - xs[first - 1], {}
  for i = first - reach, last + reach do offsets[#offsets + 1] = (xs[i] - origin) / unit end
  local curve = polynomial(offsets, { table.unpack(ys, first - reach, last + reach) })
  local low, high, middle = offsets[reach], offsets[#offsets + 1 - reach], 0
  for _ = 1, 60 do
    local _, slope = curve(middle)
    if slope == 0 then break end
    if slope > 0 then low = middle else high = middle end
    middle = (low + high) / 2
  end
  local height = curve(middle)
  if reach == 2 then height = math.min(height, concave_bound(xs, ys, first - 1, origin + middle * unit)) end
  -- On an even grid the top exceeds the maximum by an eighth of the points' span at most. More needs a smooth curve.
  local from, to = math.max(2, first - 2), math.min(#xs - 1, last + 2)
  local span = ys[first] - math.min(table.unpack(ys, math.max(1, first - 2), math.min(#ys, last + 2)))
  local most = ys[first] + (bends_down(xs, ys, from, to) and span or span / 8)
  if not check.is_finite(height) or height < ys[first] or height > most then return origin, ys[first] end
  return origin + middle * unit, height
end

---@param xs number[]
---@param ys number[]
---@param top integer
---@param rounding number
---@return number position the middle, for a plateau
---@return number height
local function locate(xs, ys, top, rounding)
  local first, last, lowest = top, top, ys[top] - rounding
  while first > 2 and ys[first - 1] >= lowest do first = first - 1 end
  while last < #ys - 1 and ys[last + 1] >= lowest do last = last + 1 end
  if last - first >= 2 then return xs[first] / 2 + xs[last] / 2, ys[top] end
  return refine(xs, ys, first, last)
end

---@param options table
---@return string[] names of the result's columns: the groups, the position and the height
local function result_names(options)
  local by = options.by or curves.natural_groups(options.data, options.vs, { options.y })
  local names, seen = { table.unpack(by) }, {}
  table.move({ options.vs, options.y }, 1, 2, #names + 1, names)
  for _, name in ipairs(names) do
    if seen[name] then
      errors.raise("options 'y', 'vs' and 'by' must name different columns, but %s is named twice",
        errors.describe(name))
    end
    seen[name] = true
  end
  return names
end

---@param data firn.Table the table searched
---@param names string[]
---@param lists any[][]
---@return firn.Table
local function result_table(data, names, lists)
  local made, labels = {}, {}
  for i, name in ipairs(names) do
    made[i] = columns.new(lists[i])
    if math.type(lists[i][1]) == "integer" then made[i] = columns.integers(made[i]) end
    labels[name] = type(data.meta.labels) == "table" and rawget(data.meta.labels, name) or nil
  end
  return tables.from_columns(names, made, { labels = labels, unit = data.meta.unit })
end

---Finds the maxima of `y` along `vs`, one row a peak. The ends of a curve are no peaks.
---@param given firn.PeaksOptions
---@return firn.Table peaks with the columns `by`, `vs` and `y`
local function peaks(given)
  local options = check.options(given, OPTIONS, { "data", "y", "vs" })
  local data = options.data
  local vs, y = curves.numbers(data, options.vs), curves.numbers(data, options.y)
  local names, lists = result_names(options), {}
  for i = 1, #names do lists[i] = {} end
  for _, curve in ipairs(curves.split(data, { table.unpack(names, 1, #names - 2) })) do
    local xs, ys = ordered_points(curve.rows, vs, y)
    local rounding = math.min(rounding_of(ys), options.prominence or math.huge)
    for _, top in ipairs(prominent_maxima(ys, options.prominence or rounding)) do
      local row = { table.unpack(curve.values) }
      row[#names - 1], row[#names] = locate(xs, ys, top, rounding)
      for i, value in ipairs(row) do table.insert(lists[i], value) end
    end
  end
  return result_table(data, names, lists)
end

return { peaks = peaks }
