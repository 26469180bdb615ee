local expect = require "support.expect"
local firn = require "firn"
local json = require "dkjson"
local shell = require "support.shell"

local function made_up(terms, fields, direction)
  local data = firn.sweep { ion = firn.ion(terms), T = firn.logspace(0.5, 20, 15), B = fields, direction = direction }
  local C = {}
  for i, Cv in ipairs(data.Cv) do C[i] = 8 * Cv + 1e-3 * data.T[i] ^ 3 + 1e-5 * math.sin(i) end
  return firn.table { B = data.B, T = data.T, C = C }
end

local function fitted(data, options)
  return firn.fit { data = data, y = "C", vs = "T", model = firn.models.ion(options) + firn.models.cubic }
end

local function command(...)
  local words = { shell.firn, "fit" }
  for _, word in ipairs { ... } do table.insert(words, shell.quote(word)) end
  return shell.run(table.concat(words, " "))
end

describe("the model of an ion", function()
  it("fits a powder in three fields back", function()
    local fit = fitted(made_up({ J = 1, D = 5.5, E = 0.8, g = 2.2 }, { 0, 3, 9 }, "powder"),
      { ion = firn.ion { J = 1, D = 4, E = 0.5 }, free = { "D", "E", "g" }, direction = "powder" })
    assert.is_true(fit.converged)
    assert.same({}, fit.warnings)
    for name, value in pairs { C0 = 8, D = 5.5, E = 0.8, g = 2.2, beta = 1e-3 } do
      expect.close(fit.params[name], value, 1e-4, 0, name)
    end
  end)

  it("finds a term that starts at 0, with its sign", function()
    for _, B20 in ipairs { -0.05, 0.1 } do
      local fit = fitted(made_up({ J = 1.5, unit = "meV", B20 = B20 }, { 0, 4 }, "powder"),
        { ion = firn.ion { J = 1.5, unit = "meV" }, free = { "B20" }, direction = "powder" })
      expect.close(fit.params.B20, B20, 1e-4)
    end
  end)

  it("says which terms the data leave open", function()
    local fit = fitted(made_up({ J = 1.5, D = 3, E = 0.5 }, 0),
      { ion = firn.ion { J = 1.5, D = 2, E = 0.3 }, free = { "D", "E", "g" } })
    assert.matches("^g is not determined", fit.warnings[1])
    assert.matches("^D and E are not determined", fit.warnings[2])
  end)
end)

describe("firn fit --model ion:", function()
  shell.work_in_scratch(before_each, after_each)

  it("fits all fields at once, however the ion is spelt", function()
    made_up({ element = "Ce3+", B20 = 0.5 }, { 0, 4 }, { 1, 0, 1 }):write "a.csv"
    for _, model in ipairs {
      "ion:B20=0.4,free=B20,direction=1:0:1,element=Ce3+cubic",
      "ion:B20=0.4,free=B20,direction=1:0:1,element=Ce3++cubic",
      "cubic + ion:element=Ce3+,B20=+4e-1,free=B20,direction=1:0:1",
      "ion:J=5/2, g=6/7, B20=0.4, free=B20, direction=1 0 1 + beta*T^3",
    } do
      local result = command("a.csv", "--json", "--model", model)
      assert.equal(0, result.status, result.stderr)
      local fits = json.decode(result.stdout).fits
      expect.close(fits[1].params.B20, 0.5, 1e-4)
      expect.close(fits[1].params.beta, 1e-3, 1e-4)
      assert.equal(fits[1].params.B20, fits[2].params.B20)
    end
  end)

  it("fits a file without fields, once told that it is in none", function()
    made_up({ element = "Ce3+", B20 = 0.5 }, { 0 }, { 0, 0, 1 }):select { "T", "C" }:write "a.csv"
    local model = "ion:B20=0.4,free=B20,element=Ce3+cubic"
    assert.matches("--field 0", command("a.csv", "--model", model).stderr, 1, true)
    local result = command("a.csv", "--json", "--field", "0", "--model", model)
    expect.close(json.decode(result.stdout).fits[1].params.B20, 0.5, 1e-4)
  end)

  it("refuses a wrong description", function()
    for model, reason in pairs { ion = "describe it", ["ion:J=1,D"] = "NAME=VALUE", ["ion:J=1,J=2"] = "twice",
      ["ion:J=1,fre=D"] = "did you mean 'free'", ["ion:J=0.7"] = "multiple of 1/2", ["ion:J=1,D=x"] = "'D'" } do
      local result = command("a.csv", "--model", model)
      assert.equal(2, result.status)
      assert.matches(reason, result.stderr, 1, true)
    end
  end)

  local europium = shell.shared "lab/ppms_resaved_with_tabs.dat"
  local with_data = europium and it or pending
  with_data("finds the molecular field of a europium magnet, as SciPy does", function()
    local result = command(europium, "--field", "9", "--range", "1.5:", "--relative", "auto", "--fixed", "A=2e-6",
      "--model", "ion:element=Eu2,free=lambda+nuclear+cubic", "--json")
    assert.equal(0, result.status, result.stderr)
    local fit = json.decode(result.stdout).fits[1]
    expect.close(fit.params.C0, 5.394e-3, 0, 5e-7)
    expect.close(fit.params.lambda, -0.2265, 0, 5e-5)
    expect.close(math.sqrt(fit.chi2 / fit.points), 0.006, 0, 5e-4)
  end)
end)
