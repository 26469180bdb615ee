-- Where `require` looks, beyond what lua5.4 does.
local host = require "firn.interpreter.host"

local modules = {}

-- The library needs these, even under a LUA_PATH or LUA_CPATH that leaves the system's folders out.
local DEPENDENCIES = { argparse = true, dkjson = true, lfs = true }

---@param name string
---@return function? loader
---@return string? path
local function search_system(name)
  if not DEPENDENCIES[name] then return nil end
  local path = package.searchpath(name, host.default_path)
  if path then return assert(loadfile(path)), path end
  path = package.searchpath(name, host.default_cpath)
  if path then return assert(package.loadlib(path, "luaopen_" .. name)), path end
end

---Sets the globals `firn` and `lfs`.
---@param ignore_environment? boolean
function modules.prepare(ignore_environment)
  if ignore_environment then package.path, package.cpath = host.default_path, host.default_cpath end
  table.insert(package.searchers, search_system)
  _G.lfs = require "lfs"
  _G.firn = require "firn"
end

---The folder that a script really lies in, as an absolute path, so that `lfs.chdir` does not lose it.
---@param script string
---@return string?
local function folder_of(script)
  local path = host.real_path(script)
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
      if host.real_path(path) then return assert(loadfile(path)), path end
    end
  end)
end

return modules
