-- Runs every script and recipe at the top of examples/, from a folder of its own.
local lfs = require "lfs"
local shell = require "support.shell"

local folder = shell.root .. "/examples"
local names = {}
for name in lfs.dir(folder) do names[#names + 1] = name:match "^.*%.lua$" end
table.sort(names)

describe("the example", function()
  for _, name in ipairs(names) do
    it(name .. " runs, and prints or writes something", function()
      local dir <close> = shell.scratch()
      local path = folder .. "/" .. name
      local form = shell.read(path):find "return firn%.recipe" and "run %s --out study" or "%s"
      local arguments = form:format(shell.quote(path))
      local result = shell.run(("cd %s && %s %s && ls"):format(shell.quote(dir.path), shell.firn, arguments))
      assert.equal(0, result.status, result.stderr)
      assert.matches("%S", result.stdout)
    end)
  end
end)
