-- Where `require` looks, beyond what lua5.4 does.
local core = require "firn.core"

local modules = {}

local standard_require = require

-- The library gets these from the system's folders, whatever LUA_PATH says and whatever lies beside
-- the script, and runs them on its own globals.
local dependencies = { argparse = false, dkjson = false }

---`require`, as the library sees it.
---@param name string
---@return any module
local function require_for_library(name)
  if dependencies[name] == false then
    local path = package.searchpath(name, core.default_path)
    dependencies[name] = path and assert(loadfile(path, "t", _ENV))(name, path)
  end
  return dependencies[name] or standard_require(name)
end

---Sets the globals `firn` and `lfs`.
---@param ignore_environment? boolean
function modules.prepare(ignore_environment)
  if ignore_environment then package.path, package.cpath = core.default_path, core.default_cpath end
  _ENV.require = require_for_library
  local users_cpath = package.cpath
  package.cpath = core.default_cpath .. ";" .. users_cpath
  _G.lfs = require "lfs"
  package.cpath = users_cpath
  _G.firn = require "firn"
end

---The folder that a script really lies in, as an absolute path, so that `lfs.chdir` does not lose it.
---@param script string
---@return string?
local function folder_of(script)
  local path = core.real_path(script)
  return path and path:match "^(.*)/"
end

---Lets a script find the modules that lie beside it, before any others.
---@param script string
function modules.look_beside(script)
  local folder = folder_of(script)
  if not folder then return end
  if not folder:find "[;?]" then
    package.path = ("%s/?.lua;%s/?/init.lua;%s"):format(folder, folder, package.path)
    package.cpath = ("%s;%s/?.so"):format(package.cpath, folder)
    return
  end
  -- package.path has no way to spell these two characters.
  table.insert(package.searchers, 3, function(name)
    for _, ending in ipairs { ".lua", "/init.lua" } do
      local path = folder .. "/" .. name:gsub("%.", "/") .. ending
      if core.real_path(path) then return assert(loadfile(path)), path end
    end
  end)
end

return modules
