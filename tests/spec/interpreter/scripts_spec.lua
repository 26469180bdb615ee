-- scripts/run, on a tiny stand-in project and with stand-ins for Debian's package tools.
local shell = require "support.shell"

local PROJECT = {
  ["CMakeLists.txt"] = [[
    cmake_minimum_required(VERSION 3.18)
    project(firn C)
    add_executable(firn engine/main.c)]],
  ["engine/main.c"] = [[
    #include <stdio.h>
    int main(int count, char **words) { printf("first %s %c\n", words[count - 1], getchar()); return 3; }]],
  ["tools/dpkg-query"] = [[#!/bin/sh
    shift 3; for name; do grep -qsx "$name" "${0%/*}/absent" || echo "$name installed"; done]],
  ["tools/apt-get"] = [[#!/bin/sh
    echo "$*" >>"${0%/*}/asked"; echo noise; cat >/dev/null; [ ! -e "${0%/*}/broken" ] ]],
  ["tools/sudo"] = '#!/bin/sh\nexec "$@"',
}

local function in_project(test)
  return function()
    local dir <close> = shell.scratch()
    local root = dir.path .. "/a checkout"
    shell.run(("mkdir %s && cd %s && mkdir engine bindings scripts tools && cp %s/scripts/[rs]* scripts")
      :format(shell.quote(root), shell.quote(root), shell.quote(shell.root)))
    shell.write(root .. "/scripts/packages", "# a comment\nrun one\nrun two\n\ntest three\n")
    for name, text in pairs(PROJECT) do shell.write(root .. "/" .. name, text) end
    shell.run(("chmod +x %s/tools/*"):format(shell.quote(root)))
    test(root, function(command)
      return shell.run(("unset FIRN_BUILD FIRN_NO_INSTALL; cd %s; PATH=%s/tools:$PATH; %s")
        :format(shell.quote(dir.path), shell.quote(root), command or "echo x | */scripts/run 'a b'"))
    end)
  end
end

describe("scripts/run", function()
  it("builds when it must, and is silent otherwise", in_project(function(root, run)
    local first = run()
    assert.same({ 3, "first a b x\n" }, { first.status, first.stdout }, first.stderr)
    assert.matches("^firn: building in [^\n]*\n$", first.stderr)
    assert.same({ status = 3, stdout = "first a b x\n", stderr = "" }, run())

    run "sleep 0.05; sed -i s/first/second/ */engine/main.c"
    assert.equal("second a b x\n", run().stdout)

    assert(os.rename(root, root .. " moved"))
    assert.equal("second a b x\n", run("echo x | FIRN_NO_INSTALL=1 */scripts/run 'a b'").stdout)
  end))

  it("never runs a stale program after a build has failed", in_project(function(_, run)
    run()
    run "sleep 0.05; echo nonsense >>'a checkout/engine/main.c'"
    for _ = 1, 2 do
      local result = run()
      assert.same({ 1, "" }, { result.status, result.stdout })
      assert.matches("nonsense.*the build failed", result.stderr)
    end
  end))

  it("builds once for several at a time", in_project(function(_, run)
    local result = run "for i in 1 2 3; do echo x | */scripts/run same & done; wait"
    assert.equal(("first same x\n"):rep(3), result.stdout)
    assert.matches("^firn: building in [^\n]*\n$", result.stderr)
  end))

  it("installs the packages that it lacks, and says which", in_project(function(root, run)
    shell.write(root .. "/tools/absent", "two\nthree\n")
    local result = run()
    assert.equal("first a b x\n", result.stdout)
    assert.matches("missing Debian packages: two\n", result.stderr)
    assert.matches(" update\n.* install %S+ two\n$", shell.read(root .. "/tools/asked"))
  end))

  it("lists the packages on a system without apt, and builds all the same", in_project(function(_, run)
    local result = run [[mkdir bin && ln -s /usr/bin/* bin && rm -f bin/apt-get bin/dpkg-query &&
      echo x | PATH=$PWD/bin */scripts/run 'a b']]
    assert.equal("first a b x\n", result.stdout, result.stderr)
    assert.matches("^firn: this is not Debian;[^\n]*: one two\n", result.stderr)
  end))

  it("gives the command to run where it cannot install them", in_project(function(root, run)
    shell.write(root .. "/tools/absent", "one\n")
    shell.write(root .. "/tools/broken", "")
    local result = run()
    assert.same({ 1, "" }, { result.status, result.stdout })
    assert.matches("apt%-get install %S+ one\n", result.stderr)
  end))
end)
