-- firn.plot: lays out a picture's panels, has gnuplot draw them, and writes the result.
local Script = require "firn.plotting.script"
local check = require "firn.check"
local errors = require "firn.errors"
local gnuplot = require "firn.plotting.gnuplot"
local options = require "firn.plotting.options"
local undrawn = require "firn.plotting.undrawn"
local write = require "firn.atomic_write"

local POINTS_PER_CM = 72 / 2.54

---@param file? string
---@return firn.Terminal
local function terminal_for(file)
  if not file then return gnuplot.TEXT end
  local extension = file:match "%.(%w+)$" or ""
  return gnuplot.TERMINALS[extension:lower()]
    or check.refuse("option 'file'", "a name that ends in .png, .svg or .pdf", file)
end

---@param picture table
---@param rows integer
---@return number width in cm
---@return number height
local function natural_size(picture, rows)
  local width, height = 0, 0
  for _, panel in ipairs(picture.panels) do
    width = math.max(width, panel.lattice and (#picture.panels > 1 and 6 or 10) or 12)
    height = math.max(height, panel.residuals and 11 or panel.lattice and #picture.panels > 1 and 7 or 9)
  end
  return width * picture.columns, height * rows
end

---@param picture table
---@return firn.Script
local function compose(picture)
  local columns = picture.columns
  local rows = (#picture.panels + columns - 1) // columns
  local size = picture.size or { natural_size(picture, rows) }
  local script = Script.new(terminal_for(picture.file), size[1] * POINTS_PER_CM, size[2] * POINTS_PER_CM,
    picture.markup)
  local width, height = script.width / columns, script.height / rows
  for i, panel in ipairs(picture.panels) do
    local left, top = (i - 1) % columns * width, script.height - (i - 1) // columns * height
    local box = { left = left, right = left + width, top = top, bottom = top - height }
    require(panel.module).draw(script, panel, box)
  end
  return script
end

---@param path string
---@param bytes string
local function save(path, bytes)
  write(path, function(file) file:write(bytes) end)
end

---@param drawing string in characters
---@return string drawing without its blank rim
local function tidy(drawing)
  local lines = {}
  for line in drawing:gmatch "[^\n\f]+" do lines[#lines + 1] = line:match "^.*[^ ]" end
  return table.concat(lines, "\n") .. "\n"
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
    io.stdout:write(tidy(drawing))
  end
  return true
end

return { plot = plot }
