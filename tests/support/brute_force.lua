-- Sums every spin state of a list of edges. It shares nothing with the engine.
local brute_force = {}

brute_force.OBSERVABLES = { "F", "E", "S", "Cv", "M", "chi", "DeltaF" }

-- The bonds' energy and the moment of every state, and the number of spins. `vacant` is a set of sites.
function brute_force.states(edges, sites, vacant)
  local present, spins, states = {}, {}, {}
  for site = 1, sites do
    spins[site] = 0
    if not vacant[site] then table.insert(present, site) end
  end
  for state = 0, (1 << #present) - 1 do
    local energy, moment = 0, 0
    for i, site in ipairs(present) do
      spins[site] = state >> i - 1 & 1 == 1 and 1 or -1
      moment = moment + spins[site]
    end
    for _, edge in ipairs(edges) do energy = energy + edge[3] * spins[edge[1]] * spins[edge[2]] end
    table.insert(states, { energy = energy, moment = moment })
  end
  return states, #present
end

-- The observables of the whole lattice. At T = 0 the couplings and h must be exact in binary.
function brute_force.thermal(states, T, h)
  local lowest, Z, excess, M, weights = math.huge, 0, 0, 0, {}
  for _, state in ipairs(states) do lowest = math.min(lowest, state.energy - h * state.moment) end
  for i, state in ipairs(states) do
    local gap = state.energy - h * state.moment - lowest
    weights[i] = gap == 0 and 1 or math.exp(-gap / T)
    Z, excess, M = Z + weights[i], excess + weights[i] * gap, M + weights[i] * state.moment
  end
  excess, M = excess / Z, M / Z
  local energy_variance, DeltaF = 0, 0
  for i, state in ipairs(states) do
    energy_variance = energy_variance + weights[i] / Z * (state.energy - h * state.moment - lowest - excess) ^ 2
    DeltaF = DeltaF + weights[i] / Z * (state.moment - M) ^ 2
  end
  return {
    F = lowest - T * math.log(Z), E = lowest + excess, S = math.log(Z) + (T > 0 and excess / T or 0),
    Cv = T > 0 and energy_variance / T ^ 2 or 0, M = M, DeltaF = DeltaF, chi = DeltaF > 0 and DeltaF / T or 0,
  }
end

-- The moment of each site, and the correlation ss[i][j] of each pair. At T = 0 the numbers must be exact in binary.
function brute_force.marginals(edges, sites, vacant, T, h)
  local states, lowest, Z, bit, spins = brute_force.states(edges, sites, vacant), math.huge, 0, {}, 0
  for _, state in ipairs(states) do lowest = math.min(lowest, state.energy - h * state.moment) end
  local sums = {} -- its Walsh-Hadamard transform has the sum of every product of spins
  for i, state in ipairs(states) do
    local gap = state.energy - h * state.moment - lowest
    sums[i - 1] = gap == 0 and 1 or math.exp(-gap / T)
    Z = Z + sums[i - 1]
  end
  for site = 1, sites do
    if not vacant[site] then bit[site], spins = 1 << spins, spins + 1 end
    for up = 0, bit[site] and #states - 1 or -1 do
      local down = up ~ bit[site]
      if down < up then sums[down], sums[up] = sums[up] + sums[down], sums[up] - sums[down] end
    end
  end
  local m, ss = {}, {}
  for i = 1, sites do
    m[i], ss[i] = bit[i] and sums[bit[i]] / Z or 0, {}
    for j = 1, sites do ss[i][j] = bit[i] and bit[j] and sums[bit[i] ~ bit[j]] / Z or 0 end
  end
  return m, ss
end

-- The mean over every pattern of vacancies, for each of some points { T =, h = }.
function brute_force.quenched(edges, sites, x, points)
  local means = {}
  for i in ipairs(points) do means[i] = {} end
  for pattern = 0, (1 << sites) - 1 do
    local vacant = {}
    for site = 1, sites do vacant[site] = pattern >> site - 1 & 1 == 1 end
    local states, spins = brute_force.states(edges, sites, vacant)
    local chance = (1 - x) ^ spins * x ^ (sites - spins)
    for i, point in ipairs(points) do
      for name, value in pairs(brute_force.thermal(states, point.T, point.h)) do
        means[i][name] = (means[i][name] or 0) + chance * value
      end
    end
  end
  return means
end

return brute_force
