-- Writes synthetic.dat: invented heat capacities, laid out as a Quantum Design PPMS saves them.
-- The sample has one doublet in each formula unit, which a field splits further, and phonons.
local FILE = "synthetic.dat"
local MASS, MOLAR_MASS = 4.2, 412.6 -- mg, g/mol
local TRUTH = { C0 = 8.314462618, Delta0 = 4, g = 2.2, beta = 5e-4 } -- J/(mol K), K, 1, J/(mol K⁴)
local NOISE = 0.01

---@return number
local function normal()
  return math.sqrt(-2 * math.log(1 - math.random())) * math.cos(2 * math.pi * math.random())
end

local model = firn.models.zeeman + firn.models.cubic
local micromoles = 1000 * MASS / MOLAR_MASS
local lines = {
  "[Header]",
  "TITLE,SYNTHETIC: made by firn's examples/synthetic_sample.lua and not measured",
  ("INFO,%g,MASS:Sample Mass (mg)"):format(MASS),
  ("INFO,%g,MOLWGHT:Formula Weight (g/mole)"):format(MOLAR_MASS),
  "[Data]",
  "Comment (),Field (Oersted),Puck Temp (Kelvin),Sample Temp (Kelvin),Samp HC (\xB5J/K),"
    .. "Samp HC Err (\xB5J/K),Total HC (\xB5J/K)", -- the instrument writes µ in Latin-1
}

math.randomseed(1)
for _, B in ipairs { 0, 3, 9 } do
  for step = 0, 39 do
    local T = 20 * 0.9 ^ step
    local exact = micromoles * model:predict(T, TRUTH, { B = B })
    local sigma = NOISE * exact + 0.002
    local C, read_back, addenda = exact + sigma * normal(), 1e4 * B + 0.1 * normal(), 0.02 * T ^ 3
    lines[#lines + 1] = (",%.2f,%.5f,%.5f,%.6g,%.3g,%.6g")
      :format(read_back, 0.99 * T, T, C, sigma, C + addenda)
  end
end

local file <close> = assert(io.open(FILE, "wb"))
assert(file:write(table.concat(lines, "\r\n"), "\r\n"))
print("wrote " .. FILE)
return FILE
