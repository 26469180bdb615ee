-- A panel that shows one column over a grid of two others: a heat map, or a surface in a cube.
-- The cube is in orthographic projection, which `project` repeats as gnuplot does it: gnuplot's own labels
-- would cross the axes at a low elevation, so they are placed from here.
local Axis = require "firn.plotting.axis"
local check = require "firn.check"
local colors = require "firn.plotting.colors"
local curves = require "firn.tables.curves"
local errors = require "firn.errors"
local margins = require "firn.plotting.margins"
local text = require "firn.plotting.text"

---@class firn.Grid: firn.Axes
---@field z firn.Axis
---@field xs number[] rising
---@field ys number[]
---@field heights table<number, table<number, number>> by y, then x; nil where there is no row

local SPARSEST = 8 -- cells of the grid for each row
local SHADES = { ".", ":", "-", "=", "+", "*", "#", "%" }
local TEXT_COLUMNS, TEXT_ROWS = 80, 26
local TYPE, TICK_TYPE, LABEL_TYPE = 10, 9, 11
local FINEST_MESH = 100 -- lines along a side

-- A mesh shows the shape. Where it would be too fine, each cell's own colour hides the seams instead, which
-- gnuplot can do since 5.4.3.
local MESH = "set pm3d border linecolor rgb '#202030' linewidth 0.12"
local SEAMLESS =
  "if (GPVAL_VERSION > 5.4 || int(GPVAL_PATCHLEVEL) >= 3) { set pm3d border retrace linewidth 0.3 }"

---@param panel table the options of a map or a surface
---@return firn.Grid
local function read_grid(panel)
  local data, across, count = panel.data, {}, 0
  local grid = { heights = {}, title = panel.title, size = TYPE }
  for name, column in pairs { x = panel.vs, y = panel.y, z = panel.z } do
    local label = panel[name .. "label"] or text.column_label(data, column)
    grid[name] = Axis.new(label, panel[name .. "log"], panel[name .. "range"])
  end
  local xs, ys = curves.numbers(data, panel.vs), curves.numbers(data, panel.y)
  local zs = curves.numbers(data, panel.z)
  for row = 1, #data do
    local x, y, z = xs[row] + 0.0, ys[row] + 0.0, zs[row] + 0.0
    if grid.x:wants(x) and grid.y:wants(y) then
      local line = grid.heights[y] or {}
      if line[x] then
        errors.raise("row %d repeats %s; choose one row for each point with :where", row,
          text.group(data, { panel.vs, panel.y }, { x, y }))
      end
      grid.heights[y], line[x], across[x], count = line, grid.z:admits(z) and z or 0 / 0, true, count + 1
      grid.x:include(x)
      grid.y:include(y)
      grid.z:include(z)
    end
  end
  grid.xs, grid.ys = check.sorted_keys(across), check.sorted_keys(grid.heights)
  if #grid.xs < 2 or #grid.ys < 2 or #grid.xs * #grid.ys > SPARSEST * count then
    errors.raise("option 'z' needs a grid of 2 by 2 or more, but %d rows have %d values of %s and %d of %s",
      count, #grid.xs, errors.describe(panel.vs), #grid.ys, errors.describe(panel.y))
  end
  if grid.z.low > grid.z.high and not panel.zrange then
    errors.raise("there is nothing to draw: no row has a number in %s that the axis can show",
      errors.describe(panel.z))
  end
  for _, axis in ipairs { grid.x, grid.y, grid.z } do axis:fix_range(0) end
  return grid
end

---The height at a point of the grid, cut to the range of z.
---@param grid firn.Grid
---@param x number
---@param y number
---@return number height NaN where it is missing
local function height(grid, x, y)
  local z = grid.heights[y][x] or 0 / 0
  return z < grid.z.low and grid.z.low or z > grid.z.high and grid.z.high or z
end

---The borders between cells, half way between their points.
---@param values number[]
---@param log? boolean
---@return number[]
local function borders(values, log)
  local list = { values[1] }
  for i = 2, #values do
    list[i] = log and math.sqrt(values[i - 1]) * math.sqrt(values[i]) or values[i - 1] / 2 + values[i] / 2
  end
  list[#values + 1] = values[#values]
  return list
end

---@param script firn.Script
---@param grid firn.Grid
---@param outer firn.Box
local function draw_map(script, grid, outer)
  local across, up = borders(grid.xs, grid.x.log), borders(grid.ys, grid.y.log)
  local data = script:data(function(row)
    for j, y in ipairs(grid.ys) do
      for i, x in ipairs(grid.xs) do
        local z = height(grid, x, y)
        if z == z then row(x, y, across[i], across[i + 1], up[j], up[j + 1], z) end
      end
    end
  end)
  grid.cb = grid.z
  margins.lay_out(script, grid, outer)
  margins.emit(script, grid)
  script:add(colors.GRID_PALETTE)
  script:add "set xtics out nomirror scale 0.4,0.2 offset 0,0.3"
  script:add "set ytics out nomirror scale 0.4,0.2 offset 0.5,0"
  -- Each cell has a thin border of its own colour, or viewers would show seams between them.
  script:plot("%s using 1:2:3:4:5:6:7 with boxxyerror fillstyle solid linecolor palette linewidth 0.5", data)
end

---The values nearest to evenly spaced points on an axis.
---@param axis firn.Axis
---@param values number[]
---@param count integer
---@return number[]
local function resample(axis, values, count)
  local edges, nearest, at = borders(values, axis.log), {}, 1
  for i = 1, count do
    while at < #values and axis:fraction(edges[at + 1]) < (i - 0.5) / count do at = at + 1 end
    nearest[i] = values[at]
  end
  return nearest
end

---A map in characters, which stands for a surface too.
---@param script firn.Script
---@param grid firn.Grid
---@param outer firn.Box
local function draw_text_map(script, grid, outer)
  grid.title = ("%s%s: %s from %s to %s"):format(grid.title and grid.title .. "\n" or "", grid.z.label,
    table.concat(SHADES), text.number(grid.z.low, "%.3g"), text.number(grid.z.high, "%.3g"))
  margins.lay_out(script, grid, outer)
  margins.emit(script, grid)
  local xs = resample(grid.x, grid.xs, TEXT_COLUMNS)
  local data = script:data(function(row)
    for j, y in ipairs(resample(grid.y, grid.ys, TEXT_ROWS)) do
      for i, x in ipairs(xs) do
        local share = grid.z:fraction(height(grid, x, y))
        if share == share then
          row(grid.x:value((i - 0.5) / TEXT_COLUMNS), grid.y:value((j - 0.5) / TEXT_ROWS),
            math.min(#SHADES, 1 + math.floor(share * #SHADES)))
        end
      end
    end
  end)
  script:add("shades = %s\nplot %s using 1:2:(shades[int($3):int($3)]) with labels noenhanced",
    script.quote(table.concat(SHADES)), data)
end

---@class firn.Cube how the cube from -1 to 1 appears
---@field margins firn.Box gnuplot fits the cube to these first, and turns it afterwards
---@field center number[]
---@field x number[] how far right and up half its x edge goes
---@field y number[]
---@field z number how far up half its z edge goes

---@param box firn.Box what the turned cube is to fill
---@param view number[] elevation and turn
---@return firn.Cube
local function project(box, view)
  local elevation, turn = math.rad(view[1]), math.rad(view[2])
  local cos, sin, tilt = math.cos(turn), math.sin(turn), math.sin(elevation)
  local diagonal = math.abs(cos) + math.abs(sin)
  local across = (box.right - box.left) / 2 / diagonal
  local up = (box.top - box.bottom) / 2 / (math.cos(elevation) + tilt * diagonal)
  local x, y = (box.left + box.right) / 2, (box.bottom + box.top) / 2
  return {
    margins = { left = x - across, right = x + across, bottom = y - up, top = y + up }, center = { x, y },
    x = { across * cos, -up * tilt * sin }, y = { across * sin, up * tilt * cos },
    z = up * math.cos(elevation),
  }
end

---Adds an axis of the cube's floor, along its front edge.
---@param script firn.Script
---@param name "x"|"y"
---@param axis firn.Axis
---@param cube firn.Cube
local function emit_floor_axis(script, name, axis, cube)
  local along, other = cube[name], cube[name == "x" and "y" or "x"]
  local front, length = other[2] > 0 and -1 or 1, math.sqrt(along[1] ^ 2 + along[2] ^ 2)
  if length < 2 * TYPE then return axis:emit(script, name, {}, "") end -- seen end on
  local x, y = cube.center[1] + front * other[1], cube.center[2] + front * other[2] - cube.z
  local slope = math.atan(along[2], along[1])
  slope = slope - math.pi * math.floor(slope / math.pi + 0.5)
  local out_x, out_y = math.sin(slope), -math.cos(slope)
  if math.abs(out_y) < 1e-6 then out_x = front * other[1] > 0 and 1 or -1 end
  local ticks = axis:ticks(2.8 * length / TYPE, true, false)
  local anchor = out_x < -0.1 and "right" or out_x > 0.1 and "left" or "center"
  for _, tick in ipairs(ticks) do
    local position = 2 * axis:fraction(tick.value) - 1
    if tick.label then
      script:add('set label %s at %s %s font ",%s" front', script.quote(tick.label),
        script:at(x + position * along[1] + 7 * out_x, y + position * along[2] + 7 * out_y), anchor, TICK_TYPE)
      tick.label = ""
    end
  end
  axis:emit(script, name, ticks, "nomirror")
  local distance = Axis.label_width(ticks, TICK_TYPE) * math.abs(out_x) + 2.1 * LABEL_TYPE
  script:caption(axis.label, x + distance * out_x, y + distance * out_y, LABEL_TYPE, math.deg(slope) // 1)
end

---The ticks of the upright axis. It grows to the next one, whose grid line closes the cube's walls.
---@param axis firn.Axis
---@return firn.Tick[]
local function height_ticks(axis)
  local ticks = axis:ticks(14, false, false)
  local last, before = ticks[#ticks], ticks[#ticks - 1]
  if axis.log or not (before and axis:is_open()) or axis:fraction(last.value) > 0.99 then return ticks end
  axis.high = 2 * last.value - before.value
  return axis:ticks(17, false, false)
end

---@param script firn.Script
---@param grid firn.Grid
---@param outer firn.Box
---@param view number[] elevation and turn, in degrees
local function draw_surface(script, grid, outer, view)
  local data = script:data(function(row)
    for _, y in ipairs(grid.ys) do
      for _, x in ipairs(grid.xs) do row(x, y, height(grid, x, y)) end
      row()
    end
  end)
  local palette = Axis.new(nil, grid.z.log, { grid.z.low, grid.z.high }):fix_range(0)
  local ticks = height_ticks(grid.z)
  local box = margins.shrink(outer, {
    left = Axis.label_width(ticks, TICK_TYPE) + 3.6 * TYPE, right = 3.2 * TYPE, bottom = 3.2 * TYPE,
    top = margins.title_room(grid.title, TYPE),
  })
  local cube = project(box, view)
  script:frame(cube.margins)
  script:add "set tics back" -- first, since it would bring back the ticks of an axis that has none
  margins.title(script, grid.title, box, TYPE)
  emit_floor_axis(script, "x", grid.x, cube)
  emit_floor_axis(script, "y", grid.y, cube)
  local leftmost = (cube.x[1] > 0 and -cube.x[2] or cube.x[2]) + (cube.y[1] > 0 and -cube.y[2] or cube.y[2])
  script:caption(grid.z.label, outer.left + TYPE, cube.center[2] + leftmost, LABEL_TYPE, 90)
  grid.z:emit(script, "z", ticks, ('font ",%d" offset 0.7,0.2'):format(TICK_TYPE))
  palette:emit(script, "cb", {}, "")
  script:add(colors.GRID_PALETTE)
  script:add("set view %s,%s\nset xyplane relative 0", 90 - view[1], view[2])
  script:add "set grid xtics ytics ztics linetype 1 linecolor rgb '#DDDDDD' linewidth 0.4"
  script:add "set pm3d depthorder lighting primary 0.15 specular 0"
  script:add(math.max(#grid.xs, #grid.ys) <= FINEST_MESH and MESH or SEAMLESS)
  script:add("splot %s using 1:2:3 with pm3d", data)
end

---Draws a map or a surface.
---@param script firn.Script
---@param panel table its options
---@param outer firn.Box
local function draw(script, panel, outer)
  if panel.view and panel.style ~= "surface" then errors.raise "option 'view' needs style = 'surface'" end
  local draw_grid = script.as_text and draw_text_map or panel.style == "surface" and draw_surface or draw_map
  draw_grid(script, read_grid(panel), outer, panel.view or { 30, 35 })
end

return draw
