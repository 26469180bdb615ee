local dependencies = require "support.dependencies"

local circles, of_folders, of_lua = dependencies.circles, dependencies.of_folders, dependencies.of_lua

for part, files in pairs {
  ["the Lua library"] = of_lua(dependencies.sources("scripts/firn", "*.lua")),
  ["the engine"] = dependencies.of_c(dependencies.sources("engine", "*.[ch]")),
  ["the C of the bindings"] = dependencies.of_c(dependencies.sources("bindings", "*.[ch]")),
} do
  describe(part, function()
    it("has no circle of files", function()
      assert.equal("", circles(files))
    end)

    it("has no circle of folders", function()
      assert.equal("", circles(of_folders(files)))
      assert.equal("", circles(of_folders(files, true)))
    end)
  end)
end

describe("the search for circles", function()
  it("names a circle of files, however its last link is spelt", function()
    for _, back in ipairs {
      'local a = require "firn.x.a"', "return function() return require('firn.x.a').f() end", "require [[firn.x.a]]",
      'local NAMES = { "firn.x.a" }', 'require("firn.x." .. name)', 'require(("firn.x.%s"):format(name))',
    } do
      local files = of_lua { ["x/a.lua"] = 'require "firn.x.b"', ["x/b.lua"] = 'require "firn.c"', ["c.lua"] = back }
      assert.equal("c.lua -> x/a.lua -> x/b.lua -> c.lua", circles(files), back)
    end
  end)

  it("names a circle of folders whose files make none, and takes the top for one folder", function()
    local files = of_lua { ["a.lua"] = 'require "firn.x.in_c"', ["x/b.lua"] = 'require "firn.d"', ["d.lua"] = "" }
    assert.equal("", circles(files))
    assert.equal("./ -> x/ -> ./ (a.lua uses x/in_c.lua; x/b.lua uses d.lua)", circles(of_folders(files)))
  end)

  it("finds a circle that runs through a folder within another", function()
    local files = of_lua { ["x/inner/a.lua"] = 'require "firn.y.b"', ["y/b.lua"] = 'require "firn.x.c"' }
    assert.matches("x/ -> y/ -> x/", circles(of_folders(files, true)), 1, true)
  end)

  it("takes a C file and its header for one", function()
    local files = { ["x/a.c"] = '#include "x/a.h"\n#include "b.h"', ["x/a.h"] = "", ["x/b.h"] = '#include "x/a.h"' }
    assert.equal("x/a -> x/b -> x/a", circles(dependencies.of_c(files)))
  end)

  it("passes over comments and the table of public names, but not the rest of init.lua", function()
    local homes, user = 'local HOMES = { a = "firn.a" }\n-- require "firn.a"\n', 'require "firn"'
    assert.equal("", circles(of_lua { ["init.lua"] = homes, ["a.lua"] = user }))
    assert.equal("a.lua -> init.lua -> a.lua",
      circles(of_lua { ["init.lua"] = homes .. 'require "firn.a"', ["a.lua"] = user }))
  end)
end)
