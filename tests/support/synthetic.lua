-- Seeded measurements for the specs of fits. The formulas share nothing with firn's.
local firn = require "firn"

local synthetic = {}

function synthetic.normal()
  return math.sqrt(-2 * math.log(1 - math.random())) * math.cos(2 * math.pi * math.random())
end

function synthetic.log_uniform(low, high)
  return low * (high / low) ^ math.random()
end

function synthetic.schottky(T, C0, Delta)
  return C0 * (Delta / T) ^ 2 * math.exp(Delta / T) / (1 + math.exp(Delta / T)) ^ 2
end

function synthetic.grid(low, high, count)
  local values = {}
  for i = 1, count do values[i] = low + (high - low) * (i - 1) / (count - 1) end
  return values
end

-- Columns T, C and C_err as plain lists: `truth(T)` plus normal noise of the given size.
function synthetic.columns(Ts, truth, noise)
  local columns = { T = Ts, C = {}, C_err = {} }
  for i, T in ipairs(Ts) do
    columns.C[i], columns.C_err[i] = truth(T) + noise * synthetic.normal(), noise
  end
  return columns
end

-- A peak with C0 = 2 and Delta = 5, on 40 points from 0.5 to 10.
function synthetic.peak(seed)
  math.randomseed(seed or 1)
  local function truth(T) return synthetic.schottky(T, 2, 5) end
  return synthetic.columns(synthetic.grid(0.5, 10, 40), truth, 0.01)
end

-- The options of a fit of C against T: a Schottky peak, unless `more` says otherwise.
function synthetic.options(columns, more)
  local options = { data = firn.table(columns), y = "C", vs = "T", model = firn.models.schottky }
  for name, value in pairs(more or {}) do options[name] = value end
  return options
end

function synthetic.fit(columns, more)
  return firn.fit(synthetic.options(columns, more))
end

return synthetic
