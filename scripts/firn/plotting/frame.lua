-- A frame's contents: the series of all its layers, and axes that hold them.
local Axis = require "firn.plotting.axis"
local colors = require "firn.plotting.colors"
local counted = require "firn.counted"
local curves = require "firn.tables.curves"
local errors = require "firn.errors"
local layers = require "firn.plotting.layers"
local series = require "firn.plotting.series"
local text = require "firn.plotting.text"

local NEAR_ZERO = 0.06 -- curves that start within this share of the x axis from 0 get an axis from 0

---@class firn.Frame: firn.Axes
---@field series firn.Series[]
---@field legend firn.Series[] those to name, or black samples of them
---@field below? firn.Frame with the residuals
---@field notes? { [1]: number, [2]: number, [3]: string }[]
---@field pens firn.Pens
---@field y_columns? string a short form of the label of y

---@param list firn.Layer[]
---@param second boolean
---@param short? boolean the columns' names alone
---@return string? label nil if no layer uses that axis
local function y_label(list, second, short)
  local labels, seen = {}, {}
  for _, layer in ipairs(list) do
    local label = short and layer.y or text.column_label(layer.data, layer.y)
    if layer.second == second and not seen[layer.y] then labels[#labels + 1], seen[layer.y] = label, true end
  end
  if #labels < 2 then return labels[1] end
  local joined = table.concat(labels, ", ")
  return #joined <= 40 and joined or ""
end

---Marks the points that an axis cannot show as missing, and widens the axes to hold the others.
---@param one firn.Series
---@param x firn.Axis
---@param y firn.Axis
---@return integer shown
---@return integer lost to a logarithmic axis
local function include(one, x, y)
  local xs, ys, shown, lost = {}, {}, 0, 0
  for i = 1, #one.x do
    local across, up = one.x[i], one.y[i]
    if not (x:admits(across) and y:admits(up)) then
      if x:loses(across) or y:loses(up) then lost = lost + 1 end
      across, up = 0 / 0, 0 / 0
    elseif not one.noautoscale then
      shown = shown + 1
      x:include(across)
      if x:wants(across) then
        local spread = one.error and one.error[i] or 0
        y:include(up)
        y:include(up - spread)
        y:include(up + spread)
      end
    end
    xs[i], ys[i] = across, up
  end
  one.x, one.y = xs, ys
  if shown == 1 then one.style = "points" end
  return shown, one.noautoscale and 0 or lost
end

---@param self firn.Frame
---@param first firn.Layer
local function fix_ranges(self, first)
  local shown, lost, marked = 0, 0, false
  for _, one in ipairs(self.series) do
    local more_shown, more_lost = include(one, self.x, one.second and self.y2 or self.y)
    shown, lost, marked = shown + more_shown, lost + more_lost, marked or one.style:find "points"
  end
  if shown == 0 then
    errors.raise("there is nothing to draw: no row has finite numbers in %s and %s%s",
      errors.describe(first.vs), errors.describe(first.y),
      lost > 0 and " that a logarithmic axis can show" or "")
  end
  if lost > 0 then
    errors.warn("a logarithmic axis leaves out %s at or below 0", counted(lost, "point"))
  end
  if self.x.low < NEAR_ZERO * self.x.high and not marked then self.x:include(math.min(0, self.x.low)) end
  self.x:fix_range(marked and 0.03 or 0)
  self.y:fix_range(0.05)
  if self.y2 then self.y2:fix_range(0.05) end
  if self.cb then self.cb:fix_range(0) end
end

---@param one firn.Series
---@param title string
---@return firn.Series a black sample of its line or marker
local function black_sample(one, title)
  return {
    style = one.style, dash = one.dash, width = one.width, pen = one.pen, marker = one.marker,
    color = colors.BLACK, title = title,
  }
end

---@param self firn.Frame
---@param entry firn.Series
local function enter(self, entry)
  for _, other in ipairs(self.legend) do
    if other.title == entry.title and other.color == entry.color then return end
  end
  if entry.title and entry.title ~= "" then self.legend[#self.legend + 1] = entry end
end

---Adds the layers' data and fits. Grouped layers share their groups' colours and differ in dashes and markers, and the
---legend explains each of the two once. Where there is no colour to share, each curve gets its own character and entry.
---@param self firn.Frame
---@param list firn.Layer[]
---@param plain boolean
---@return firn.Series[] residuals
local function add_layers(self, list, plain)
  local fit_count, grouped, ranks, keys, residuals = 0, 0, {}, {}, {}
  for _, layer in ipairs(list) do
    fit_count = fit_count + #layer.fits
    if #layer.by > 0 then grouped, ranks[layer] = grouped + 1, grouped + 1 end
  end
  for _, layer in ipairs(list) do
    local measured, rank = series.of_data(layer, self), grouped > 1 and ranks[layer] or nil
    for _, one in ipairs(measured) do
      self.series[#self.series + 1] = one
      if rank and plain then
        one.pen = #self.series
        if one.title and layer.label then one.title = layer.label .. ", " .. one.title end
      else
        one.dash, one.marker = rank, rank
      end
      enter(self, one)
    end
    if ranks[layer] and layer.label and measured[1] and not (rank and plain) then
      keys[#keys + 1] = black_sample(measured[1], layer.label)
    end
    for _, fit in ipairs(measured[1] and layer.fits or {}) do
      local lines, misses = series.of_fit(fit, layer, measured, self, fit_count == 1 and #measured == 1)
      for _, line in ipairs(lines) do
        self.series[#self.series + 1] = line
        keys[#keys + 1] = line.common and black_sample(line, line.title) or line
      end
      residuals[#residuals + 1] = misses
    end
  end
  for _, key in ipairs(keys) do enter(self, key) end
  return residuals
end

---The frame that goes under a fit's, with its residuals about a line at 0.
---@param main firn.Frame
---@param residuals firn.Series[]
---@param label string
---@return firn.Frame
local function frame_below(main, residuals, label)
  local ends = { main.x.low, main.x.high }
  local x, y = Axis.new(main.x.label, main.x.log, ends), Axis.new(label)
  local zero = { x = ends, y = { 0, 0 }, style = "lines", color = colors.GREY, pen = 2, width = 0.6 }
  local list = { zero, table.unpack(residuals) }
  for _, one in ipairs(list) do include(one, x, y) end
  y:include(-y.low)
  y:include(-y.high)
  return { series = list, legend = {}, size = main.size, x = x:fix_range(0), y = y:fix_range(0.15) }
end

---The frame for a panel or an inset.
---@param panel table its options
---@param size number of the type
---@param plain boolean for a terminal, which has no colours
---@param pens? firn.Pens those of the panel around an inset
---@return firn.Frame
local function new(panel, size, plain, pens)
  local list = layers.of(panel)
  local first, second_label = list[1], y_label(list, true)
  for _, layer in ipairs(list) do curves.numbers(layer.data, layer.vs) end
  local xrange = panel.xrange or series.fit_range(list, panel.xlog)
  local self = {
    series = {}, legend = {}, pens = pens or { count = 0 }, size = size, title = panel.title, notes = panel.notes,
    y_columns = y_label(list, false, true),
    x = Axis.new(panel.xlabel or text.column_label(first.data, first.vs), panel.xlog, xrange),
    y = Axis.new(panel.ylabel or y_label(list, false), panel.ylog, panel.yrange),
    y2 = second_label and Axis.new(panel.y2label or second_label, panel.y2log, panel.y2range),
  }
  local residuals, label, given = add_layers(self, list, plain), "residual", panel.residuals
  if given and given ~= true then
    residuals = { { x = curves.numbers(given, first.vs), y = curves.numbers(given, "residual"), style = "points",
      pen = 1, color = first.color or colors.distinct(1) } }
    label = text.column_label(given, "residual")
  end
  if given and #residuals == 0 then errors.raise "option 'residuals' needs option 'fit'" end
  fix_ranges(self, first)
  if given then self.below = frame_below(self, residuals, label) end
  if panel.legend == false then self.legend = {} end
  return self
end

return { new = new }
