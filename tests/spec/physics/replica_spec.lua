-- The replica scheme on any cell, against the scheme written out plainly: every count, every weight, ln Z alone.
local cells = require "support.cells"
local expect = require "support.expect"
local firn = require "firn"

local SPINS = { 1, -1, 0 }

local log_factorials = { [0] = 0 }
for n = 1, 3000 do log_factorials[n] = log_factorials[n - 1] + math.log(n) end

local function log_choose(n, k)
  return (k < 0 or k > n) and -math.huge or log_factorials[n] - log_factorials[k] - log_factorials[n - k]
end

-- A block is ln Z at 3 * (first terminal's spin + 1) + (second's + 1).
local function slot(first, second) return 3 * first + second + 4 end

-- The mean of `block_of(j)`, where j of the `vacancies` lie in `part` of the `sites`.
local function hypergeometric_mean(sites, part, vacancies, block_of)
  local mean, total = { [0] = 0, 0, 0, 0, 0, 0, 0, 0, 0 }, 0
  for j = math.max(0, vacancies - sites + part), math.min(part, vacancies) do
    local ways = log_choose(part, j) + log_choose(sites - part, vacancies - j)
    local weight = math.exp(ways - log_choose(sites, vacancies))
    local block = block_of(j)
    for i = 0, 8 do mean[i] = mean[i] + weight * block[i] end
    total = total + weight
  end
  for i = 0, 8 do mean[i] = mean[i] / total end
  return mean
end

-- ln of the sum of exp(exponent()) over the spins of the sites from `site` to `last` that are not vacant.
local function log_sum(spins, site, last, pattern, exponent)
  if site > last then return exponent() end
  local function rest(spin)
    spins[site] = spin
    return log_sum(spins, site + 1, last, pattern >> 1, exponent)
  end
  if pattern & 1 == 1 then return rest(0) end
  local up, down = rest(1), rest(-1)
  return math.max(up, down) + math.log(1 + math.exp(-math.abs(up - down)))
end

local function bits(pattern) return pattern == 0 and 0 or (pattern & 1) + bits(pattern >> 1) end

-- The cell of copies of one block, averaged over its patterns of each number of vacancies.
local function cell_means(cell, couplings, copy, T, h)
  local inner, spins, means = cell.sites - 2, {}, {}
  local function exponent()
    local sum = 0
    for _, ends in ipairs(cell.copies) do sum = sum + copy[slot(spins[ends[1]], spins[ends[2]])] end
    for _, bond in ipairs(cell.bonds) do sum = sum - couplings[bond[3]] * spins[bond[1]] * spins[bond[2]] / T end
    for site = 3, cell.sites do sum = sum + h * spins[site] / T end
    return sum
  end
  for pattern = 0, (1 << inner) - 1 do
    local mean = means[bits(pattern)] or {}
    means[bits(pattern)] = mean
    for i = 0, 8 do
      spins[1], spins[2] = i // 3 - 1, i % 3 - 1
      mean[i] = (mean[i] or 0)
        + log_sum(spins, 3, cell.sites, pattern, exponent) / math.exp(log_choose(inner, bits(pattern)))
    end
  end
  return means
end

local function blocks_by_count(lattice, T, h)
  local cell, couplings, blocks, sites = lattice.cell, lattice.couplings, { [0] = {} }, 0
  for _, a in ipairs(SPINS) do
    for _, b in ipairs(SPINS) do blocks[0][slot(a, b)] = -couplings.J * a * b / T end
  end
  for _ = 1, lattice.level do
    local in_copies, means, below = sites * #cell.copies, {}, blocks
    for k = 0, in_copies do
      local copy = hypergeometric_mean(in_copies, sites, k, function(j) return below[j] end)
      means[k] = cell_means(cell, couplings, copy, T, h)
    end
    sites, blocks = in_copies + cell.sites - 2, {}
    for k = 0, sites do
      blocks[k] = hypergeometric_mean(sites, cell.sites - 2, k, function(own) return means[k - own][own] end)
    end
  end
  return blocks
end

local function free_energy(blocks, x, T, h)
  local sum, spins = 0, {}
  for k = 0, #blocks do
    for pattern = 0, 3 do
      local vacant = k + bits(pattern)
      local chance = math.exp(log_choose(#blocks, k) + vacant * math.log(x) + (#blocks + 2 - vacant) * math.log(1 - x))
      sum = sum + chance * log_sum(spins, 1, 2, pattern, function()
        return blocks[k][slot(spins[1], spins[2])] + h * (spins[1] + spins[2]) / T
      end)
    end
  end
  return -T * sum / ((#blocks + 2) * (1 - x))
end

local function compare(lattice, T, h)
  local blocks = blocks_by_count(lattice, T, h)
  local data = firn.sweep {
    lattice = lattice, dilution = firn.dilution.replica {}, x = { 0.6, 0.004, 0.97, 0.25 }, T = T, h = h,
  }
  for row in data:rows() do
    expect.close(row.F, free_energy(blocks, row.x, T, h), 1e-11, 0, ("%s, x = %g, h = %g"):format(lattice, row.x, h))
  end
end

describe("the replica scheme equals its plain form", function()
  it("on random cells", function()
    for seed = 1, 24 do
      math.randomseed(seed)
      compare(cells.lattice(math.random(2, 6), 8, 200), 0.05 + math.random(), seed % 3 * 0.4)
    end
  end)

  it("on lattices large enough for interpolation, cold and warm", function()
    compare(firn.lattice.tetrahedral { level = 5 }, 0.01, 0.3)
    compare(firn.lattice.tetrahedral { level = 5 }, 0.8, 0.3)
    compare(firn.lattice.wheatstone { level = 4, J = -1 }, 1.5, 0)
    compare(firn.lattice.diamond { level = 9, branches = 1 }, 0.1, 0.7)
  end)
end)

-- From the scheme in NumPy, with every count.
it("level crossings between the nodes are not smoothed over", function()
  for _, known in ipairs {
    { x = 0.2, Cv = 5.34928467372e-05, chi = 0.00848107235909 },
    { x = 0.5, Cv = 0.000954557117415, chi = 0.0479639367175 },
    { x = 0.7, Cv = 0.00522971318543, chi = 0.282856816942 },
  } do
    local point = firn.evaluate {
      lattice = firn.lattice.tetrahedral { level = 6 }, dilution = firn.dilution.replica { x = known.x },
      T = 0.01, h = 0.3,
    }
    for name, value in pairs(known) do expect.close(point[name], value, 1e-10, 0, name) end
  end
end)

it("an x of a replica sweep gets the value that it has alone", function()
  local lattice, xs = firn.lattice.tetrahedral { level = 6 }, { 0.9, 0, 0.31, 1, 1e-9, 0.3, 0.31 }
  local data = firn.sweep { lattice = lattice, dilution = firn.dilution.replica {}, x = xs, T = 0.2, h = 0.3 }
  for row in data:rows() do
    local alone = firn.evaluate { lattice = lattice, dilution = firn.dilution.replica { x = row.x }, T = 0.2, h = 0.3 }
    for name, value in pairs(alone) do expect.close(row[name], value, 1e-13, 0, name) end
  end
end)
