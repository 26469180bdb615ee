-- A grid as a surface in a cube. Its labels are placed here, since gnuplot's own would collide.
local Axis = require "firn.plotting.axis"
local colors = require "firn.plotting.colors"
local grids = require "firn.plotting.grid"
local margins = require "firn.plotting.margins"

local TYPE, TICK_TYPE, LABEL_TYPE = 10, 9, 11
local FINEST_MESH = 100 -- lines along a side

-- A mesh shows the shape. Where it would be too fine, each cell's own colour hides the seams instead, which
-- gnuplot can do since 5.4.3.
local MESH = "set pm3d border linecolor rgb '#202030' linewidth 0.12"
local SEAMLESS =
  "if (GPVAL_VERSION > 5.4 || int(GPVAL_PATCHLEVEL) >= 3) { set pm3d border retrace linewidth 0.3 }"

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
    local place = 2 * axis:fraction(tick.value) - 1
    if tick.label then
      script:add('set label %s at %s %s font ",%s" front', script.quote(tick.label),
        script:at(x + place * along[1] + 7 * out_x, y + place * along[2] + 7 * out_y), anchor, TICK_TYPE)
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

---Draws a surface.
---@param script firn.Script
---@param grid firn.Grid
---@param outer firn.Box
---@param view number[] elevation and turn, in degrees
return function(script, grid, outer, view)
  local data = script:data(function(row)
    for _, y in ipairs(grid.ys) do
      for _, x in ipairs(grid.xs) do row(x, y, grids.height(grid, x, y)) end
      row()
    end
  end)
  local palette = Axis.new(nil, grid.z.log, { grid.z.low, grid.z.high }):settle(0)
  local ticks = height_ticks(grid.z)
  local box = margins.shrink(outer, {
    left = Axis.label_width(ticks, TICK_TYPE) + 3.6 * TYPE, right = 3.2 * TYPE, bottom = 3.2 * TYPE,
    top = margins.title_room(grid.title, TYPE),
  })
  local cube = project(box, view)
  script:frame(cube.margins)
  margins.title(script, grid.title, box, TYPE)
  emit_floor_axis(script, "x", grid.x, cube)
  emit_floor_axis(script, "y", grid.y, cube)
  local leftmost = (cube.x[1] > 0 and -cube.x[2] or cube.x[2]) + (cube.y[1] > 0 and -cube.y[2] or cube.y[2])
  script:caption(grid.z.label, outer.left + TYPE, cube.center[2] + leftmost, LABEL_TYPE, 90)
  grid.z:emit(script, "z", ticks, ('font ",%d" offset 0.7,0.2'):format(TICK_TYPE))
  palette:emit(script, "cb", {}, "")
  script:add(colors.GRID_PALETTE)
  script:add("set view %s,%s\nset xyplane relative 0\nset tics back", 90 - view[1], view[2])
  script:add "set grid xtics ytics ztics linetype 1 linecolor rgb '#DDDDDD' linewidth 0.4"
  script:add "set pm3d depthorder lighting primary 0.15 specular 0"
  script:add(math.max(#grid.xs, #grid.ys) <= FINEST_MESH and MESH or SEAMLESS)
  script:add("splot %s using 1:2:3 with pm3d", data)
end
