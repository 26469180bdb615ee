-- A progress bar on standard error: on a terminal only, and only for work longer than a second.
local core = require "firn.core"

local progress = {}

local QUIET_SECONDS = 1
local REDRAW_SECONDS = 0.1
local BAR_WIDTH = 20
local CLEAR_TO_END = "\27[K"

---@class firn.ProgressBar
---@field name string
---@field started number
---@field due number when to draw next
local Bar = {}
Bar.__index = Bar

---The bar on the screen. Of nested bars it is the first to come due: the outer one, if that is updated.
---@type firn.ProgressBar?
local shown

---A duration in round words, such as "40 s" or "2 h 05 min".
---@param seconds number
---@return string
function progress.duration(seconds)
  seconds = math.ceil(seconds)
  if seconds < 60 then return ("%d s"):format(seconds) end
  if seconds < 3600 then return ("%d min %02d s"):format(seconds // 60, seconds % 60) end
  if seconds < 48 * 3600 then return ("%d h %02d min"):format(seconds // 3600, seconds % 3600 // 60) end
  return ("%.0f days"):format(seconds / 86400)
end

---@param name string
---@param fraction number
---@param elapsed number
---@return string
local function render(name, fraction, elapsed)
  local filled = math.floor(fraction * BAR_WIDTH)
  local bar = ("#"):rep(filled) .. ("-"):rep(BAR_WIDTH - filled)
  local time = fraction > 0 and "about " .. progress.duration(elapsed * (1 - fraction) / fraction) .. " left"
    or progress.duration(elapsed) .. " so far"
  return ("%s [%s] %3d%%, %s"):format(name:gsub("%c", " "), bar, math.floor(100 * fraction), time)
end

---Takes the bar off the screen, so that a message can be written. Its next update brings it back.
function progress.clear()
  if shown then io.stderr:write("\r", CLEAR_TO_END) end
  shown = nil
end

---Says how much is done. It is cheap, and draws ten times a second at most.
---@param fraction number from 0 to 1
function Bar:update(fraction)
  if self.due == math.huge or shown and shown ~= self then return end
  local now = core.clock()
  if now < self.due then return end
  self.due = now + REDRAW_SECONDS
  shown = self
  local line = render(self.name, fraction > 0 and math.min(fraction, 1) or 0, now - self.started)
  -- A line that wrapped could not be drawn over.
  io.stderr:write("\r", line:sub(1, core.terminal_width(io.stderr) - 1), CLEAR_TO_END)
end

---Erases the bar.
function Bar:__close()
  if shown == self then progress.clear() end
end

---Use as `local bar <close> = progress.start "sweep"`.
---@param name string
---@return firn.ProgressBar
function progress.start(name)
  local now = core.clock()
  local visible = core.is_terminal(io.stderr) and os.getenv "TERM" ~= "dumb"
  return setmetatable({ name = name, started = now, due = visible and now + QUIET_SECONDS or math.huge }, Bar)
end

return progress
