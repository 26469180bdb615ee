-- Groups a magnet's read-backs, such as 999.7 and 1000.1 Oe, into the fields that were set.
local fields = {}

local NOISE = 3e-4 -- tesla: read-backs of one field differ by less than this, or than SPREAD of it
local SPREAD = 1e-3
local OFFSET = 1.5e-4 -- and their middle is within this, or DRIFT of the field, of the value set
local DRIFT = 2e-4
local STEADY = 5 -- but a gap this many times the scatter beside it parts two fields, if it exceeds the drift
local MOST_PARTED = 100 -- distinct read-backs; more are a ramp
local GRAIN = 2e-5 -- of read-backs this close, one stands for all, which keeps the sorting short

---The number with the fewest digits in a range.
---@param middle number
---@param reach number
---@return number
local function roundest(middle, reach)
  if math.abs(middle) <= math.max(reach, NOISE) then return 0.0 end
  for decimals = 0, 6 do
    local scale = 10 ^ decimals
    local rounded = (middle * scale + 0.5) // 1 / scale
    if math.abs(rounded - middle) <= reach then return rounded end
  end
  return middle
end

---Whether two neighbouring read-backs differ by no more than two in their last digit, as 2.999 and 3.001 do.
---@param low number
---@param high number
---@return boolean
local function differ_by_rounding(low, high)
  local digit = 10 ^ (math.log(1.01 * (high - low), 10) // 1)
  return high - low < 2.01 * digit and math.abs((low / digit + 0.5) % 1 - 0.5) < 1e-6
    and math.abs((high / digit + 0.5) % 1 - 0.5) < 1e-6
end

---Gives one field to a run of read-backs, or one to each side of a gap that their own scatter cannot explain.
---@param run number[] distinct and rising
---@param counts table<number, integer> of rows, by grain
---@param set table<number, number> gets the field of each grain
local function settle(run, counts, set)
  local low, high, least = run[1], run[#run], math.max(NOISE, DRIFT * math.abs(run[#run]))
  local widest, gap, scatter, below, rows = 1, 0, 0, 0, 0
  for i, value in ipairs(run) do
    local step = (run[i + 1] or value) - value
    rows, scatter = rows + counts[value // GRAIN], scatter + (step <= least and step or 0)
    if step > gap then widest, gap, below = i, step, rows end
  end
  if #run <= MOST_PARTED and gap > math.max(least, STEADY * scatter) and math.min(below, rows - below) > 1
    and rows >= 2 * #run and not differ_by_rounding(run[widest], run[widest + 1]) then
    settle(table.move(run, 1, widest, 1, {}), counts, set)
    return settle(table.move(run, widest + 1, #run, 1, {}), counts, set)
  end
  if high - low > 4 * math.max(NOISE, SPREAD * math.abs(high)) then return end
  local middle = run[(#run + 1) // 2]
  local field = roundest(middle, math.max(high - low, OFFSET, DRIFT * math.abs(middle)))
  for _, value in ipairs(run) do set[value // GRAIN] = field end
end

---Replaces each read-back by its field. A sweep of the field, which has no gaps, stays as it is.
---@param values number[] in tesla; changed in place
function fields.group(values)
  local distinct, counts, set, run = {}, {}, {}, {}
  for _, value in ipairs(values) do
    local grain = value // GRAIN
    if grain - grain == 0 then
      if not counts[grain] then distinct[#distinct + 1] = value end
      counts[grain] = (counts[grain] or 0) + 1
    end
  end
  table.sort(distinct)
  for i, value in ipairs(distinct) do
    run[#run + 1] = value
    if not distinct[i + 1] or distinct[i + 1] - value > math.max(NOISE, SPREAD * math.abs(value)) then
      settle(run, counts, set)
      run = {}
    end
  end
  for i, value in ipairs(values) do values[i] = set[value // GRAIN] or value end
end

return fields
