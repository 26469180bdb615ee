-- A table's rows as a grid of heights over two of its columns, for maps and surfaces.
local Axis = require "firn.plotting.axis"
local curves = require "firn.tables.curves"
local errors = require "firn.errors"
local text = require "firn.plotting.text"

local grid = {}

---@class firn.Grid
---@field x firn.Axis
---@field y firn.Axis
---@field z firn.Axis
---@field xs number[] rising
---@field ys number[]
---@field heights table<number, table<number, number>> by y, then x; nil where there is no row
---@field title? string

local SPARSEST = 8 -- cells of the grid for each row

---@param set table<number, any>
---@return number[]
local function sorted(set)
  local list = {}
  for value in pairs(set) do list[#list + 1] = value + 0.0 end
  table.sort(list)
  return list
end

---@param self firn.Grid
---@param panel table
---@return integer rows that lie in the ranges
local function fill(self, panel)
  local data, across, count = panel.data, {}, 0
  local xs, ys = curves.numbers(data, panel.vs), curves.numbers(data, panel.y)
  local zs = curves.numbers(data, panel.z)
  for row = 1, #data do
    local x, y, z = xs[row] + 0.0, ys[row] + 0.0, zs[row] + 0.0
    if self.x:wants(x) and self.y:wants(y) then
      local line = self.heights[y] or {}
      if line[x] then
        errors.raise("row %d repeats %s; choose one row for each point with :where", row,
          text.group(data, { panel.vs, panel.y }, { x, y }))
      end
      self.heights[y], line[x], across[x], count = line, self.z:admits(z) and z or 0 / 0, true, count + 1
      self.x:include(x)
      self.y:include(y)
      self.z:include(z)
    end
  end
  self.xs, self.ys = sorted(across), sorted(self.heights)
  return count
end

---@param panel table the options of a map or a surface
---@return firn.Grid
function grid.new(panel)
  local data = panel.data
  local self = {
    x = Axis.new(panel.xlabel or text.column_label(data, panel.vs), panel.xlog, panel.xrange),
    y = Axis.new(panel.ylabel or text.column_label(data, panel.y), panel.ylog, panel.yrange),
    z = Axis.new(panel.zlabel or text.column_label(data, panel.z), panel.zlog, panel.zrange),
    heights = {}, title = panel.title,
  }
  local count = fill(self, panel)
  if #self.xs < 2 or #self.ys < 2 or #self.xs * #self.ys > SPARSEST * count then
    errors.raise("option 'z' needs a grid of 2 by 2 or more, but %d rows have %d values of %s and %d of %s",
      count, #self.xs, errors.describe(panel.vs), #self.ys, errors.describe(panel.y))
  end
  if self.z.low > self.z.high and not panel.zrange then
    errors.raise("there is nothing to draw: no row has a number in %s that the axis can show",
      errors.describe(panel.z))
  end
  for _, axis in ipairs { self.x, self.y, self.z } do axis:settle(0) end
  return self
end

---The height at a point of the grid, cut to the range of z.
---@param self firn.Grid
---@param x number
---@param y number
---@return number height NaN where it is missing
function grid.height(self, x, y)
  local z = self.heights[y][x] or 0 / 0
  return z < self.z.low and self.z.low or z > self.z.high and self.z.high or z
end

return grid
