local expect = require "support.expect"
local firn = require "firn"
local lfs = require "lfs"
local shell = require "support.shell"

local SMALL = "firn.table { a = { 1 } }"
local LARGE = "local a = {} for i = 1, 1e5 do a[i] = i end firn.table { a = a }"

local function firn_running(script)
  return shell.firn .. " -e " .. shell.quote(script)
end

local function assert_untouched(name)
  assert.same({ "old", name .. "\n" }, { shell.read(name), shell.run("ls -A").stdout })
end

describe("the old file stays as it was, and nothing else is left,", function()
  shell.work_in_scratch(before_each, after_each)

  it("when a format's writer fails", function()
    firn.formats.register { extension = "bad", write = function(_, file)
      file:write "new":flush()
      error "my fault"
    end }
    shell.write("a.bad", "old")
    expect.refusal(function() firn.table { a = { 1 } }:write "a.bad" end, "a.bad", "my fault")
    assert_untouched "a.bad"
  end)

  for _, extension in ipairs { "csv", "json", "careless" } do
    it("when there is no room for a ." .. extension, function()
      local name = shell.write("a." .. extension, "old")
      local result = shell.run("ulimit -f 16; trap '' XFSZ; " .. firn_running(([[
        firn.formats.register { extension = "careless", write = function(_, file)
          file:write(("x"):rep(1e6))
        end }
        %s:write %q]]):format(LARGE, name)))
      assert.equal(1, result.status)
      assert.matches("cannot write '" .. name .. "': File too large", result.stderr, 1, true)
      assert_untouched(name)
    end)
  end

  it("when firn is killed", function()
    shell.write("a.slow", "old")
    local result = shell.run(firn_running([[
      firn.formats.register { extension = "slow", write = function(_, file)
        file:write "new":flush()
        os.execute "kill -KILL $PPID"
      end }]] .. SMALL .. ":write 'a.slow'"))
    assert.same({ 137, "old" }, { result.status, shell.read "a.slow" })
  end)
end)

describe("writing", function()
  shell.work_in_scratch(before_each, after_each)
  local data = firn.table { a = { 1 } }

  it("names the path that it cannot write", function()
    lfs.mkdir "folder.csv"
    expect.refusal(function() data:write "no/such/a.csv" end, "'no/such/a.csv'", "No such file")
    expect.refusal(function() data:write "folder.csv" end, "'folder.csv'", "directory")
    expect.refusal(function() data:write "/dev/full" end, "'/dev/full'", "No space")
  end)

  it("keeps a file's permissions", function()
    shell.run "touch a.csv && chmod 640 a.csv"
    data:write "a.csv"
    assert.equal("rw-r-----", lfs.attributes("a.csv", "permissions"))
  end)

  it("goes through symbolic links, also to a file that is yet to be made", function()
    shell.run "mkdir far && ln -s far/b.csv a.csv && ln -s c.csv far/b.csv && ln -s loop.csv loop.csv"
    data:write "a.csv"
    assert.same({ "link", "a\n1\n" }, { lfs.symlinkattributes("a.csv", "mode"), shell.read "far/c.csv" })
    expect.refusal(function() data:write "loop.csv" end, "'loop.csv'", "symbolic links")
  end)

  it("goes into a named pipe", function()
    local command = firn_running(SMALL .. ":write 'a.tsv'")
    local result = shell.run("mkfifo a.tsv; timeout 60 cat a.tsv & " .. command .. "; wait")
    assert.same({ "a\n1\n", "named pipe" }, { result.stdout, lfs.attributes("a.tsv", "mode") })
  end)

  it("goes to /dev/stdout in turn with print, also where that is a file", function()
    local command = firn_running("print 'before' " .. SMALL .. ":write '/dev/stdout' print 'after'")
    assert.equal("before\na\n1\nafter\n", shell.run(command).stdout)
    shell.run("echo old >out; " .. command .. " >>out")
    assert.equal("old\nbefore\na\n1\nafter\n", shell.read "out")
  end)

  it("lets a writer close its file, or change the working directory", function()
    lfs.mkdir "far"
    firn.formats.register { extension = "tidy", write = function(_, file)
      file:write "new":close()
      lfs.chdir "far"
    end }
    data:write "a.tidy"
    assert.equal("new", shell.read "../a.tidy")
  end)
end)
