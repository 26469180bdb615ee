-- Colours that readers with any common colour blindness can tell apart, each in gnuplot's words for it.
local Script = require "firn.plotting.script"
local check = require "firn.check"

local colors = {}

-- Okabe and Ito's set, without the yellow that fades on white.
local ORDER = { "blue", "red", "green", "purple", "orange", "sky", "black" }
local NAMED = {
  blue = "#0072B2", red = "#D55E00", green = "#009E73", purple = "#CC79A7", orange = "#E69F00",
  sky = "#56B4E9", black = "#000000", grey = "#808080", gray = "#808080",
}

-- Evenly spaced stops on viridis, by van der Walt and Smith. Curves go without the last, which fades on white.
local VIRIDIS = "0 '#440154', 1 '#472D7B', 2 '#3B528B', 3 '#2C728E', 4 '#21918C', 5 '#28AE80', 6 '#5EC962', "
  .. "7 '#ADDC30'"
colors.CURVE_PALETTE = ("set palette defined (%s)"):format(VIRIDIS)
colors.GRID_PALETTE = ("set palette defined (%s, 8 '#FDE725')"):format(VIRIDIS)

-- For values of either sign. Its middle is a grey that shows on white.
colors.SIGNED_PALETTE = "set palette defined (0 '#08488A', 1 '#4DA3DC', 2 '#D2D2D2', 3 '#F0923F', 4 '#A82A00')"

---How many curves get colours of their own; more are coloured along the palette.
colors.DISTINCT = #ORDER

---@param code string "#RRGGBB"
---@return string
local function rgb(code)
  return ("rgb '%s'"):format(code)
end

colors.BLACK, colors.GREY = rgb(NAMED.black), rgb(NAMED.grey)

---Accepts a colour's name or "#RRGGBB".
---@param value any
---@param what string
---@return string
function colors.kind(value, what)
  return rgb(type(value) == "string" and value:match "^#%x%x%x%x%x%x$" or NAMED[value]
    or check.refuse(what, ("'#RRGGBB' or one of '%s', 'grey'"):format(table.concat(ORDER, "', '")), value))
end

---@param index integer from 1; the colours repeat
---@return string
function colors.distinct(index)
  return rgb(NAMED[ORDER[(index - 1) % #ORDER + 1]])
end

---@param fraction number of the way along the palette
---@return string
function colors.shade(fraction)
  return "palette fraction " .. Script.real(math.max(0, math.min(1, fraction)))
end

return colors
