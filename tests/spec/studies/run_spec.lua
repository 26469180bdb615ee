local expect = require "support.expect"
local firn = require "firn"
local studies = require "support.studies"

local RUN = '"$firn" run r.lua --out d'
local WRITE = "firn.table { a = { 1, 2 } }:write(study:output 'a.csv')"

describe("firn.recipe", function()
  it("prints its parameters, and keeps its own copy of them", function()
    local params = { x = { 0.5, 1 }, level = 6 }
    local recipe = firn.recipe { description = "gaps", params = params, run = print }
    params.x[1], recipe.params.x[2] = 0, 0
    assert.equal("recipe: gaps\nParameters, with their defaults:\n   level=6\n   x=0.5,1", tostring(recipe))
  end)

  it("refuses what a manifest could not record", function()
    expect.refusal(function() firn.recipe {} end, "'run' is required")
    expect.refusal(function() firn.recipe { run = print, param = {} } end, "did you mean 'params'")
    for _, value in ipairs { print, 0 / 0, -math.huge, "\255", { 1, "a" }, { { 1 } }, { a = 1 }, io.stdout } do
      expect.refusal(function() firn.recipe { run = print, params = { x = value } } end, "'x'")
    end
    expect.refusal(function() firn.recipe { run = print, params = { ["a=b"] = 1 } } end, "'a=b'")
  end)
end)

describe("firn run", function()
  local PARAMS = "n = 6, T = 1.0, x = { 0.9 }, s = 'a', on = false, names = { 'a' }"

  it("reads a value by its default's type, and never as code", function()
    local desk <close> = studies.desk()
    desk:recipe("print(p.n, p.T, #p.x, p.x[2], p.s, p.on, p.names[2])", PARAMS)
    assert.equal("6\t1.0\t1\tnil\ta\tfalse\tnil\n", desk:expect(0, RUN).stdout)
    local result = desk:expect(0, RUN .. " --set n=5.0 --set T=2 --set=x=0.8,1e-1 --set 's=os.exit(3),=1'"
      .. " --set on=true --set names=1,2")
    assert.equal("5\t2.0\t2\t0.1\tos.exit(3),=1\ttrue\t2\n", result.stdout)
  end)

  it("refuses a bad setting before it makes the folder", function()
    local desk <close> = studies.desk()
    desk:recipe("", PARAMS)
    for _, setting in ipairs { "n=1+1", "n=", "n=1,2", "n=nan", "n=1e999", "x=1,,2", "x=1,a", "on=maybe" } do
      desk:expect(2, RUN .. " --set " .. setting, "parameter '" .. setting:match "%a+" .. "' must be")
    end
    desk:expect(2, RUN .. " --set name=a", "unknown parameter 'name'; did you mean 'names'?")
    desk:expect(2, RUN .. " --set n", "NAME=VALUE")
    desk:expect(2, RUN .. " --seed 1.5", "whole number")
    desk:expect(2, '"$firn" run r.lua', "--out")
    desk:expect(2, '"$firn" run --out d', "RECIPE")
    desk:expect(1, '"$firn" run absent.lua --out d', "absent.lua")
    desk:write("plain.lua", "return 5")
    desk:expect(1, '"$firn" run plain.lua --out d', "must return firn.recipe")
    desk:expect(1, "test -e d")
  end)

  it("lists the parameters for --help", function()
    local desk <close> = studies.desk()
    desk:recipe("error 'ran'", PARAMS)
    desk:expect(0, '"$firn" run r.lua --help', "--out DIR", "n=6", "x=0.9", "on=false")
    desk:expect(0, '"$firn" run --help', "--set NAME=VALUE")
  end)

  it("records all that went into the study, with true sums", function()
    local desk <close> = studies.desk()
    desk:write("home/lib/scale.lua", "return 2")
    desk:write("path/far.lua", "return 3")
    desk:write("home/data/in.csv", "a\n1\n")
    desk:write("in.csv", "a\n2\n")
    desk:write("home/r.lua", [[
      local scale = require "lib.scale"
      return firn.recipe { params = { x = 0.1 + 0.2, file = "" }, run = function(p, study)
        local sum = scale * require "far" + firn.read(study:input "data/in.csv").a[1]
          + firn.read(study:input(p.file)).a[1]
        firn.table { sum = { sum } }:write(study:output "deep/sum.csv")
        firn.evaluate { lattice = firn.lattice.tetrahedral { level = 3 }, T = 1,
                        dilution = firn.dilution.quenched { x = 0.3, samples = 64, seed = 42 } }
      end }]])
    desk:expect(0, 'LUA_PATH="path/?.lua;;" "$firn" run home/r.lua --out new/d --set file=in.csv --seed 7')
    local manifest = desk:manifest "new/d"
    assert.same({ 1, true, firn.version }, { manifest.format, manifest.finished, manifest.version })
    assert.truthy(desk:sh '"$firn" --version'.stdout:find(manifest.kernel))
    assert.same({ x = 0.1 + 0.2, file = "in.csv" }, manifest.params)
    assert.same({ random = 7, sweeps = { 42 } }, manifest.seeds)
    local listed = {}
    for _, records in ipairs { manifest.sources, manifest.inputs, manifest.outputs } do
      for _, record in ipairs(records) do
        listed[#listed + 1] = record.path
        desk:expect(0, "sha256sum new/d/" .. record.path, record.sha256)
      end
    end
    assert.same({ "source/r.lua", "source/lib/scale.lua", "source/far.lua", "source/data/in.csv",
      "source/inputs/in.csv", "deep/sum.csv" }, listed)
    assert.equal("sum\n9\n", desk:read "new/d/deep/sum.csv")
    desk:expect(0, 'mv new/d moved && rm -r home path in.csv && "$firn" reproduce moved', "bit for bit")
  end)

  it("keeps inputs of one name apart, and names one that is missing", function()
    local desk <close> = studies.desk()
    desk:write("a/in", "1")
    desk:write("b/in", "2")
    desk:recipe [[for _, name in ipairs { "../a/in", "../b/in", "none" } do
        io.write(io.open(study:input(name)):read "a")
      end]]
    desk:expect(1, 'mkdir home && mv r.lua home && "$firn" run home/r.lua --out d', "12",
      "r.lua:2: cannot find the input 'none'")
  end)

  it("seeds math.random", function()
    local desk <close> = studies.desk()
    desk:recipe "print(math.random(0))"
    assert.equal(desk:expect(0, RUN).stdout, desk:expect(0, RUN .. "2").stdout)
    assert.not_equal(desk:expect(0, RUN).stdout, desk:expect(0, RUN .. " --seed 2").stdout)
  end)

  it("refuses a folder that holds something else, and leaves it alone", function()
    local desk <close> = studies.desk()
    desk:recipe(WRITE)
    desk:write("other.lua", "return firn.recipe { run = function() end }")
    for setup, reason in pairs {
      ["mkdir d && touch d/notes"] = "'notes'",
      ["mkdir d && echo '{ \"name\": 1 }' >d/manifest.json"] = "no manifest of a firn study",
      ['"$firn" run other.lua --out d'] = "another recipe",
    } do
      desk:expect(0, "rm -rf d && " .. setup)
      local before = desk:contents "d"
      desk:expect(1, RUN, reason)
      assert.equal(before, desk:contents "d")
    end
    desk:expect(1, "rm -r d && touch d && " .. RUN, "not a folder")
  end)

  it("runs a study's own copy of the recipe only into another folder", function()
    local desk <close> = studies.desk()
    desk:write("part.lua", "return 1")
    desk:recipe("if p.whole then require 'part' end", "whole = true")
    desk:expect(0, RUN .. " && rm r.lua part.lua")
    local before = desk:contents "d"
    desk:expect(1, '"$firn" run d/source/r.lua --out ./d/ --set whole=false', "choose another folder")
    desk:expect(0, '"$firn" run d/source/r.lua --out e')
    assert.same({ before, before }, { desk:contents "d", desk:contents "e" })
  end)

  it("refuses a folder that another run is using", function()
    local desk <close> = studies.desk()
    desk:recipe("os.execute(p.command)", "command = ''")
    desk:expect(0, RUN .. [[ --set "command='$firn' run r.lua --out d; echo status \$?"]], "another run",
      "status 1")
  end)

  it("replaces its own outputs under other parameters, and no one else's files", function()
    local desk <close> = studies.desk()
    desk:recipe("io.open(study:output(p.name), 'a'):write 'line'", "name = 'old/a'")
    desk:expect(0, RUN .. " && echo mine >d/notes && " .. RUN)
    assert.equal("line", desk:read "d/old/a")
    desk:expect(0, RUN .. " --set name=b", "replacing", "name=old/a")
    assert.equal("b\nmanifest.json\nnotes\nsource\n", desk:sh "ls -A d".stdout)
    desk:expect(0, '"$firn" reproduce d')
    desk:expect(1, RUN .. " --set name=notes", "not from this study")
    assert.equal("mine\n", desk:read "d/notes")
  end)

  it("lets no output leave the folder or take its own names", function()
    local desk <close> = studies.desk()
    desk:recipe("io.open(study:output(p.name), 'w'):write 'x'", "name = 'a'")
    desk:expect(0, RUN .. " && mkdir out && echo safe >out/file")
    desk:expect(0, "ln -s ../out d/link && ln -sf ../out/file d/a")
    local before = desk:contents "out"
    for _, name in ipairs {
      "../out/x", "b/../../out/x", desk.path .. "/out/x", "", ".", "link/x", "a", "manifest.json",
      "./source//r.lua", ".firn/claims",
    } do
      desk:expect(1, RUN .. " --set name=" .. name, "r.lua:1: ", "study's")
    end
    desk:expect(0, "printf 'link/file\\0../out/file\\0' >>d/.firn/claims && " .. RUN .. " --set name=b")
    desk:expect(1, "ln -s ../out d/.firn && " .. RUN, "symbolic link")
    assert.equal(before, desk:contents "out")
  end)

  it("gives a study's methods errors at the recipe's line", function()
    local desk <close> = studies.desk()
    desk:recipe [[
      for _, method in ipairs { "input", "output" } do
        for _, value in ipairs {
          5, {}, study, "a\0b", "\255", "/", ("a"):rep(1e6), ("a"):rep(300) .. "/a",
        } do
          local _, message = pcall(function() study[method](study, value) end)
          assert(message:find "^r.lua:5: ", message)
        end
        assert(select(2, pcall(study[method], "a")):find "with a colon")
      end]]
    desk:expect(0, RUN)
  end)

  it("leaves a study unfinished if the recipe fails or exits", function()
    local desk <close> = studies.desk()
    for body, message in pairs { ["error 'broken'"] = "r.lua:1: broken", ["os.exit(0)"] = "must return" } do
      desk:recipe(WRITE .. body)
      desk:expect(1, RUN, message)
      assert.equal("a\n1\n2\n", desk:read "d/a.csv")
      desk:expect(1, '"$firn" reproduce d', "not finished")
    end
  end)

  it("clears away the temporary files of a killed run", function()
    local desk <close> = studies.desk()
    desk:recipe(WRITE)
    desk:expect(0, RUN)
    local before = desk:contents "d"
    desk:expect(0, "touch d/.firn-12-0.tmp d/source/.firn-12-1.tmp && " .. RUN)
    assert.equal(before, desk:contents "d")
  end)

  it("writes the tables without gnuplot, and fails", function()
    local desk <close> = studies.desk()
    desk:recipe("firn.plot { data = firn.table { T = { 1 }, a = { 1 } }, y = 'a', "
      .. "file = study:output 'a.png' }" .. WRITE)
    desk:expect(1, "PATH=/nowhere " .. RUN, "gnuplot-nox")
    assert.equal("a\n1\n2\n", desk:read "d/a.csv")
    desk:expect(0, RUN .. ' && test -s d/a.png && PATH=/nowhere "$firn" reproduce d')
  end)
end)
