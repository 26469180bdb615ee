-- Groups a magnet's read-backs, such as 999.7 and 1000.1 Oe, into the fields that were set.
local fields = {}

local NOISE = 3e-4 -- tesla: read-backs of one field differ by less than this, or than SPREAD of it
local SPREAD = 1e-3
local OFFSET = 1.5e-4 -- and their middle is within this, or DRIFT of the field, of the value set
local DRIFT = 2e-4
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

---@param field number
---@return number
local function tolerance(field)
  return math.max(NOISE, SPREAD * math.abs(field))
end

---Replaces each read-back by its field. A sweep of the field, which has no gaps, stays as it is.
---@param values number[] in tesla; changed in place
function fields.group(values)
  local distinct, seen, set = {}, {}, {}
  for _, value in ipairs(values) do
    if value - value == 0 and not seen[value // GRAIN] then
      distinct[#distinct + 1], seen[value // GRAIN] = value, true
    end
  end
  table.sort(distinct)
  local first = 1
  for last, high in ipairs(distinct) do
    if not distinct[last + 1] or distinct[last + 1] - high > tolerance(high) then
      local low = distinct[first]
      if high - low <= 4 * tolerance(high) then
        local middle = distinct[(first + last) // 2]
        local field = roundest(middle, math.max(high - low, OFFSET, DRIFT * math.abs(middle)))
        for i = first, last do set[distinct[i] // GRAIN] = field end
      end
      first = last + 1
    end
  end
  for i, value in ipairs(values) do values[i] = set[value // GRAIN] or value end
end

return fields
