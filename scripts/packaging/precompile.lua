-- firn precompile.lua LIBRARY OUT: keeps each module's source and then its bytecode in OUT/MODULE,
-- for bindings/interpreter/library.c.
local lfs = require "lfs"

local library, out = ...
local search_library = package.searchers[2]

---@param module string
local function precompile(module)
  local chunk, path = search_library(module)
  local source <close> = assert(io.open(path, "rb"))
  local kept <close> = assert(io.open(out .. "/" .. module, "wb"))
  assert(kept:write(source:read "a", string.dump(chunk)))
end

---@param folder string
---@param module string
local function walk(folder, module)
  for name in lfs.dir(folder) do
    local stem = name:match "^([%w_]+)%.lua$"
    if stem then
      precompile(module .. "." .. stem)
    elseif not name:find "^%." and lfs.attributes(folder .. "/" .. name, "mode") == "directory" then
      walk(folder .. "/" .. name, module .. "." .. name)
    end
  end
end

walk(library, "firn")
