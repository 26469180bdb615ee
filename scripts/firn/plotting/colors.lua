-- Colours that readers with any common colour blindness can tell apart.
local check = require "firn.check"

local colors = {}

-- Okabe and Ito's set, without the yellow that fades on white.
local ORDER = { "blue", "red", "green", "purple", "orange", "sky", "black" }
local NAMED = {
  blue = "#0072B2", red = "#D55E00", green = "#009E73", purple = "#CC79A7", orange = "#E69F00",
  sky = "#56B4E9", black = "#000000", grey = "#808080", gray = "#808080",
}

-- Evenly spaced stops on viridis, by van der Walt and Smith, which gets lighter from end to end.
local RAMP = { 0x440154, 0x472D7B, 0x3B528B, 0x2C728E, 0x21918C, 0x28AE80, 0x5EC962, 0xADDC30, 0xFDE725 }

---Curves stop this far along the ramp, short of its palest colours.
colors.CURVES_END = 0.88

---How many curves get colours of their own; more are coloured along the ramp.
colors.DISTINCT = #ORDER

colors.BLACK, colors.GREY = NAMED.black, NAMED.grey

---Accepts a colour's name or "#RRGGBB", and gives the latter.
---@param value any
---@param what string
---@return string
function colors.kind(value, what)
  if type(value) == "string" and value:find "^#%x%x%x%x%x%x$" then return value end
  return NAMED[value]
    or check.refuse(what, ("'#RRGGBB' or one of '%s', 'grey'"):format(table.concat(ORDER, "', '")), value)
end

---@param index integer from 1; the colours repeat
---@return string
function colors.distinct(index)
  return NAMED[ORDER[(index - 1) % #ORDER + 1]]
end

---@param fraction number from 0 to 1
---@return string
function colors.ramp(fraction)
  local place = math.max(0, math.min(1, fraction)) * (#RAMP - 1)
  local stop = math.min(math.floor(place), #RAMP - 2)
  local color = 0
  for shift = 0, 16, 8 do
    local from, to = RAMP[stop + 1] >> shift & 255, RAMP[stop + 2] >> shift & 255
    color = color | math.floor(from + (to - from) * (place - stop) + 0.5) << shift
  end
  return ("#%06X"):format(color)
end

---The command that makes the ramp gnuplot's palette.
---@param reach number how far along the ramp it goes
---@return string
function colors.palette(reach)
  local stops = {}
  for i = 0, #RAMP - 1 do stops[i + 1] = ("%d '%s'"):format(i, colors.ramp(reach * i / (#RAMP - 1))) end
  return "set palette defined (" .. table.concat(stops, ", ") .. ")"
end

return colors
