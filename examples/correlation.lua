-- How far a terminal's spin is felt in a diamond ferromagnet, as vacancies break its order up. The curves rise at
-- multiples of 4, 8 and 16, where the sites with most bonds lie.
local lattice = firn.lattice.diamond { level = 5, J = -1 }
local SAMPLES = 100

local columns = { x = {}, distance = {}, ss = {} }
for _, x in ipairs { 0, 0.1, 0.2, 0.3 } do
  local sums, counts = {}, {}
  for k = 1, x > 0 and SAMPLES or 1 do
    local sample = firn.dilution.quenched { x = x }:sample(lattice, k)
    local data = firn.correlations { lattice = lattice, dilution = sample, T = 1.4, from = 1 }
    local ss = data.ss
    for site, distance in ipairs(data.distance) do
      sums[distance], counts[distance] = (sums[distance] or 0) + ss[site], (counts[distance] or 0) + 1
    end
  end
  for distance = 1, #sums do -- a vacancy counts as 0, so this is the mean over occupied pairs
    table.insert(columns.x, x)
    table.insert(columns.distance, distance)
    table.insert(columns.ss, sums[distance] / counts[distance] / (1 - x) ^ 2)
  end
end

local data = firn.table(columns)
data:write "correlation.csv"
firn.plot {
  data = data, y = "ss", vs = "distance", by = "x", ylog = true, style = "linespoints",
  xlabel = "distance in bonds", ylabel = "mean correlation", file = "correlation.png",
}

-- Between the terminals, which are 2^level bonds apart, a sweep takes the average itself, and gives its error.
local ends = firn.sweep {
  lattice = lattice, dilution = firn.dilution.quenched { tolerance = 0.005 },
  T = 1.4, x = { 0, 0.1, 0.2, 0.3 }, level = { 1, 2, 3, 4, 5 }, observables = { "G" },
}
ends:write "end_to_end.csv"
firn.plot { data = ends, y = "G", vs = "level", by = "x", style = "linespoints", file = "end_to_end.png" }
