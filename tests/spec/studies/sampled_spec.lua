local firn = require "firn"
local shell = require "support.shell"
local studies = require "support.studies"

local REPRODUCE = '"$firn" reproduce d'
local FIXTURE = shell.root .. "/tests/fixtures/study-sampled-0.1"
local FORMATS = { "csv", "tsv", "dat", "json", "md", "tex" }

local function set_manifest(desk, key, value)
  desk:edit("d/manifest.json", '("' .. key .. '":%s*)["[][^]"]*[]"]', "%1" .. value)
end

-- Edits an output, and the manifest's sum with it.
local function forge(desk, name, pattern, replacement)
  local function sum() return desk:sh("sha256sum d/" .. name).stdout:match "^%x+" end
  local before = sum()
  desk:edit("d/" .. name, pattern, replacement)
  desk:edit("d/manifest.json", before, sum())
end

describe("the sampled study that release 0.1 made", function()
  local function copy()
    local desk = studies.desk()
    desk:expect(0, "cp -r " .. shell.quote(FIXTURE) .. " d")
    return desk
  end

  it("reproduces within its errors, and lists its fit", function()
    local desk <close> = copy()
    local result = desk:expect(0, REPRODUCE, "within 5 combined errors", "version 0.1.0",
      "7 files compared, 1 picture not", "not comparable")
    assert.matches("samples:\n  gaps%.csv, [^\n]*\n$", result.stdout)
    assert.equal("", result.stderr)
  end)

  it("fails with a value that is many errors away, in every format", function()
    local value = ("%.15f"):format(firn.read(FIXTURE .. "/sweep.csv").Cv[6])
    for _, format in ipairs(FORMATS) do
      local desk <close> = copy()
      forge(desk, "sweep." .. format, value:sub(1, 12), "0.9")
      desk:expect(1, REPRODUCE, "sweep." .. format .. ", row 6, column 'Cv'", "combined errors away")
    end
  end)

  it("fails with an edit of what is not comparable", function()
    local desk <close> = copy()
    desk:expect(1, "echo >>d/gaps.csv && " .. REPRODUCE, "gaps.csv has changed since the run")
  end)

  it("is compared strictly if it names this release, or no sampled sweep", function()
    for key, value in pairs { version = '"' .. firn.version .. '"', sweeps = "[]" } do
      local desk <close> = copy()
      set_manifest(desk, "kernel", '"other"')
      set_manifest(desk, key, value)
      desk:expect(1, REPRODUCE, "does not reproduce within a tolerance", "sweep.csv, row")
    end
  end)
end)

describe("a sampled study of another release", function()
  -- The body sees `new`, which is true under `firn reproduce`, and `data`, a sampled sweep of two rows.
  local function check(body, status, ...)
    local desk <close> = studies.desk()
    desk:recipe([[
      local new = os.getenv "NEW"
      local data = firn.sweep {
        lattice = firn.lattice.tetrahedral { level = 4 }, dilution = firn.dilution.quenched { x = 0.3, samples = 8 },
        T = { 1, 2 }, observables = { "Cv" },
      }
      local function save(results, name, options) results:write(study:output(name or "a.csv"), options) end
      ]] .. body)
    desk:expect(0, '"$firn" run r.lua --out d')
    set_manifest(desk, "version", '"0.0.1"')
    return desk:expect(status, "NEW=1 " .. REPRODUCE, ...).stdout
  end

  local function agrees(body)
    assert.matches("^'d' reproduces within 5 combined errors[^\n]*\n$", check(body, 0))
  end

  -- The second row has one value and error in the study, and another in the new run.
  local function pair(old, new, format)
    return ([[local value, err = %s if new then value, err = %s end
      save(data:with { y = { 1 / 3, value }, y_err = { 0, err } }, "a.%s")]]):format(old, new, format or "csv")
  end

  it("holds a value to five times its two errors in quadrature, in every format", function()
    for _, format in ipairs(FORMATS) do
      agrees(pair("-1e-8, 3e-9", "1.49e-8, 4e-9", format))
      check(pair("-1e-8, 3e-9", "1.51e-8, 4e-9", format), 1, "row 2, column 'y'", "5.02 combined errors")
    end
  end)

  it("holds an exact value to the tolerance for rounding", function()
    agrees(pair("1, 0", "1 + 1e-8, 0"))
    agrees(pair("1, 1e-18", "1 + 1e-8, 1e-18"))
    check(pair("1, 0", "1 + 1e-6, 0"), 1, "both with an error of 0")
    check([[save(data:with { Cv = new and 0 or 1, Cv_err = 0 })]], 1, "both with an error of 0")
  end)

  it("wants the same infinite and missing values, and cannot judge without an error", function()
    for _, format in ipairs { "csv", "json", "md", "tex" } do
      agrees(pair("1 / 0, 0", "1 / 0, 1", format))
      check(pair("1 / 0, 1 / 0", "1, 1", format), 1, "row 2, column 'y'")
      check(pair("1, 1", "0 / 0, 0 / 0", format), 1, "row 2, column 'y'")
      check(pair("1, 0 / 0", "2, 0.01", format), 0, "not comparable", "column 'y'")
    end
  end)

  it("allows for digits that the recipe rounded away", function()
    local body = [[local file <close> = io.open(study:output "a.tex", "w")
      file:write "T & Cv & Cv\\_err \\\\ \\hline\n"
      file:write(("1 & $%s$ & 0.000 \\\\\n2 & 0.0123 & 0 \\\\\n"):format(new and %s or 0.1234))]]
    for _, style in ipairs { "%.3f", "%.3g" } do
      agrees(body:gsub("0%.0123", style:format(0.0123)):format(style, 0.1236))
      check(body:gsub("0%.0123", style:format(0.0123)):format(style, 0.13), 1, "row 1, column 'Cv'")
    end
  end)

  it("fails with other axes, rows or columns, even without errors", function()
    check([[save(data:with { T = { 1, new and 2.001 or 2 } })]], 1, "row 2, column 'T'")
    check([[save(data:select { "T", "Cv" }:where { T = new and 1 or { 1, 2 } }, "a.md")]], 1, "gives nothing")
    check([[save(new and data:select { "x", "h", "T", "Cv" } or data)]], 1, "the name of column 5")
  end)

  it("lists the columns and the text that have no errors, and still holds the rest", function()
    check([[save(data:with { twice = new and 1 or 2 })]], 0, "1 file compared", "a.csv, column 'twice'")
    check([[save(data:with { twice = new and 1 or 2, Cv = { 0, new and 9 or 0 } })]], 1, "row 2, column 'Cv'")
    check([[save(data, "a.md") io.open(study:output "a.md", "a"):write("\nThe gap is ", new and 2 or 3)]], 0,
      "a.md, the text around its table")
  end)

  it("does not compare meta, nor take a sweep for a fit by it", function()
    check([[data.meta.model = "mine" save(data:with { Cv = new and 9 or 0 })]], 1, "row 1, column 'Cv'")
    agrees [[data.meta.samples = new and 9 or 8 save(data, "a.json") save(data, "a.dat")]]
  end)

  it("finds a table under any name, and in a registered format with names", function()
    local moved = [[data = data:with { Cv = new and 9 or 0, note = "a|b & c" } ]]
    check(moved .. [[save(data, "a.txt", { format = "md" })]], 1, "row 1, column 'Cv'")
    check(moved .. [[save(data, "a.txt", { format = "tex" })]], 1, "row 1, column 'Cv'")
    local registered = moved .. [[firn.formats.register { extension = "xy", write = function(results, file)
        file:write %q for row in results:rows() do file:write(row.T, " ", row.Cv, " ", row.Cv_err, "\n") end
      end } save(data, "a.xy")]]
    check(registered:format "T Cv Cv_err\n", 1, "row 1, column 'Cv'")
    check(registered:format "", 0, "no output can be checked", "a.xy, line 1")
  end)

  it("holds a table that the recipe put together, unless it is of fits", function()
    local made = [[save(firn.table { %s = { 1 }, %s = { new and 9 or 1 }, %s_err = { 0.1 } })]]
    check(made:format("x", "S", "S"), 1, "column 'S'")
    check(made:format("T", "C", "C"), 1, "column 'C'")
    check(made:format("x", "Delta", "Delta"), 0, "not comparable")
    check([[local level = firn.model { params = { "S" }, amplitudes = { "S" }, value = function(_, q) return q.S end }
      data = data:with { Cv = new and { 9, 9.01 } or { 1, 1.01 } }
      save(firn.fit_groups { data = data, y = "Cv", vs = "T", by = "x", model = level }:table():select { "S", "S_err" })
    ]], 0, "not comparable", "column 'S'")
  end)
end)

describe("a sampled column without its errors", function()
  it("is not comparable, though an ion has an axis of its name", function()
    local dir <close> = require "support.shell".scratch()
    local stored, fresh = dir.path .. "/stored.csv", dir.path .. "/fresh.csv"
    require "firn".table { T = { 1, 2 }, E = { -0.81, -0.62 } }:write(stored)
    require "firn".table { T = { 1, 2 }, E = { -0.82, -0.61 } }:write(fresh)
    local verdict = require "firn.studies.sampled".compare(stored, fresh, { format = "csv", is_sampled = true })
    assert.same({ is_compared = true, incomparable = "column 'E'" }, verdict)
  end)
end)
