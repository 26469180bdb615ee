-- An axis: its range, and ticks at 1, 2 or 5 times a power of ten, at least two of them numbered.
-- firn fixes the range so that it knows what lies where in a picture. It chooses the ticks because gnuplot's take no
-- account of the axis' length, number only whole decades, and all read the same on a narrow range.
local Script = require "firn.plotting.script"
local text = require "firn.plotting.text"

---@class firn.Axis
---@field label? string
---@field log? boolean
---@field wanted number[] the range asked for; an infinite end is left to the data
---@field low number
---@field high number
local Axis = {}
Axis.__index = Axis

---@class firn.Tick
---@field value number
---@field label? string none on a minor tick

local LARGEST = 1e300 -- gnuplot's arithmetic overflows near the largest double
local SMALLEST = 1e-300

---@param label? string
---@param log? boolean
---@param wanted? number[]
---@return firn.Axis
function Axis.new(label, log, wanted)
  wanted = wanted or { -math.huge, math.huge }
  return setmetatable({ label = label, log = log, wanted = wanted, low = math.huge, high = -math.huge }, Axis)
end

---Whether a value has a place on such an axis at all.
---@param value number
---@return boolean
function Axis:admits(value)
  return value <= LARGEST and value >= (self.log and SMALLEST or -LARGEST)
end

---Whether a value lies in the range asked for.
---@param value number
---@return boolean
function Axis:wants(value)
  return self:admits(value) and value >= self.wanted[1] and value <= self.wanted[2]
end

---Whether the axis cannot show a value, for being logarithmic, though no range was given that excludes it.
---@param value number
---@return boolean
function Axis:loses(value)
  return self.log == true and value <= 0 and self.wanted[1] <= 0
end

---Widens the range to hold a value.
---@param value number
function Axis:include(value)
  if not self:wants(value) then return end
  if value < self.low then self.low = value + 0.0 end
  if value > self.high then self.high = value + 0.0 end
end

---Fixes the range, once every value is in.
---@param padding number the room to leave at each end, as a share of the range
---@return firn.Axis
function Axis:fix_range(padding)
  local fixed_low, fixed_high = self:admits(self.wanted[1]), self:admits(self.wanted[2])
  if fixed_low then self:include(self.wanted[1]) end
  if fixed_high then self:include(self.wanted[2]) end
  if self.low > self.high then self.low, self.high = 1.0, 1.0 end
  local low, high = self.low, self.high
  if self.log then low, high = math.log(low), math.log(high) end
  local room, size = (high - low) * padding, math.max(math.abs(low), math.abs(high))
  if high - low <= 1e-12 * (self.log and size + 1 or size) + SMALLEST then
    room = (self.log or size < 1e3 * SMALLEST) and 1 or size / 10
    if fixed_low and fixed_high then fixed_low, fixed_high = false, false end
  end
  if self.log then
    low, high = math.max(math.exp(low - room), SMALLEST / 10), math.min(math.exp(high + room), LARGEST * 10)
  else
    low, high = low - room, high + room
  end
  if not fixed_low and room > 0 then self.low = low end
  if not fixed_high and room > 0 then self.high = high end
  return self
end

---@param value number
---@return number place 0 at the low end and 1 at the high end
function Axis:fraction(value)
  if not self.log then return (value - self.low) / (self.high - self.low) end
  return (math.log(value) - math.log(self.low)) / (math.log(self.high) - math.log(self.low))
end

---@param fraction number
---@return number value at that place
function Axis:value(fraction)
  if not self.log then return self.low + fraction * (self.high - self.low) end
  return math.exp(math.log(self.low) + fraction * (math.log(self.high) - math.log(self.low)))
end

---Whether the high end was left to the data, and has room to move.
---@return boolean
function Axis:is_open()
  return self.wanted[2] == math.huge and self:admits(self:value(2))
end

---@param digits string
---@param exponent integer
---@param plain boolean for a terminal, which cannot raise an exponent
---@return string
local function scientific(digits, exponent, plain)
  if plain then return digits .. "e" .. exponent end
  return ("%s10^{%s}"):format(digits == "1" and "" or digits .. "×", text.number(exponent))
end

---@param self firn.Axis
---@param most number
---@param plain boolean
---@return firn.Tick[]
local function even_ticks(self, most, plain)
  local rough = (self.high - self.low) / most
  local exponent = math.floor(math.log(rough, 10))
  local lead = rough / 10.0 ^ exponent
  local multiple = lead <= 1.001 and 1 or lead <= 2.001 and 2 or lead <= 5.001 and 5 or 10
  if multiple == 10 then multiple, exponent = 1, exponent + 1 end
  local step, ticks = multiple * 10.0 ^ exponent, {}
  local magnitude = math.floor(math.log(math.max(math.abs(self.low), math.abs(self.high)), 10))
  local power = (magnitude < -3 or magnitude > 5) and magnitude or 0
  local format = ("%%.%df"):format(math.max(0, power - exponent))
  for count = math.ceil(self.low / step - 1e-6), math.floor(self.high / step + 1e-6) do
    local label = text.number(count * step / 10.0 ^ power, format)
    if power ~= 0 then label = count == 0 and "0" or scientific(label, power, plain) end
    ticks[#ticks + 1] = { value = math.max(self.low, math.min(self.high, count * step)), label = label }
  end
  return ticks
end

---@param self firn.Axis
---@param most number
---@param plain boolean
---@return firn.Tick[]
local function decade_ticks(self, most, plain)
  local low, high, ticks = math.log(self.low, 10), math.log(self.high, 10), {}
  local stride, between = math.ceil((high - low) / most), 3 * (high - low) <= math.min(8, most + 1)
  for exponent = math.floor(low), math.ceil(high) do
    for digit = 1, stride == 1 and 9 or 1 do
      local value, label = digit * 10.0 ^ exponent, nil
      if digit == 1 and exponent % stride == 0 or between and (digit == 2 or digit == 5) then
        label = low > -3.5 and high < 4 and text.number(value) or scientific(tostring(digit), exponent, plain)
      end
      if math.abs(self:fraction(value) - 0.5) <= 0.5 + 1e-9 and (label or stride < 10) then
        ticks[#ticks + 1] = { value = value, label = label }
      end
    end
  end
  return ticks
end

---The width of the widest label among some ticks.
---@param ticks firn.Tick[]
---@param size number of the type
---@return number
function Axis.label_width(ticks, size)
  local widest = 0
  for _, tick in ipairs(ticks) do
    widest = math.max(widest, text.width((tick.label or ""):gsub("%^", ""), size))
  end
  return widest
end

---@param ticks firn.Tick[]
---@return integer
local function count_labels(ticks)
  local count = 0
  for _, tick in ipairs(ticks) do count = count + (tick.label and 1 or 0) end
  return count
end

---Ticks at round values, as many as have room, and at least the two that it takes to read a scale.
---@param length number of the axis, in sizes of the type
---@param across boolean whether the labels stand side by side
---@param plain boolean for a terminal
---@return firn.Tick[]
function Axis:ticks(length, across, plain)
  local choose = self.log and self.high / self.low >= 8 and decade_ticks or even_ticks
  local most = math.max(3, math.min(8, length / (across and 3.2 or 2.2)))
  local ticks = choose(self, most, plain)
  local fitting = length / (Axis.label_width(ticks, 1) + 1)
  if across and fitting < most then ticks = choose(self, math.max(2, fitting), plain) end
  if count_labels(ticks) >= 3 then return ticks end
  local finer
  for _, factor in ipairs { 1.5, 2, 2.5 } do -- one leap would pass from a single label to a crowd
    finer = choose(self, factor * math.max(2, across and math.min(most, fitting) or most), plain)
    if count_labels(finer) >= 3 then break end
  end
  local room = length / (across and Axis.label_width(finer, 1) + 0.7 or 1.4)
  return (count_labels(ticks) < 2 or count_labels(finer) <= room) and finer or ticks
end

---Adds the commands for an axis, all but its label.
---@param script firn.Script
---@param name string gnuplot's: "x", "y", "y2", "z" or "cb"
---@param ticks firn.Tick[]
---@param settings string more words for `set tics`
function Axis:emit(script, name, ticks, settings)
  script:add("set %srange [%s:%s]", name, Script.real(self.low), Script.real(self.high))
  if self.log then script:add("set logscale %s", name) end
  local list = {}
  for i, tick in ipairs(ticks) do
    local label = script.as_text and (tick.label or ""):gsub("−", "-") or tick.label or ""
    list[i] = Script.format("%s %s %s", Script.quote(label), Script.real(tick.value), tick.label and 0 or 1)
  end
  if #list == 0 then return script:add("unset %stics", name) end
  script:add("set %stics (%s)\nset %stics %s", name, table.concat(list, ", "), name, settings)
end

return Axis
