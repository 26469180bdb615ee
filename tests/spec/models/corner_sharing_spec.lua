local expect = require "support.expect"
local firn = require "firn"
local json = require "dkjson"
local shell = require "support.shell"
local synthetic = require "support.synthetic"

local R = 8.314462618
local quenched = firn.dilution.quenched

local function made_up(name, J, x)
  return firn.sweep { lattice = firn.lattice[name] { J = J }, dilution = quenched { x = x },
    T = firn.logspace(0.3 * J, 9 * J, 24) }
end

describe("the model of a corner-sharing lattice", function()
  for _, case in ipairs { { "pyrochlore", 1.1, 0.7 }, { "kagome", 40, 0.05 }, { "kagome", 0.02, 0.5 } } do
    local name, J, x = table.unpack(case)
    it(("finds J = %g and x = %g on the %s lattice, with no starts"):format(J, x, name), function()
      local model = firn.models.lattice { lattice = firn.lattice[name] { J = 3 }, dilution = quenched {} }
      local fit = firn.fit { data = made_up(name, J, x), y = "Cv", vs = "T", model = model }
      for param, value in pairs { C0 = 1, J = J, x = x } do expect.close(fit.params[param], value, 1e-6, 0, param) end
    end)
  end

  it("has no x without a dilution", function()
    local model = firn.models.lattice { lattice = firn.lattice.pyrochlore {} }
    local fit = firn.fit { data = made_up("pyrochlore", 2, 0), y = "Cv", vs = "T", model = model }
    assert.same({ "C0", "J" }, model.params)
    expect.close(fit.params.J, 2, 1e-6)
  end)

  it("refuses at once what its sweeps would", function()
    local lattice = firn.lattice.kagome {}
    expect.refusal(function() firn.models.lattice { lattice = lattice, field = true } end, "'field'", "zero field")
    expect.refusal(function() firn.models.lattice { lattice = lattice, dilution = firn.dilution.replica {} } end,
      "none or quenched")
  end)
end)

describe("firn fit --model pyrochlore", function()
  it("fits C0, J and x beside a background, and fails for a curve in a field alone", function()
    math.randomseed(1)
    local dir <close> = shell.scratch()
    local lines = { "T (K),C (J/mol K),B (T)" }
    for _, B in ipairs { 0, 2 } do
      for row in made_up("pyrochlore", 1.1, 0.3):rows() do
        local C = (R * row.Cv + 5e-4 * row.T ^ 3) * (1 + 1e-3 * synthetic.normal())
        lines[#lines + 1] = table.concat({ row.T, C, B }, ",")
      end
    end
    shell.write(dir.path .. "/ice.csv", table.concat(lines, "\n"))
    local result = shell.run(("%s fit %s --model pyrochlore+cubic --relative 0.001 --json")
      :format(shell.firn, shell.quote(dir.path .. "/ice.csv")))
    local fit, in_field = table.unpack(json.decode(result.stdout).fits)
    for param, value in pairs { C0 = R, J = 1.1, x = 0.3, beta = 5e-4 } do
      expect.close(fit.params[param], value, 0, math.min(4 * fit.errors[param], 0.03 * value), param)
    end
    assert.same({ 1, true, false }, { result.status, fit.converged, in_field.converged })
    assert.matches("B = 2 T failed: .* zero field only", result.stderr)
  end)
end)
