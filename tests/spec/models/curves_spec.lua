local expect = require "support.expect"
local firn = require "firn"
local synthetic = require "support.synthetic"

local exp, models = math.exp, firn.models

local function simpson(integrand, low, high, steps)
  local sum, step = 0, (high - low) / steps
  for i = 0, steps do sum = sum + (i % steps == 0 and 1 or 2 + i % 2 * 2) * integrand(low + i * step) end
  return sum * step / 3
end

local function from_levels(T, energies, degeneracies)
  local Z, first, second = 0, 0, 0
  for i, E in ipairs(energies) do
    local weight = degeneracies[i] * exp(-E / T)
    Z, first, second = Z + weight, first + weight * E, second + weight * E * E
  end
  return (second / Z - (first / Z) ^ 2) / T ^ 2
end

local function spread(T, mean, width)
  return simpson(function(gap)
    local density = exp(-((gap - mean) / width) ^ 2 / 2) / (width * math.sqrt(2 * math.pi))
    return density * from_levels(T, { 0, math.abs(gap) }, { 1, 1 })
  end, math.max(-60 * T, -12 * width), mean + 12 * width, 40000)
end

local CASES = {
  { models.schottky, { C0 = 2, Delta = 5 }, function(T) return synthetic.schottky(T, 2, 5) end },
  { models.degenerate, { C0 = 2, Delta = 5, ratio = 1.5 }, function(T)
    return 2 * from_levels(T, { 0, 5 }, { 2, 3 })
  end },
  { models.levels { degeneracies = { 2, 1, 4 } }, { C0 = 1, E1 = 3, E2 = 11 },
    function(T) return from_levels(T, { 0, 3, 11 }, { 2, 1, 4 }) end },
  { models.spread, { C0 = 1, Delta = 5, width = 0.2 }, function(T) return spread(T, 5, 0.2) end },
  { models.spread, { C0 = 1, Delta = 5, width = 0.7 }, function(T) return spread(T, 5, 0.7) end },
  { models.spread, { C0 = 1, Delta = 5, width = 4 }, function(T) return spread(T, 5, 4) end },
  { models.spread, { C0 = 2, Delta = 5, width = 0 }, function(T) return synthetic.schottky(T, 2, 5) end },
  { models.zeeman, { C0 = 2, Delta0 = 3, g = 2 },
    function(T)
      return synthetic.schottky(T, 2, math.sqrt(9 + (2 * 9.2740100657e-24 * 4 / 1.380649e-23) ^ 2))
    end },
  { models.linear + models.cubic, { gamma = 2, beta = 3 }, function(T) return 2 * T + 3 * T ^ 3 end },
  { models.einstein, { C_E = 3, theta_E = 4 }, function(T)
    return 3 * (4 / T) ^ 2 * exp(4 / T) / (exp(4 / T) - 1) ^ 2
  end },
  { models.debye, { C_D = 3, theta_D = 90 }, function(T)
    local integral = simpson(function(u) return u > 0 and u ^ 4 * exp(-u) / (1 - exp(-u)) ^ 2 or 0 end, 0,
      math.min(90 / T, 60), 4000)
    return 9 * (T / 90) ^ 3 * integral
  end },
}

describe("the built-in curves", function()
  it("follow their definitions", function()
    for _, case in ipairs(CASES) do
      for _, T in ipairs { 0.05, 0.11, 0.3, 1, 4, 30, 300 } do
        expect.close(case[1]:predict(T, case[2], { B = 4 }), case[3](T), 1e-9, 0, case[1].name .. " at " .. T)
      end
    end
    assert.equal(0.75, models.nuclear:predict(2, { A = 3 }))
  end)

  it("fall to 0 at low T without overflow", function()
    for _, case in ipairs(CASES) do
      for _, T in ipairs { 0, 5e-324, 1e-300, 1e-160, 1e-30, 1e-9 } do
        local value = case[1]:predict(T, case[2], { B = 4 })
        assert(value >= 0 and value < 1e-8, case[1].name .. " gives " .. value)
      end
    end
  end)
end)

describe("a sum of models", function()
  it("numbers the names that it repeats", function()
    local two = models.schottky + models.schottky
    assert.same({ "C0", "Delta", "C02", "Delta2" }, two.params)
    assert.same({ "C0", "Delta", "C02", "Delta2", "C03", "Delta3" }, (models.schottky + two).params)
    local own = firn.model { params = { "Delta", "Delta2" }, value = function(_, p) return p.Delta end }
    assert.same({ "C0", "Delta", "Delta3", "Delta2" }, (models.schottky + own).params)
    assert.equal(7, (models.schottky + own):predict(1, { C0 = 0, Delta = 1, Delta3 = 7, Delta2 = 9 }))
    assert.equal("model schottky + schottky (C0, Delta, C02, Delta2)", tostring(two))
  end)

  it("has components that add up to the fit", function()
    local fit = synthetic.fit(synthetic.peak(), { model = models.schottky + models.cubic })
    local parts = fit:components { 2, 7 }
    assert.same({ "schottky", "cubic" }, { parts[1].name, parts[2].name })
    expect.close(parts[2].values[2], fit.params.beta * 343, 1e-14)
    expect.close(parts[1].values[2] + parts[2].values[2], fit:predict(7), 1e-14)
  end)
end)
