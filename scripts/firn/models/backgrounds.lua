-- What lies beneath a magnetic anomaly: nuclei, conduction electrons and phonons.
local core = require "firn.core"
local shapes = require "firn.models.shapes"

---@param name string
---@param coefficient string
---@param power integer
---@param unit string
---@return firn.Term
local function power_law(name, coefficient, power, unit)
  return {
    name = name,
    params = { coefficient },
    amplitude = coefficient,
    shape = shapes.pointwise(function(T) return T ^ power end),
    units = { [coefficient] = unit },
  }
end

---One oscillator's heat capacity, in k_B.
---@param T number
---@param p firn.Params
---@return number
local function einstein(T, p)
  local half = p.theta_E / (2 * T)
  if T == 0 or half > 400 then return 0.0 end
  if half < 0.01 then return 1 - half ^ 2 / 3 + half ^ 4 / 15 end -- the difference below would cancel
  local decay = math.exp(-half)
  return (2 * half * decay / (1 - decay * decay)) ^ 2
end

---@type firn.Term[]
return {
  power_law("nuclear", "A", -2, "C·K²"),
  power_law("linear", "gamma", 1, "C/K"),
  power_law("cubic", "beta", 3, "C/K³"),
  {
    name = "debye",
    params = { "C_D", "theta_D" },
    amplitude = "C_D",
    shape = shapes.pointwise(function(T, p) return core.debye(p.theta_D, T) end),
    guesses = shapes.energies("theta_D", 1, 12),
    bounds = { theta_D = shapes.NOT_NEGATIVE },
    units = { C_D = "C", theta_D = "K" },
  },
  {
    name = "einstein",
    params = { "C_E", "theta_E" },
    amplitude = "C_E",
    shape = shapes.pointwise(einstein),
    guesses = shapes.energies("theta_E", 1, 15),
    bounds = { theta_E = shapes.NOT_NEGATIVE },
    units = { C_E = "C", theta_E = "K" },
  },
}
