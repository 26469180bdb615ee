-- firn.model: formulas, and the options that the built-in models use too.
local expect = require "support.expect"
local firn = require "firn"
local synthetic = require "support.synthetic"

local function sampled(truth, noise)
  local columns = { T = {}, C = {} }
  for i = 1, 60 do
    columns.T[i] = 0.5 * 1.07 ^ (i - 1)
    columns.C[i] = truth(columns.T[i]) * (1 + (noise or 0) * math.sin(i * i))
  end
  return columns
end

describe("a formula", function()
  it("is fitted without starting values, as SciPy fits it from the truth", function()
    local model = firn.model "a * T^n * exp(-gap / T)"
    assert.same({ "a", "n", "gap" }, model.params)
    local found = synthetic.fit(sampled(function(T) return 3 * T ^ 1.5 * math.exp(-2 / T) end, 0.01),
      { model = model, relative = true })
    for name, pair in pairs { a = { 2.98506968, 0.0124037 }, n = { 1.50228063, 0.00172181 },
      gap = { 1.99688371, 0.00384148 } } do
      expect.close(found.params[name], pair[1], 1e-7)
      expect.close(found.errors[name], pair[2], 1e-5)
    end
  end)

  it("has Lua's precedence, in floating point", function()
    for text, value in pairs {
      ["-T^2 * a"] = -18, ["a * 2^-1"] = 1, ["a * 2^3^2"] = 1024, ["a - -T"] = 5, ["a--T"] = 5, ["+a / 4 / 2"] = 0.25,
      ["a * (7 // 2 + 7 % 4)"] = 12, ["a * 1e-3 + .5 + 2."] = 2.502, ["a * 9223372036854775807 * 2"] = 2 ^ 65,
      ["a * floor(1) // floor(0)"] = math.huge, ["a * math.exp(0) * math.pi / pi"] = 2, ["a * log(8, 2)"] = 6,
      ["a * max(1, T, 2) * min(4, 5)"] = 24, ["a * R"] = 2 * 8.31446261815324, ["a * muB * B"] = 10 * 0.67171381472,
      ["a * (cosh(T)^2 - sinh(T)^2) * tanh(1e3)"] = 2, ["a * log10(100)"] = 4,
    } do
      expect.close(firn.model(text):predict(3, { a = 2 }, { B = 5 }), value, 1e-12, 0, text)
    end
  end)

  it("takes any other name for a parameter, and reaches nothing", function()
    local model = firn.model "os + end * T + Δ_1 + p + f + row + _ENV + os"
    assert.same({ "os", "end", "Δ_1", "p", "f", "row", "_ENV" }, model.params)
    assert.equal(10, model:predict(3, { os = 1, ["end"] = 1, ["Δ_1"] = 1, p = 1, f = 1, row = 1, _ENV = 1 }))
  end)

  it("is refused with a mark under the place", function()
    for _, case in ipairs {
      { "a * * T", 5, "found '*'" }, { "a * (T + 1", 11, "expected ')'" }, { "a T", 3, "an operator" },
      { "a * T^", 7, "the end" }, { "a * exq(T)", 5, "did you mean 'exp'" }, { "a * exp", 5, "lacks its '('" },
      { "a * sin(T, T)", 5, "2 arguments" }, { "a * 1.2.3", 5, "malformed" }, { "Δ * T²", 6, "'²'" },
      { "a * T**2", 6, "with ^" }, { "os.exit(1)", 3, "'.'" }, { "a) end (", 2, "')'" }, { "a .. 'x'", 3, "'.'" },
      { "a * random()", 5, "unknown function" }, { "a * math.huge", 5, "unknown constant" }, { "", 1, "the end" },
    } do
      expect.refusal(function() firn.model(case[1]) end, case[3],
        ("at character %d\n  %s\n  %s^"):format(case[2], case[1], (" "):rep(case[2] - 1)))
    end
    expect.refusal(function() firn.model "2 * T" end, "no parameter")
    expect.refusal(function() firn.model(("("):rep(500) .. "a") end, "nested too deeply")
  end)

  it("gives a model or a clear error for any text", function()
    local pieces = { "a", "T", "B", "1", ".", "e", "(", ")", "+", "-", "*", "/", "^", "%", ",", " ", "exp(", "max(",
      "\xCE", "Δ", "\0", "\n", "'", "[[", "--" }
    math.randomseed(1)
    local made = 0
    for _ = 1, 4000 do
      local text = ""
      for _ = 1, math.random(7) do text = text .. pieces[math.random(#pieces)] end
      local ok, model = pcall(firn.model, text)
      if ok then
        local params = {}
        for _, name in ipairs(model.params) do params[name] = 2 end
        made = made + 1
        assert.is_number(model:predict(1, params, { B = 1 }))
      else
        assert(model:find "bad formula: .* at character" or model:find "no parameter", model)
      end
    end
    assert.is_true(made > 50)
  end)

  it("has the outermost linear parameters for amplitudes", function()
    local found = synthetic.fit(sampled(function(T) return 2 * (T + 3) end),
      { model = firn.model "(T - T0) * a", positive = true })
    expect.close(found.params.T0, -3, 1e-9)
  end)

  it("reads T and B, along either", function()
    local columns = { T = {}, B = {}, C = {} }
    for i = 1, 30 do
      columns.T[i], columns.B[i] = 1 + i % 3, i / 5
      columns.C[i] = synthetic.schottky(columns.T[i], 2, 2.2 * 0.67171381472 * columns.B[i])
    end
    for _, model in ipairs { firn.models.zeeman, firn.model "C0 * (g*muB*B/T)^2 / (2 * cosh(g*muB*B/T/2))^2" } do
      for _, vs in ipairs { "T", "B" } do
        local found = synthetic.fit(columns, { model = model, vs = vs, bounds = { g = { 0, 9 } } })
        expect.close(found.params.g, 2.2, 1e-6)
        expect.close(found:predict(2, { T = 2, B = 2 }), columns.C[10], 1e-6)
      end
    end
    expect.close(synthetic.fit(columns, { model = firn.model "a * B", y = "B", vs = "B" }):predict(4), 4, 1e-12)
  end)
end)

describe("a user's model", function()
  local function ripple(T, p) return p.a * math.sin(p.k * T) + 0.5 * T end
  local columns = sampled(function(T) return ripple(T, { a = 0.3, k = 7.1 }) end)

  it("finds its start from its amplitudes and guesses, in either form", function()
    for _, guesses in ipairs { { k = firn.linspace(0.1, 10, 100) }, { { k = 3 }, { k = 7.08 } } } do
      local model = firn.model { params = { "a", "k" }, value = ripple, amplitudes = { "a" },
        guesses = function(Ts) return #Ts == 60 and guesses end }
      local found = synthetic.fit(columns, { model = model })
      expect.close(found.params.k, 7.1, 1e-9)
      expect.close(found.params.a, 0.3, 1e-9)
    end
  end)

  it("can be all that a built-in one is", function()
    local own = firn.model {
      name = "schottky", params = { "C0", "Delta" }, amplitudes = { "C0" }, domain = { Delta = { 0, math.huge } },
      curve = function(Ts, p) return firn.models.schottky:predict(Ts, p) end,
      guesses = function(Ts) return { Delta = firn.logspace(Ts[1], 10 * Ts[#Ts], 12) } end,
      units = { C0 = "C", Delta = "gap" }, peak = function(p) return 0.4167783 * p.Delta end,
    }
    local peaks = sampled(function(T) return synthetic.schottky(T, 2, 90) + synthetic.schottky(T, 1, 4) end, 0.01)
    local function report(model)
      local options = synthetic.options(peaks, { model = model + model })
      options.data.meta.T_unit, options.data.meta.unit = "K", "J/(mol K)"
      return (tostring(firn.fit(options)):gsub("after %d+", ""))
    end
    assert.matches("meV.*lies outside the data", report(own))
    assert.equal(report(firn.models.schottky), report(own))
  end)

  it("is refused where its options name no parameter", function()
    local function made(more)
      more.params, more.value = { "a", "k" }, ripple
      return firn.model(more)
    end
    local options = { params = { "a" }, value = ripple, amplitudes = { "A" } }
    expect.refusal(function() firn.model(options) end, "unknown parameter 'A' in option 'amplitudes'")
    for _, case in ipairs { { { q = { 1 } }, "unknown parameter 'q'" }, { { k = 1 }, "must be a list" },
      { 3, "got 3" } } do
      options = synthetic.options(columns, { model = made { guesses = function() return case[1] end } })
      expect.refusal(function() firn.fit(options) end, "the model's guesses", case[2])
    end
  end)
end)

describe("power, quintic and gapped", function()
  it("find their parameters", function()
    local models = firn.models
    for _, case in ipairs {
      { models.power, function(T) return 0.2 * T ^ 1.5 end, { a = 0.2, n = 1.5 } },
      { models.power + models.cubic, function(T) return 4 * T ^ -0.7 + 1e-3 * T ^ 3 end, { a = 4, n = -0.7 } },
      { models.cubic + models.quintic, function(T) return 1e-3 * T ^ 3 + 1e-6 * T ^ 5 end, { beta5 = 1e-6 } },
      { models.gapped + models.linear, function(T) return 9 * math.exp(-12 / T) + 0.01 * T end, { C_g = 9, gap = 12 } },
    } do
      local found = synthetic.fit(sampled(case[2]), { model = case[1] })
      for name, value in pairs(case[3]) do expect.close(found.params[name], value, 1e-8, 0, name) end
    end
    assert.equal(0, models.gapped:predict(0, { C_g = 1, gap = 0 }))
  end)
end)
