-- What the definitions of the built-in terms share.
local shapes = {}

shapes.NOT_NEGATIVE = { 0.0, math.huge }

---A term's shape from its value at one temperature.
---@param value fun(T: number, p: firn.Params): number
---@return fun(points: firn.Points, p: firn.Params): number[]
function shapes.pointwise(value)
  return function(points, p)
    local values, T = {}, points.T
    for i = 1, #T do values[i] = value(T[i], p) end
    return values
  end
end

---Values from `low` up to `high` or just beyond, each `ratio` times the last.
---@param low number
---@param high number
---@param ratio number
---@return number[]
function shapes.ladder(low, high, ratio)
  local values = {}
  for step = 0, math.ceil(math.log(high / low, ratio)) do values[step + 1] = low * ratio ^ step end
  return values
end

---Guesses at one energy, over the range in which the data could show it.
---@param name string
---@param least number the energy, over the lowest T
---@param most number and over the highest
---@return fun(low: number, high: number): firn.Params[]
function shapes.energies(name, least, most)
  return function(low, high)
    local guesses = {}
    for i, energy in ipairs(shapes.ladder(least * low, most * high, 1.3)) do
      guesses[i] = { [name] = energy }
    end
    return guesses
  end
end

---Where a curve with one maximum has it, by golden sections.
---@param height fun(T: number): number
---@param low number
---@param high number
---@return number
function shapes.summit(height, low, high)
  for _ = 1, 25 do
    local cut = 0.382 * (high - low)
    if height(low + cut) > height(high - cut) then high = high - cut else low = low + cut end
  end
  return (low + high) / 2
end

return shapes
