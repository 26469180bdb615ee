-- With no starting values, each model must reach the minimum that a start at the truth reaches.
local expect = require "support.expect"
local firn = require "firn"
local synthetic = require "support.synthetic"

local models, between = firn.models, synthetic.log_uniform

local offset = firn.model { name = "offset", params = { "c" }, value = function(_, p) return p.c end }

-- The truth, for data from T = t to 30 t and C of about c.
local CASES = {
  { models.schottky, function(t, c) return { C0 = c, Delta = t * between(2, 80) } end },
  { models.degenerate, function(t, c)
    return { C0 = c, Delta = t * between(5, 40), ratio = between(0.3, 8) }
  end },
  { models.spread, function(t, c)
    return { C0 = c, Delta = t * between(10, 20), width = t * between(2, 8) }
  end },
  { models.zeeman, function(t, c) return { C0 = c, Delta0 = t * between(2, 8), g = t * between(2, 8) } end },
  { models.debye, function(t, c) return { C_D = c, theta_D = t * between(10, 150) } end },
  { models.einstein, function(t, c) return { C_E = c, theta_E = t * between(4, 120) } end },
  { models.levels { degeneracies = { 2, 2, 4 } }, function(t, c)
    return { C0 = c, E1 = t * between(3, 12), E2 = t * between(25, 80) }
  end },
  { models.levels { degeneracies = { 1, 1, 1 } }, function(t, c)
    return { C0 = c, E1 = t * between(3, 12), E2 = t * between(25, 80) }
  end },
  { models.schottky + offset, function(t, c)
    return { C0 = c, Delta = t * between(3, 30), c = c * between(0.1, 10) }
  end },
  { models.schottky + models.nuclear + models.linear + models.cubic, function(t, c)
    return { C0 = c, Delta = t * between(6, 30), A = c * t * t * between(0.1, 2),
      gamma = c / (30 * t) * between(0.1, 1), beta = c / (30 * t) ^ 3 * between(0.3, 5) }
  end },
  { models.schottky + models.schottky, function(t, c)
    return { C0 = c, Delta = t * between(2, 6), C02 = c * between(0.3, 3), Delta2 = t * between(20, 60) }
  end },
  { models.schottky + models.debye, function(t, c)
    return { C0 = c, Delta = t * between(3, 12), C_D = c * between(2, 30), theta_D = t * between(60, 150) }
  end },
  { models.debye + models.einstein, function(t, c)
    return { C_D = c, theta_D = t * between(15, 30), C_E = c * between(0.5, 3),
      theta_E = t * between(50, 90) }
  end },
}

local function measure(model, truth, t, seed)
  local columns = { T = {}, C = {}, C_err = {}, B = {} }
  for i = 1, 60 do
    columns.T[i], columns.B[i] = seed % 2 == 0 and t * 30 ^ (i / 60) or t * (0.5 + i / 2), i % 3 * 3
    columns.C[i] = model:predict(columns.T[i], truth, { B = columns.B[i] })
  end
  local top = math.max(table.unpack(columns.C))
  for i, C in ipairs(columns.C) do
    columns.C_err[i] = seed % 4 < 2 and 0.002 * top or 0.005 * C + 1e-5 * top
    columns.C[i] = C + columns.C_err[i] * synthetic.normal()
  end
  return columns
end

describe("automatic starting values", function()
  for number, case in ipairs(CASES) do
    local model = case[1]
    it(("recover %s at any scale (case %d)"):format(model.name, number), function()
      for seed = 1, 8 do
        math.randomseed(seed, number)
        local t = between(1e-3, 30)
        local truth = case[2](t, between(1e-12, 1e6))
        local columns = measure(model, truth, t, seed)
        local found = synthetic.fit(columns, { model = model, sigma = "C_err" })
        assert(found.converged, found.message)
        local guided = synthetic.fit(columns, { model = model, sigma = "C_err", start = truth })
        expect.close(found.chi2, guided.chi2, 1e-6, 0, "chi2 of seed " .. seed)
        for name, value in pairs(truth) do
          expect.close(found.params[name], value, 0, 4.5 * found.errors[name], name .. " of seed " .. seed)
        end
      end
    end)
  end

  it("work around those that the user gives", function()
    math.randomseed(1)
    local model, truth = models.schottky + models.schottky, { C0 = 1, Delta = 40, C02 = 2, Delta2 = 4 }
    local columns = measure(model, truth, 1, 2)
    for _, more in ipairs { { start = { Delta = 30 } }, { fixed = { C02 = 2 } },
      { bounds = { Delta = { 10, 100 } } } } do
      more.model = model
      expect.close(synthetic.fit(columns, more).params.Delta2, 4, 0.02)
    end
  end)

  it("find a dip as well as a peak", function()
    local columns = synthetic.peak()
    for i, C in ipairs(columns.C) do columns.C[i] = -C end
    expect.close(synthetic.fit(columns).params.C0, -synthetic.fit(synthetic.peak()).params.C0, 1e-8)
  end)

  it("find a user's parameters that scale with T, or with 1/T", function()
    for _, case in ipairs {
      { function(T, p) return synthetic.schottky(T, p.a, p.b) end, b = 8, power = 1 },
      { function(T, p) return p.a * math.exp(-p.b * T) end, b = 0.2, power = -1 },
      { function(T, p) return p.a / (T - p.b) end, b = -4, power = 1 },
      { function(T, p) return p.a * math.exp(-((T - p.b) / p.c) ^ 2) end, b = 12, c = 3, power = 1 },
    } do
      local model = firn.model { params = { "a", "b", case.c and "c" }, value = case[1] }
      for _, t in ipairs { 1e-4, 0.1, 10, 1000 } do
        local truth = { a = 3e-7, b = case.b * t ^ case.power, c = case.c and case.c * t }
        local columns = synthetic.columns(synthetic.grid(t, 30 * t, 40), function(T)
          return case[1](T, truth)
        end, 0)
        expect.close(synthetic.fit(columns, { model = model }).params.b, truth.b, 1e-6)
      end
    end
  end)

  it("solve for a user's linear parameters", function()
    local power = firn.model { params = { "a", "b" }, value = function(T, p) return p.a * T ^ p.b end }
    for _, a in ipairs { 1e-12, 1, 1e6 } do
      local columns = synthetic.columns(synthetic.grid(1, 300, 20), function(T) return a * T ^ 2.5 end, 0)
      expect.close(synthetic.fit(columns, { model = power }).params.a, a, 1e-8)
    end
  end)
end)
