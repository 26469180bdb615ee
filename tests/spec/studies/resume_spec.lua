local shell = require "support.shell"
local studies = require "support.studies"

-- It dies between its two sweeps if the file "die" exists.
local RECIPE = [[
  local function sweep(seed)
    return firn.sweep {
      lattice = firn.lattice.tetrahedral { level = 5 }, T = firn.linspace(0.2, 2, 32), x = p.x,
      dilution = firn.dilution.quenched { samples = p.samples, seed = seed },
    }
  end
  sweep(1):with { noise = function() return math.random() end }:write(study:output "first.csv")
  if os.remove "die" then os.execute "kill -KILL $PPID" end
  sweep(2):write(study:output "second.json")]]
local PARAMS = "samples = 200, x = { 0.2, 0.4 }"
local RUN = '"$firn" run r.lua --out '

describe("a killed run", function()
  it("resumes, and ends with the bits of an unbroken one", function()
    local desk <close> = studies.desk()
    desk:recipe(RECIPE, PARAMS)
    desk:expect(0, RUN .. "whole")
    desk:expect(137, "touch die && " .. RUN .. "d")
    assert.is_false(desk:manifest "d".finished)
    desk:expect(0, RUN .. "d --threads 1", "resuming")
    assert.equal(desk:contents "whole", desk:contents "d")
  end)

  it("computes no finished sweep again", function()
    local desk <close> = studies.desk()
    desk:recipe(RECIPE, PARAMS)
    desk:expect(137, "touch die && " .. RUN .. "d")
    local journal = desk:read "d/.firn/journal"
    assert.is_true(#journal > 0)
    desk:expect(137, "touch die && " .. RUN .. "d")
    assert.is_true(journal == desk:read "d/.firn/journal") -- work that is done is appended
  end)

  it("lends nothing to a run with other parameters", function()
    local desk <close> = studies.desk()
    desk:recipe(RECIPE, PARAMS)
    desk:expect(137, "touch die && " .. RUN .. "d")
    desk:expect(0, RUN .. "d --set x=0.2,0.5 && " .. RUN .. "whole --set x=0.2,0.5")
    assert.equal(desk:contents "whole", desk:contents "d")
  end)

  it("lends nothing to a run on another kernel", function()
    local desk <close> = studies.desk()
    desk:recipe(RECIPE, PARAMS)
    desk:expect(137, "touch die && " .. RUN .. "d")
    desk:expect(0, "export FIRN_KERNEL=generic && " .. RUN .. "d && " .. RUN .. "whole")
    assert.equal(desk:contents "whole", desk:contents "d")
  end)

  it("resumes wherever the kills fall", function()
    local desk <close> = studies.desk()
    desk:recipe(RECIPE, PARAMS)
    local run = RUN .. "%s --set samples=3000"
    desk:expect(0, run:format "whole")
    local kills, seconds = 0, 0.004
    while desk:sh(("timeout --foreground -s KILL %.3f " .. run):format(seconds, "d")).status == 137 do
      kills, seconds = kills + 1, seconds * 1.3
    end
    assert.is_true(kills > 0)
    assert.equal(desk:contents "whole", desk:contents "d")
  end)
end)

describe("firn-mpi run", function()
  local program = shell.build .. "/firn-mpi"
  if os.getenv "FIRN_SANITIZED" or not io.open(program) then return pending "needs a plain build with MPI" end

  it("runs the recipe once, and writes the study that one process writes", function()
    local desk <close> = studies.desk()
    desk:recipe("print 'running' " .. RECIPE, PARAMS)
    desk:expect(0, RUN .. "one")
    local mpirun = "timeout 300 mpirun --allow-run-as-root --oversubscribe -n 3 "
    local result = desk:expect(0, mpirun .. shell.quote(program) .. " run r.lua --out many")
    assert.equal("running\n", result.stdout)
    assert.equal(desk:contents "one", desk:contents "many")
  end)
end)
