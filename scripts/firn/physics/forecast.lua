-- Says once, on standard error, when sampling is going to take hours.
local core = require "firn.core"
local errors = require "firn.errors"
local progress = require "firn.progress"

local LONG_SECONDS = 3600

---The pace is judged over at least this long, which also leaves out results that a journal replays.
local WINDOW_SECONDS = 0.5

---@param dilution table
---@return fun(fraction: number) update
return function(dilution)
  local since, done, announced = core.clock(), 0, false
  return function(fraction)
    local now = core.clock()
    if announced or now - since < WINDOW_SECONDS then return end
    local left = (1 - fraction) * (now - since) / (fraction > done and fraction - done or fraction)
    since, done, announced = now, fraction, left > LONG_SECONDS and fraction > 0
    if not announced then return end
    local goal = dilution.samples and ("%d samples"):format(dilution.samples)
      or "a tolerance of " .. core.number_text(dilution.tolerance)
    errors.warn("%s will take about %s; going on", goal, progress.duration(left))
  end
end
