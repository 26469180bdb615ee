-- Finds the rows of a column that hold a value.
local matching = {}

local ROUNDING = 1e-12
local MISSING = {} -- stands for NaN, which cannot be a key

---The value of the column that `wanted` means: itself, or else one that differs by rounding,
---so that 0.3 finds 3 * 0.1.
---@param cells firn.Column
---@param wanted number
---@return number
local function nearest(cells, wanted)
  local best, least = wanted, ROUNDING * math.abs(wanted)
  if math.type(wanted) == "integer" and least >= 0.5 or least == math.huge then return wanted end
  for i = 1, #cells do
    local cell = cells[i]
    if cell == wanted then return wanted end
    if type(cell) == "number" and math.abs(cell - wanted) < least then
      best, least = cell, math.abs(cell - wanted)
    end
  end
  return best
end

---The positions, out of `candidates`, whose cell is one of `values`.
---@param cells firn.Column
---@param values firn.Cell[]
---@param candidates? integer[] all by default
---@return integer[]
function matching.positions(cells, values, candidates)
  local wanted = {}
  for _, value in ipairs(values) do
    wanted[value ~= value and MISSING or type(value) == "number" and nearest(cells, value) or value] = true
  end
  local positions = {}
  for i = 1, #(candidates or cells) do
    local position = candidates and candidates[i] or i
    local cell = cells[position]
    if wanted[cell ~= cell and MISSING or cell] then positions[#positions + 1] = position end
  end
  return positions
end

---The positions of each distinct value, in the order of first appearance.
---@param cells firn.Column
---@return integer[][]
function matching.groups(cells)
  local groups, by_value = {}, {}
  for position = 1, #cells do
    local cell = cells[position]
    local key = cell ~= cell and MISSING or cell
    local group = by_value[key]
    if not group then
      group = {}
      groups[#groups + 1], by_value[key] = group, group
    end
    group[#group + 1] = position
  end
  return groups
end

return matching
