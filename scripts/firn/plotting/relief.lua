-- A panel that shows one column over two others: a heat map or a surface.
local colors = require "firn.plotting.colors"
local draw_surface = require "firn.plotting.surface"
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
  script:add(colors.GRID_PALETTE)
  script:add "set xtics out nomirror scale 0.4,0.2 offset 0,0.3"
  script:add "set ytics out nomirror scale 0.4,0.2 offset 0.5,0"
  -- Each cell has a thin border of its own colour, or viewers would show seams between them.
  script:add("plot %s using 1:2:3:4:5:6:7 with boxxyerror fillstyle solid linecolor palette linewidth 0.5",
    data)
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
