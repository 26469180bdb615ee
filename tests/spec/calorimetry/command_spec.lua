local expect = require "support.expect"
local json = require "dkjson"
local shell = require "support.shell"
local synthetic = require "support.synthetic"

local R = 8.314462618

local function gap(B) return math.sqrt(4 ^ 2 + (2 * 0.6717138 * B) ^ 2) end

-- 5 mg at 200 g/mol of a two-level system, as a PPMS writes it. `change` may edit each row.
local function ppms(change)
  math.randomseed(1)
  local lines = { "[Header]", "INFO,5,MASS:Sample Mass (mg)", "INFO,200,MOLWGHT:Formula Weight (g/mole)",
    "[Data]",
    "Field (Oersted),Sample Temp (Kelvin),Samp HC (\xB5J/K),Samp HC Err (\xB5J/K)" }
  for _, B in ipairs { 3, 0 } do
    for i, T in ipairs(synthetic.grid(0.5, 12, 24)) do
      local row = { B * 1e4, T,
        25 * (synthetic.schottky(T, R, gap(B)) + 1e-3 * T ^ 3) + 0.2 * synthetic.normal(), 0.2 }
      if change then change(row, i) end
      lines[#lines + 1] = table.concat(row, ",")
    end
  end
  return table.concat(lines, "\r\n")
end

local function run(text, words)
  local dir <close> = shell.scratch()
  shell.write(dir.path .. "/sample.dat", text)
  local result = shell.run(("cd %s && %s fit sample.dat %s")
    :format(shell.quote(dir.path), shell.firn, words or ""))
  result.json = json.decode(result.stdout)
  return result
end

describe("firn fit", function()
  it("fits each field apart, weighted, and prints JSON", function()
    local result = run(ppms(), "--model schottky+cubic --json")
    assert.same({ 0, "", 2, true }, { result.status, result.stderr, #result.json.fits, result.json.weighted })
    for i, B in ipairs { 0, 3 } do
      local fit = result.json.fits[i]
      assert.same({ B, 24, true }, { fit.B, fit.points, fit.converged })
      expect.close(fit.params.Delta, gap(B), 0, 4 * fit.errors.Delta)
      expect.close(fit.params.C0, 25 * R, 0.01)
      expect.close(fit.chi2, 21, 0, 20)
    end
  end)

  it("gives the gap in K and meV, C0 over R, and the mass", function()
    local text = run(ppms(), "--model schottky+cubic+nuclear --mass 10").stdout
    local kelvin, meV = text:match "Delta = (%S+) ± %S+ K  %((%S+) ± %S+ meV%)"
    expect.close(tonumber(meV), tonumber(kelvin) / 11.604518, 1e-3)
    expect.close(tonumber(text:match "%((%S+) ± %S+ R%)"), 0.5, 0.01)
    for _, fragment in ipairs { "10 mg at 200 g/mol", "J/(mol f.u. K⁴)", "J K/mol f.u.", "for B = 3 T",
      "Delta (K)" } do
      assert.matches(fragment, text, 1, true)
    end
  end)

  it("takes a range, fixed values, bounds and shared parameters", function()
    local words = "--json --range :6 --model schottky+cubic --fixed beta=0.025 --shared C0 --bounds Delta=1:5"
    local fits = run(ppms(), words).json.fits
    assert.same({ 12, 0.025, fits[1].params.C0, 5 },
      { fits[2].points, fits[2].params.beta, fits[2].params.C0, fits[2].params.Delta })
  end)

  it("fits a Zeeman gap to all fields at once, and levels by their degeneracies", function()
    local fit = run(ppms(), "--json --model zeeman+cubic").json.fits[1]
    expect.close(fit.params.g, 2, 0, 4 * fit.errors.g)
    expect.close(run(ppms(), "--json --model levels:1,1+cubic").json.fits[1].params.E1, 4, 0.01)
  end)

  it("takes columns by name or number, and fits each series apart", function()
    local lines = { "run,first,second,third" }
    for _, name in ipairs { "a", "b" } do
      for T = 1, 8 do
        lines[#lines + 1] = ("%s,%d,%.9f,7"):format(name, 1000 * T, synthetic.schottky(T, 1, 6))
      end
    end
    local text = table.concat(lines, "\n")
    local fits = run(text, "--json --T 2 --C second --T-unit mK --series run").json.fits
    assert.same({ 2, "b" }, { #fits, fits[2].series })
    expect.close(fits[2].params.Delta, 6, 1e-6)
    local ambiguous = run(text)
    assert.equal(1, ambiguous.status)
    assert.matches("--T", ambiguous.stderr, 1, true)
  end)

  it("draws data, fit, components and residuals", function()
    local result = run(ppms(), "--model schottky+cubic --plot fit.svg >/dev/null && cat fit.svg")
    for _, word in ipairs { "B = 3 T", "schottky", "cubic", "residual" } do
      assert.matches(word, result.stdout)
    end
  end)

  it("exits with 1 when a fit fails, and still gives the others", function()
    local result = run(ppms(function(row) row[3] = row[1] == 0 and 0 or row[3] end), "--json")
    assert.same({ 1, false, true },
      { result.status, result.json.fits[1].converged, result.json.fits[2].converged })
    assert.matches("the fit for B = 0 T failed", result.stderr)
    for _, case in ipairs { { "--range 0:0.6", "fewer points" },
      { "--range 50:60", "no points in the range" } } do
      result = run(ppms(), case[1])
      assert.equal(1, result.status)
      assert.matches(case[2], result.stderr)
    end
    assert.equal(1, shell.run(shell.firn .. " fit no-such-file.dat").status)
  end)

  it("refuses an error of 0, unless errors are ignored", function()
    local text = ppms(function(row, i) row[4] = i == 2 and 0 or row[4] end)
    assert.matches("in row 2 .*; %-%-unweighted", run(text).stderr)
    assert.same({ 0, 0 }, { run(text, "--unweighted").status, run(text, "--C-err none").status })
  end)

  it("exits with 2 on wrong usage", function()
    for _, case in ipairs {
      { "--model shottky", "did you mean 'schottky'" }, { "--model schottky+", "unknown model ''" },
      { "--model levels:1,x", "'x'" }, { "--range 8:2", "'8:2'" }, { "--range 5", "LO:HI" },
      { "--mass 0", "'0'" }, { "--T none", "--T" },
      { "--fixed Delat=1", "in --fixed; did you mean 'Delta'" }, { "--start Delta", "NAME=VALUE" },
      { "--T-unit furlong", "--T-unit" }, { "--plot fit.gif", "png" }, { "--frobnicate", "unknown option" },
    } do
      local result = run(ppms(), case[1])
      assert.same({ 2, "" }, { result.status, result.stdout }, case[1])
      assert.matches(case[2], result.stderr, 1, true)
    end
    assert.equal(2, shell.run(shell.firn .. " fit").status)
  end)

  it("gives one entry for each field of the laboratories' files, with all their points", function()
    local folder = shell.shared "lab"
    if not folder then return pending "the laboratory files are not beside the project" end
    local files, expected = 0, shell.read(folder .. "/expected.csv")
    for name, count, listed in expected:gmatch "([^\n,]+),(%d+),[^,]*,[^,]*,([^\r\n]*)" do
      local result = shell.run(("%s fit --json %s"):format(shell.firn, shell.quote(folder .. "/" .. name)))
      local points, fields, converged = 0, {}, true
      for i, fit in ipairs(json.decode(result.stdout).fits) do
        points, fields[i], converged = points + fit.points, fit.B and ("%g"):format(fit.B),
          converged and fit.converged
      end
      assert.same({ tonumber(count), listed, converged and 0 or 1 },
        { points, table.concat(fields, " "), result.status }, name)
      files = files + 1
    end
    assert.equal(9, files)
  end)
end)
