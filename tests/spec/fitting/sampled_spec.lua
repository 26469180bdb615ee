local expect = require "support.expect"
local firn = require "firn"
local synthetic = require "support.synthetic"

local Ts = synthetic.grid(-2, 2, 5)

local function line(shift, bend)
  return function(at, p)
    local values = {}
    for i, T in ipairs(at) do values[i] = p.a + p.b * T + shift + bend * (T ^ 2 - 2) end
    return values
  end
end

-- With its two replicates, the line's height has a standard deviation of `shift`, and its curvature of `bend`.
local function fit(shift, bend, truth)
  local model = firn.model { params = { "a", "b" }, curve = line(0, 0),
    replicates = { line(shift, bend), line(-shift, -bend) } }
  return synthetic.fit(synthetic.columns(Ts, truth, 0), { model = model, sigma = 0.1 })
end

describe("a model's replicates", function()
  it("add their scatter to the errors of the parameters that it moves", function()
    local found, error_of_a = fit(0.3, 0, function(T) return 1 + 2 * T end), math.sqrt(0.01 / 5 + 0.09)
    expect.close(found.errors.a, error_of_a, 1e-6)
    expect.close(found.errors.b, math.sqrt(0.01 / 10), 1e-6)
    expect.close(select(2, found:derive "2 * a"), 2 * error_of_a, 1e-6)
    expect.close(select(2, found:interval "a"), 1 + error_of_a, 1e-5)
    assert.matches("^a is limited by the model's sampling error", found.warnings[1])
  end)

  it("excuse a misfit of their own size, and no larger", function()
    local function bent(T) return 10 + 2 * T + 0.2 * T ^ 2 end
    assert.same({}, fit(0, 0.2, bent).warnings)
    assert.matches("fits badly", fit(0, 0.01, bent).warnings[1])
  end)
end)

describe("a model's rough curve", function()
  it("serves the search, and leaves the result alone", function()
    local calls, biased = 0, line(0.5, 0)
    local model = firn.model { params = { "a", "b" }, curve = line(0, 0), rough = function(at, p)
      calls = calls + 1
      return biased(at, p)
    end }
    local found = synthetic.fit(synthetic.columns(Ts, function(T) return 1 + 2 * T end, 0), { model = model })
    assert.is_true(calls > 0)
    expect.close(found.params.a, 1, 1e-9)
  end)
end)
