local dkjson = require "dkjson"
local expect = require "support.expect"
local firn = require "firn"
local shell = require "support.shell"

local function written(data, name, options)
  data:write(name, options)
  return shell.read(name)
end

local function sample()
  local data = firn.table { T = { 0.1, 2 }, C = { 1.5e-7, 0 / 0 }, ["my note"] = { "a b", "" } }
  data.meta.seed = 7
  return data:select { "T", "C", "my note" }
end

describe("data:write", function()
  shell.work_in_scratch(before_each, after_each)

  for extension, text in pairs {
    csv = 'T,C,my note\n0.1,1.5e-7,"a b"\n2,NaN,""\n',
    tsv = 'T\tC\tmy note\n0.1\t1.5e-7\t"a b"\n2\tNaN\t""\n',
    dat = "# table from firn " .. firn.version
      .. '\n# seed: 7\n# T C "my note"\n0.1 1.5e-7 "a\\040b"\n2 NaN ""\n',
    md = "| T | C | my note |\n| ---: | ---: | :--- |\n| 0.1 | 1.5e-7 | a b |\n| 2 | NaN |  |\n",
    tex = "\\begin{tabular}{rrl}\n\\hline\nT & C & my note \\\\\n\\hline\n"
      .. "$0.1$ & $1.5 \\times 10^{-7}$ & a b \\\\\n$2$ & -- &  \\\\\n\\hline\n\\end{tabular}\n",
  } do
    it("writes ." .. extension, function() assert.equal(text, written(sample(), "a." .. extension)) end)
  end

  it("writes JSON that stays valid with NaN and infinities", function()
    local data = firn.table { a = { 0 / 0, math.huge, -math.huge, 0.1 } }
    data.meta.seed = 7
    local text = written(data, "a.json")
    assert.matches("[null, 1e999, -1e999, 0.1]", text, 1, true)
    local a = { "null", math.huge, -math.huge, 0.1 }
    assert.same({ firn = firn.version, meta = { seed = 7 }, columns = { "a" }, data = { a = a } },
      (dkjson.decode(text, 1, "null")))
  end)

  it("gives each number its shortest form", function()
    local numbers = { 0.1, 1 / 3, 100, -0.0, 0.0001, 0.00001, 1e15, 1e16, 5e-324, 1.7976931348623157e308 }
    assert.equal("a 0.1 0.3333333333333333 100 -0.0 0.0001 1e-5 1000000000000000 1e16 5e-324 "
      .. "1.7976931348623157e308 ", (written(firn.table { a = numbers }, "a.csv"):gsub("\n", " ")))
  end)

  it("keeps a spreadsheet from running text or a name as a formula", function()
    local formulas = { "=1+1", "+1", "-x", "@SUM(A1)", " =1", "\t=1" }
    local data = firn.table { ["=a"] = formulas, b = { -1, 2, 3, 4, 5, 6 } }
    assert.equal([["'=a",b|"'=1+1",-1|"'+1",2|"'-x",3|"'@SUM(A1)",4|"' =1",5|"']] .. '\t=1",6|',
      (written(data, "a.csv"):gsub("\n", "|")))
    assert.not_matches('"[=+@-]', written(data, "a.dat"))
  end)

  it("escapes what TeX and Markdown would act on", function()
    local data = firn.table { a = { "\\input{x} 5% $a_b$ & #1", "<b>|*x*|[y](z)\nnext" } }
    local tex, markdown = written(data, "a.tex"), written(data, "a.md")
    assert.matches("\\textbackslash{}input\\{x\\} 5\\% \\$a\\_b\\$ \\& \\#1 \\\\", tex, 1, true)
    assert.matches("| &lt;b&gt;\\|\\*x\\*\\|\\[y\\](z) next |", markdown, 1, true)
  end)

  it("writes a .dat that gnuplot reads, with text among the numbers", function()
    firn.table { a = { "x # y", '"' }, b = { 1.5, 2 } }:write "a.dat"
    local result = shell.run [[gnuplot -e 'set print "-"; stats "a.dat" using 2 nooutput; print STATS_sum']]
    assert.equal("3.5\n", result.stdout, result.stderr)
  end)

  it("takes the format from the extension, in any case, or from the option", function()
    assert.equal(written(sample(), "a.tsv"), written(sample(), "b.TSV"))
    assert.equal(written(sample(), "a.tsv"), written(sample(), "c.txt", { format = "tsv" }))
  end)

  it("refuses what it cannot write", function()
    local data = sample()
    expect.refusal(function() data:write "a.xlsx" end, "a.xlsx", "unknown format", "csv")
    expect.refusal(function() data:write "a" end, "give it an extension")
    expect.refusal(function() firn.table {}:write "a.csv" end, "no columns")
    data.meta.itself = data.meta
    expect.refusal(function() data:write "a.json" end, "contains itself")
    assert.equal("", shell.run("ls -A").stdout)
  end)
end)

describe("firn.formats.register", function()
  shell.work_in_scratch(before_each, after_each)

  it("adds a format", function()
    firn.formats.register { extension = ".XY", write = function(data, file)
      for row in data:rows() do file:write(row.T, ";") end
    end }
    assert.equal("0.1;2;", written(sample(), "a.xy"))
  end)

  it("refuses bad options", function()
    expect.refusal(function() firn.formats.register { extension = "a/b", write = print } end, "'a/b'")
    expect.refusal(function() firn.formats.register { extension = "xy" } end, "'write' is required")
  end)
end)
