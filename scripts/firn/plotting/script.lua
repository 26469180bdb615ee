-- Builds a gnuplot script. Every string enters it through `quote`, so none can become a command.
local core = require "firn.core"
local gnuplot = require "firn.plotting.gnuplot"
local text = require "firn.plotting.text"

---@class firn.Script
---@field width number in points
---@field height number
---@field terminal firn.Terminal
---@field as_text boolean whether it draws with characters, where gnuplot does the layout
---@field markup boolean whether `_` and `^` in labels lower and raise
---@field commands string[]
---@field blocks string[] the data
---@field is_plotting? boolean whether the last command is a `plot`
local Script = {}
Script.__index = Script

---@class firn.Box a rectangle, in points from the picture's lower left corner
---@field left number
---@field bottom number
---@field right number
---@field top number

---@param value number
---@return string
local function number(value)
  return value == value and core.number_text(value) or "NaN"
end

---A number for a command, where one without a decimal point would be an integer and might overflow.
---@param value number
---@return string
function Script.real(value)
  return (number(value):gsub("^%-?%d+$", "%0.0"))
end

---A gnuplot string. Backquotes run commands even inside quotes, so they too become octal escapes, and so do
---the digits after an escape, since gnuplot would read a fourth into it.
---@param bytes string
---@return string
function Script.quote(bytes)
  local escaped = bytes:gsub('[\0-\31\127"\\`@\']%d*', function(run)
    return (run:gsub(".", function(byte) return ("\\%03o"):format(byte:byte()) end))
  end)
  return '"' .. escaped .. '"'
end

---Fills each %s of a format; numbers get all their digits.
---@param format string
---@param ... string|number
---@return string
function Script.format(format, ...)
  local values = { ... }
  for i, value in ipairs(values) do
    if type(value) == "number" then values[i] = number(value) end
  end
  return format:format(table.unpack(values))
end

---@param terminal firn.Terminal
---@param width number
---@param height number
---@param markup boolean
---@return firn.Script
function Script.new(terminal, width, height, markup)
  return setmetatable({
    terminal = terminal, width = width, height = height, markup = markup, as_text = terminal == gnuplot.TEXT,
    commands = {}, blocks = {},
  }, Script)
end

---Adds a command.
---@param format string
---@param ... string|number
function Script:add(format, ...)
  self.commands[#self.commands + 1], self.is_plotting = Script.format(format, ...), false
end

---Adds a part to the `plot` command, which any other command ends.
---@param format string
---@param ... string|number
function Script:plot(format, ...)
  if self.is_plotting then self.commands[#self.commands] = self.commands[#self.commands] .. ", \\" end
  self:add((self.is_plotting and "  " or "plot ") .. format, ...)
  self.is_plotting = true
end

---A label as gnuplot takes it.
---@param words string
---@return string
function Script:label(words)
  local mode = self.markup and not self.as_text and "enhanced" or "noenhanced"
  return Script.quote(text.clean(words)) .. " " .. mode
end

---Adds a block of data and gives its name.
---@param fill fun(row: fun(...: number)) calls `row` for each line; an empty one breaks a curve
---@return string
function Script:data(fill)
  local name, blocks = "$data" .. #self.blocks + 1, self.blocks
  local lines = { name .. " << END" }
  fill(function(...)
    local cells = { ... }
    for i = 1, #cells do cells[i] = number(cells[i]) end
    lines[#lines + 1] = table.concat(cells, " ")
  end)
  lines[#lines + 1] = "END"
  blocks[#blocks + 1] = table.concat(lines, "\n")
  return name
end

---A position in the picture.
---@param x number in points
---@param y number
---@return string
function Script:at(x, y)
  return Script.format("screen %s,%s", x * 1e5 // self.width / 1e5, y * 1e5 // self.height / 1e5)
end

---Starts a frame of axes, with nothing left over from the last.
---@param box firn.Box
function Script:frame(box)
  self:add "\nreset\nunset key\nunset colorbox\nset zero 0\nset clip two"
  if self.as_text then return end
  self:add("set border linewidth 0.6\nset tics scale 0.7,0.35 front\nset pointsize %s", self.terminal.marker)
  for _, side in ipairs { "left", "right", "bottom", "top" } do
    local extent = (side == "left" or side == "right") and self.width or self.height
    self:add("set %smargin at screen %s", side:sub(1, 1), box[side] * 1e5 // extent / 1e5)
  end
end

---Writes a label that is centred on a point.
---@param words string
---@param x number
---@param y number
---@param size number of the type
---@param angle? number by which it is turned, in degrees
function Script:caption(words, x, y, size, angle)
  local lift = (text.lines(words) - 1) * size * self.terminal.leading / 2 -- gnuplot anchors the first line
  local turn = math.rad(angle or 0)
  self:add('set label %s at %s center font ",%s" rotate by %s front', self:label(words),
    self:at(x - lift * math.sin(turn), y + lift * math.cos(turn)), size, angle or 0)
end

---The whole script.
---@param output? string the file that it draws; standard output by default
---@return string
function Script:source(output)
  local setup, values = self.terminal.setup(self.width, self.height)
  local parts = { "set encoding utf8", "set terminal " .. Script.format(setup, table.unpack(values)) }
  -- After "./" a leading | or ~ means nothing to gnuplot.
  if output then parts[#parts + 1] = "set output " .. Script.quote("./" .. output) end
  table.move(self.blocks, 1, #self.blocks, #parts + 1, parts)
  if not self.as_text then parts[#parts + 1] = "set multiplot" end
  table.move(self.commands, 1, #self.commands, #parts + 1, parts)
  if not self.as_text then parts[#parts + 1] = "unset multiplot" end
  return table.concat(parts, "\n") .. "\nunset output\n"
end

return Script
