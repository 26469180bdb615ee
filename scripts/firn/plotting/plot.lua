-- firn.plot: lays out a picture's panels, has gnuplot draw them, and writes the result.
local Script = require "firn.plotting.script"
local check = require "firn.check"
local errors = require "firn.errors"
local gnuplot = require "firn.plotting.gnuplot"
local options = require "firn.plotting.options"
local undrawn = require "firn.plotting.undrawn"
local write = require "firn.atomic_write"

local POINTS_PER_CM = 72 / 2.54

---@param picture table
---@return firn.Script
local function compose(picture)
  local file, columns, is_one = picture.file, picture.columns, #picture.panels == 1
  local terminal = not file and gnuplot.TEXT or gnuplot.TERMINALS[file:lower():match "%.(%w+)$"]
    or check.refuse("option 'file'", "a name that ends in .png, .svg or .pdf", file)
  local rows, widest, tallest = (#picture.panels + columns - 1) // columns, 0, 0
  for _, panel in ipairs(picture.panels) do -- in cm
    local bar = (panel.moments or panel.correlations) and 2 or 0
    widest = math.max(widest, panel.lattice and (is_one and 10 or 6) + bar or 12)
    tallest = math.max(tallest, panel.residuals and 11 or panel.lattice and not is_one and 7 or 9)
  end
  local size = picture.size or { widest * columns, tallest * rows }
  local script = Script.new(terminal, size[1] * POINTS_PER_CM, size[2] * POINTS_PER_CM, picture.markup)
  local width, height = script.width / columns, script.height / rows
  for i, panel in ipairs(picture.panels) do
    local left, top = (i - 1) % columns * width, script.height - (i - 1) // columns * height
    local box = { left = left, right = left + width, top = top, bottom = top - height }
    require(panel.module)(script, panel, box)
  end
  return script
end

---@param path string
---@param bytes string
local function save(path, bytes)
  write(path, function(file) file:write(bytes) end)
end

---Draws tables, fits or a lattice: to a PNG, SVG or PDF file, or as text when no file is named.
---@param given firn.PlotOptions
---@return true? drawn nil if gnuplot is not installed, which is no error, so that a script keeps its tables
---@return string? reason
local function plot(given)
  local picture = options.read(given)
  if picture.keep and not picture.file then errors.raise "option 'keep' needs option 'file'" end
  local script = compose(picture)
  if picture.keep then save(picture.file .. ".gp", script:source(picture.file:match "[^/]*$")) end
  local drawing = gnuplot.draw(script:source(), script.terminal)
  if not drawing then return nil, undrawn.report(picture.file) end
  if picture.file then
    save(picture.file, drawing)
  else
    for line in drawing:gmatch "([^\n\f]*[^ \n\f]) *" do io.stdout:write(line, "\n") end -- without its blank rim
  end
  return true
end

return { plot = plot }
