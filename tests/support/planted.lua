-- Seeded heat capacities of solids, with a gap or a transition planted in them or not. It draws on math.random.
local firn = require "firn"
local synthetic = require "support.synthetic"

local planted = {}

local R = 8.314462618
local between = synthetic.log_uniform

local function einstein(T, theta)
  local x = theta / T
  return x > 600 and 0 or x ^ 2 * math.exp(-x) / (1 - math.exp(-x)) ^ 2
end

local function debye(T, theta)
  local top, sum = math.min(theta / T, 40), 0
  for i = 1, 120 do -- Simpson's rule
    local u = top * i / 120
    sum = sum + (i == 120 and 1 or i % 2 == 1 and 4 or 2) * u ^ 2 * einstein(1, u)
  end
  return 3 * (T / theta) ^ 3 * sum * top / 360
end

-- C(T) of electrons, Debye and Einstein phonons, in J/(mol K).
function planted.solid()
  local gamma, atoms = between(1e-3, 0.05), between(1, 4)
  local theta_D, theta_E = between(150, 400), between(60, 200)
  return function(T) return gamma * T + 3 * R * (atoms * debye(T, theta_D) + einstein(T, theta_E)) end
end

-- A solid with two levels. Returns C(T), and the gap.
function planted.gap()
  local solid, C0, Delta = planted.solid(), R * between(0.3, 1), between(3, 15)
  return function(T) return solid(T) + synthetic.schottky(T, C0, Delta) end, Delta
end

-- A solid with a λ peak. Returns C(T), and its temperature.
function planted.transition()
  local solid, Tc, height = planted.solid(), between(3, 30), between(0.5, 3)
  return function(T)
    local distance = math.abs(math.log(T / Tc))
    return solid(T) + height * (solid(Tc) + 1) * math.exp(-distance / (T < Tc and 0.25 or 0.04))
  end, Tc
end

-- A table of `truth(T)` with noise: 1 % of C unless `noise` says otherwise, and `floor` besides.
function planted.measure(truth, options)
  options = options or {}
  local Ts, Cs = firn.logspace(options.low or 0.8, options.high or 60, options.points or 100), {}
  for i, T in ipairs(Ts) do
    Cs[i] = truth(T) * (1 + (options.noise or 0.01) * synthetic.normal()) + (options.floor or 0) * synthetic.normal()
  end
  return firn.table { T = Ts, C = Cs }
end

return planted
