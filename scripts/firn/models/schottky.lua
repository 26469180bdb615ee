-- Two-level terms. C0 is the number of two-level systems times k_B: R for one in each formula unit.
local core = require "firn.core"
local shapes = require "firn.models.shapes"

local schottky, schottky_spread = core.schottky, core.schottky_spread

local PEAK = 0.4167783 -- T / Delta at the maximum, where (Delta / 2T) tanh(Delta / 2T) = 1
local KELVIN_PER_TESLA = 0.67171381472 -- mu_B / k_B (CODATA 2022)

---Guesses at the gap, each with every choice of a second parameter.
---@param name string
---@param choices fun(gap: number): number[]
---@return fun(low: number, high: number): firn.Params[]
local function gaps_with(name, choices)
  return function(low, high)
    local guesses = {}
    for _, gap in ipairs(shapes.ladder(low, 10 * high, 1.5)) do
      for _, choice in ipairs(choices(gap)) do guesses[#guesses + 1] = { Delta = gap, [name] = choice } end
    end
    return guesses
  end
end

---@param p firn.Params
---@param row firn.Row
---@return number
local function zeeman_gap(p, row)
  return math.sqrt(p.Delta0 ^ 2 + (p.g * KELVIN_PER_TESLA * row.B) ^ 2)
end

---Guesses at the gap in the strongest field, and at the share of it that remains without a field.
---@param low number
---@param high number
---@param points firn.Points
---@return firn.Params[]
local function zeeman_guesses(low, high, points)
  local strongest, guesses = 0, {}
  for _, row in ipairs(points.rows) do strongest = math.max(strongest, math.abs(row.B)) end
  for _, gap in ipairs(shapes.ladder(low, 20 * high, 1.5)) do
    for _, share in ipairs { 0.03, 0.2, 0.5, 0.9 } do
      local g = strongest > 0 and gap * math.sqrt(1 - share ^ 2) / (KELVIN_PER_TESLA * strongest) or 2
      guesses[#guesses + 1] = { Delta0 = share * gap, g = g }
    end
  end
  return guesses
end

---@type firn.Term[]
return {
  {
    name = "schottky",
    params = { "C0", "Delta" },
    amplitude = "C0",
    shape = shapes.pointwise(function(T, p) return schottky(p.Delta, 1, T) end),
    guesses = shapes.energies("Delta", 0.5, 15),
    bounds = { Delta = shapes.NOT_NEGATIVE },
    units = { C0 = "C", Delta = "gap" },
    peak = function(p) return PEAK * p.Delta end,
  },
  {
    name = "degenerate",
    params = { "C0", "Delta", "ratio" },
    amplitude = "C0",
    shape = shapes.pointwise(function(T, p) return schottky(p.Delta, p.ratio, T) end),
    guesses = gaps_with("ratio", function() return { 0.3, 1.5, 7 } end),
    bounds = { Delta = shapes.NOT_NEGATIVE, ratio = shapes.NOT_NEGATIVE },
    units = { C0 = "C", Delta = "gap" },
    peak = function(p)
      return shapes.summit(function(T) return schottky(p.Delta, p.ratio, T) end, 0, p.Delta)
    end,
  },
  {
    name = "spread",
    params = { "C0", "Delta", "width" },
    amplitude = "C0",
    shape = shapes.pointwise(function(T, p) return schottky_spread(p.Delta, p.width, T) end),
    guesses = gaps_with("width", function(gap) return { 0.2 * gap, 0.7 * gap } end),
    bounds = { Delta = shapes.NOT_NEGATIVE, width = shapes.NOT_NEGATIVE },
    units = { C0 = "C", Delta = "gap", width = "gap" },
    peak = function(p)
      return shapes.summit(function(T) return schottky_spread(p.Delta, p.width, T) end, 0, p.Delta + p.width)
    end,
  },
  {
    name = "zeeman",
    params = { "C0", "Delta0", "g" },
    amplitude = "C0",
    columns = { "B" },
    shape = function(points, p)
      local values = {}
      for i, T in ipairs(points.T) do values[i] = schottky(zeeman_gap(p, points.rows[i]), 1, T) end
      return values
    end,
    guesses = zeeman_guesses,
    bounds = { Delta0 = shapes.NOT_NEGATIVE, g = shapes.NOT_NEGATIVE },
    units = { C0 = "C", Delta0 = "gap" },
    peak = function(p, row) return PEAK * zeeman_gap(p, row) end,
  },
}
