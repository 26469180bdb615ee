-- A panel that shows one column over two others: a heat map or a surface.
local Axis = require "firn.plotting.axis"
local colors = require "firn.plotting.colors"
local errors = require "firn.errors"
local grids = require "firn.plotting.grid"
local margins = require "firn.plotting.margins"
local text = require "firn.plotting.text"

local relief = {}

local TYPE = 10
local SHADES = { ".", ":", "-", "=", "+", "*", "#", "%" }
local TEXT_COLUMNS, TEXT_ROWS = 80, 26

---The borders between cells, half way between their points.
---@param values number[]
---@param log? boolean
---@return number[]
local function borders(values, log)
  local list = { values[1] }
  for i = 2, #values do
    list[i] = log and math.sqrt(values[i - 1]) * math.sqrt(values[i]) or (values[i - 1] + values[i]) / 2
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
        local z = grids.height(grid, x, y)
        if z == z then row(x, y, across[i], across[i + 1], up[j], up[j + 1], z) end
      end
    end
  end)
  margins.emit(script, margins.layout(script, grid, outer, TYPE, grid.z))
  -- Each cell has a thin border of its own colour, or viewers would show seams between them.
  script:add("set xtics out nomirror scale 0.4,0.2 offset 0,0.3\nset ytics out nomirror scale 0.4,0.2 offset 0.5,0\n"
    .. "plot %s using 1:2:3:4:5:6:7 with boxxyerror fillstyle solid linecolor palette linewidth 0.5", data)
end

---The values nearest to evenly spaced places on an axis.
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
local function draw_shades(script, grid, outer)
  grid.title = ("%s%s: %s from %s to %s"):format(grid.title and grid.title .. "\n" or "", grid.z.label,
    table.concat(SHADES), text.number(grid.z.low, "%.3g"), text.number(grid.z.high, "%.3g"))
  margins.emit(script, margins.layout(script, grid, outer, TYPE))
  local xs = resample(grid.x, grid.xs, TEXT_COLUMNS)
  local data = script:data(function(row)
    for j, y in ipairs(resample(grid.y, grid.ys, TEXT_ROWS)) do
      for i, x in ipairs(xs) do
        local share = grid.z:fraction(grids.height(grid, x, y))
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

---gnuplot fits a surface's cube to the margins first and turns it afterwards, which makes it larger.
---@param box firn.Box what the turned cube is to fill
---@param view number[] elevation and turn
---@return firn.Box margins
local function unturned(box, view)
  local elevation, turn = math.rad(view[1]), math.rad(view[2])
  local diagonal = math.abs(math.cos(turn)) + math.abs(math.sin(turn))
  local across = (box.right - box.left) * (1 - 1 / diagonal) / 2
  local up = (box.top - box.bottom) * (1 - 1 / (math.cos(elevation) + math.sin(elevation) * diagonal)) / 2
  return { left = box.left + across, right = box.right - across, bottom = box.bottom + up, top = box.top - up }
end

---@param script firn.Script
---@param grid firn.Grid
---@param outer firn.Box
---@param view number[] elevation and turn
local function draw_surface(script, grid, outer, view)
  local data = script:data(function(row)
    for _, y in ipairs(grid.ys) do
      for _, x in ipairs(grid.xs) do row(x, y, grids.height(grid, x, y)) end
      row()
    end
  end)
  local top = margins.title_room(grid.title, TYPE)
  local ticks = { x = grid.x:ticks(20, true, false), y = grid.y:ticks(20, true, false), z = grid.z:ticks(12, false, false) }
  local room = { left = Axis.label_width(ticks.z, TYPE) + 3.2 * TYPE, right = 3 * TYPE, bottom = 2.2 * TYPE, top = top }
  script:frame(unturned(margins.shrink(outer, room), view))
  margins.title(script, grid.title, { left = outer.left, right = outer.right, top = outer.top - top }, TYPE)
  for _, name in ipairs { "x", "y", "z" } do
    local axis = grid[name]
    axis:emit(script, name, ticks[name],
      name == "z" and 'font ",9"' or 'font ",9" center offset 0,-0.3')
    script:add('set %slabel %s font ",11" %s', name, script:label(axis.label),
      name == "z" and "rotate by 90" or "rotate parallel offset 0,-0.4")
  end
  grid.z:emit(script, "cb", {}, "")
  script:add("%s\nunset colorbox\nset view %s,%s\nset xyplane relative 0", colors.palette(1), 90 - view[1], view[2])
  script:add "set tics back\nset grid xtics ytics ztics vertical linetype 1 linecolor rgb '#DDDDDD' linewidth 0.4"
  script:add("set pm3d depthorder border retrace linewidth 0.3 lighting primary 0.15 specular 0\nsplot %s using 1:2:3 with pm3d", data)
end

---Draws a map or a surface.
---@param script firn.Script
---@param panel table its options
---@param outer firn.Box
function relief.draw(script, panel, outer)
  if panel.view and panel.style ~= "surface" then errors.raise "option 'view' needs style = 'surface'" end
  local draw = script.as_text and draw_shades or panel.style == "surface" and draw_surface or draw_map
  draw(script, grids.new(panel), outer, panel.view or { 30, 35 })
end

return relief
