-- Runs the product as a user does, in scratch folders. Specs run from the project's root.
local lfs = require "lfs"

local shell = {}

shell.root = lfs.currentdir()
shell.build = os.getenv "FIRN_BUILD" or shell.root .. "/build"

function shell.quote(word)
  return "'" .. word:gsub("'", "'\\''") .. "'"
end

shell.firn = shell.quote(shell.build .. "/firn")

function shell.read(path)
  local file <close> = assert(io.open(path, "rb"))
  return file:read "a"
end

function shell.write(path, text)
  local file <close> = assert(io.open(path, "wb"))
  assert(file:write(text))
  return path
end

-- Returns { status, stdout, stderr }; a signal gives 128 plus its number.
function shell.run(command)
  local messages = os.tmpname()
  local pipe = assert(io.popen(("(%s) </dev/null 2>%s"):format(command, shell.quote(messages))))
  local stdout = pipe:read "a"
  local _, how, code = pipe:close()
  local stderr = shell.read(messages)
  os.remove(messages)
  return { status = how == "signal" and 128 + code or code, stdout = stdout, stderr = stderr }
end

-- Use as `local dir <close> = shell.scratch()`; the folder is `dir.path`.
function shell.scratch()
  local path = shell.run("mktemp -d").stdout:gsub("\n$", "")
  return setmetatable({ path = path }, { __close = function() shell.run("rm -rf " .. shell.quote(path)) end })
end

-- Has each test of the block that calls this run in a scratch folder, as its working directory.
function shell.work_in_scratch(before_each, after_each)
  local dir
  before_each(function()
    dir = shell.scratch()
    assert(lfs.chdir(dir.path))
  end)
  after_each(function()
    local _ <close> = dir
    assert(lfs.chdir(shell.root))
  end)
end

-- The path of other people's material that is kept beside the project, or nil where it is missing.
function shell.shared(name)
  local path = shell.root .. "/../shared/" .. name
  return lfs.attributes(path) and path or nil
end

return shell
