-- Makes up the heat capacity of a powder in three fields, and fits the ion back. Each formula unit has one Ni²⁺ with
-- an easy plane. The numbers are generated, not measured.
local TRUTH = { C0 = 8.314, D = 5.5, E = 0.8, g = 2.2, beta = 4e-4 } -- J/(mol K), K, K, 1, J/(mol K⁴)
local NOISE = 0.01

---@return number
local function normal()
  return math.sqrt(-2 * math.log(1 - math.random())) * math.cos(2 * math.pi * math.random())
end

local guess = firn.ion { J = 1, g = 2, D = 4, E = 0.5 }
local model = firn.models.ion { ion = guess, free = { "D", "E", "g" }, direction = "powder" } + firn.models.cubic

math.randomseed(1)
local columns = { B = {}, T = {}, C = {} }
for _, B in ipairs { 0, 3, 9 } do
  for _, T in ipairs(firn.logspace(0.5, 20, 40)) do
    local row = #columns.T + 1
    columns.B[row], columns.T[row] = B, T
    columns.C[row] = model:predict(T, TRUTH, { B = B }) * (1 + NOISE * normal())
  end
end
local data = firn.table(columns)

local fit = firn.fit { data = data, y = "C", vs = "T", relative = NOISE, model = model }
print(fit)
print(firn.ion { J = 1, D = fit.params.D, E = fit.params.E }:levels())
firn.plot { data = data, y = "C", vs = "T", fit = fit, xlog = true, title = "made-up powder", file = "powder.png" }
