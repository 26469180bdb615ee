-- Notices a column that tells curves apart although its name does not say so. One fit to all would be wrong.
local candidates = require "firn.reading.measurement.candidates"

local overlaps = {}

local SHORTEST_CURVE = 4 -- rows

---The range of T over the rows, from `first` on, in which a column keeps its value.
---@param Ts firn.Column
---@param cells firn.Column
---@param first integer
---@return { low: number, high: number, after: integer }? run nil if it is too short for a curve
local function run_from(Ts, cells, first)
  local low, high, row = math.huge, -math.huge, first
  while row <= #cells and cells[row] == cells[first] do
    if Ts[row] == Ts[row] then low, high = math.min(low, Ts[row]), math.max(high, Ts[row]) end
    row = row + 1
  end
  return row - first >= SHORTEST_CURVE and { low = low, high = high, after = row } or nil
end

---Whether a column's first two values each cover much the same temperatures.
---@param Ts firn.Column
---@param cells firn.Column
---@return boolean
local function divides_curves(Ts, cells)
  local a = run_from(Ts, cells, 1)
  local b = a and run_from(Ts, cells, a.after)
  if not b then return false end
  local common = math.min(a.high, b.high) - math.max(a.low, b.low)
  return 2 * common > math.max(a.high - a.low, b.high - b.low)
end

---@param T firn.Candidate
---@param others firn.Candidate[] the columns that are not used
---@param report firn.ReadReport
function overlaps.warn(T, others, report)
  local dividing = candidates.filter(others, function(other)
    return not other.role and divides_curves(T.source.cells, other.source.cells)
  end)
  if dividing[1] then
    report:warn("all rows are read as one curve, but column %s seems to tell several apart; option 'B' or "
      .. "option 'series' chooses it", candidates.listed { dividing[1] })
  end
end

return overlaps
