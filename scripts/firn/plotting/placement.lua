-- Finds the emptiest position in a frame for a legend or an inset, on an occupancy grid: the series are rasterised
-- into cells, and each position costs the sum of the cells under it. A cost of 0 means that the box hides no point,
-- line or error bar. Boxes here are shares of the frame.
local placement = {}

---Where a legend or an inset may go, best first.
placement.POSITIONS = {
  "top right", "top left", "bottom right", "bottom left", "center right", "center left", "top center",
  "bottom center",
}

local CELLS = 60 -- along each side
local GAP = 0.025

---@alias firn.Occupancy table<integer, number> the cost of hiding each cell

---@param share number
---@return integer
local function cell(share)
  return math.min(CELLS - 1, math.floor(share * CELLS))
end

---@param occupied firn.Occupancy
---@param x number
---@param y number
local function mark(occupied, x, y)
  if x >= 0 and x <= 1 and y >= 0 and y <= 1 then occupied[cell(x) * CELLS + cell(y)] = 1 end
end

---@param occupied firn.Occupancy
---@param x number
---@param y number
---@param to_x number
---@param to_y number
local function mark_line(occupied, x, y, to_x, to_y)
  local length = math.max(math.abs(to_x - x), math.abs(to_y - y))
  if length ~= length then return end
  local steps = math.ceil(math.min(length, 4) * CELLS)
  for step = 1, steps do mark(occupied, x + (to_x - x) * step / steps, y + (to_y - y) * step / steps) end
end

---The cells that a frame's series cross.
---@param frame firn.Frame
---@return firn.Occupancy
function placement.occupancy(frame)
  local occupied = {}
  for _, one in ipairs(frame.series) do
    local axis, last_x, last_y = one.second and frame.y2 or frame.y, 0 / 0, 0 / 0
    for i = 1, #one.x do
      local x, y = frame.x:fraction(one.x[i]), axis:fraction(one.y[i])
      mark(occupied, x, y)
      if one.style ~= "points" then mark_line(occupied, last_x, last_y, x, y) end
      if one.error then
        mark_line(occupied, x, y, x, axis:fraction(one.y[i] + one.error[i]))
        mark_line(occupied, x, y, x, axis:fraction(one.y[i] - one.error[i]))
      end
      last_x, last_y = x, y
    end
  end
  return occupied
end

---@param box firn.Box
---@param visit fun(key: integer)
local function each_cell(box, visit)
  for column = cell(math.max(0, box.left)), cell(box.right) do
    for row = cell(math.max(0, box.bottom)), cell(box.top) do visit(column * CELLS + row) end
  end
end

---Marks a box as taken.
---@param occupied firn.Occupancy
---@param box firn.Box
function placement.take(occupied, box)
  each_cell(box, function(key) occupied[key] = 10 end)
end

---@param position string such as "top left"
---@param width number
---@param height number
---@return firn.Box
function placement.box(position, width, height)
  local vertical, horizontal = position:match "(%a+) (%a+)"
  local shares = { left = 0, bottom = 0, center = 0.5, right = 1, top = 1 }
  local left = GAP + shares[horizontal] * (1 - 2 * GAP - width)
  local bottom = GAP + shares[vertical] * (1 - 2 * GAP - height)
  return { left = left, bottom = bottom, right = left + width, top = bottom + height }
end

---The box of a given size that hides the least.
---@param occupied firn.Occupancy
---@param width number
---@param height number
---@return firn.Box
---@return boolean clear whether it fits and hides nothing
function placement.emptiest(occupied, width, height)
  local best, least = nil, math.huge
  for _, position in ipairs(placement.POSITIONS) do
    local box, hidden = placement.box(position, width, height), 0
    each_cell(box, function(key) hidden = hidden + (occupied[key] or 0) end)
    if hidden < least then best, least = box, hidden end
  end
  return best, least == 0 and math.max(width, height) <= 1 - 2 * GAP
end

---How many times taller the y axis must be to clear a box of a given size at the top.
---@param occupied firn.Occupancy
---@param width number
---@param height number
---@return number
function placement.headroom(occupied, width, height)
  local least = math.huge
  if math.max(width, height) > 1 - 4 * GAP then return least end
  for _, position in ipairs { "top right", "top left" } do
    local box, highest = placement.box(position, width, height), 0
    each_cell({ left = box.left, right = box.right, bottom = 0, top = 1 }, function(key)
      if occupied[key] then highest = math.max(highest, key % CELLS + 1) end
    end)
    least = math.min(least, highest / CELLS / (box.bottom - GAP))
  end
  return least
end

return placement
