-- The public interface, found by looking: every name in the module, and an object's methods.
local firn = require "firn"

local public = {}

local function sorted_by_name(list)
  table.sort(list, function(a, b) return a.name < b.name end)
  return list
end

-- { { name = "firn.lattice.diamond", value = ... }, ... }, namespaces included.
function public.members()
  local members = {}
  local function walk(prefix, namespace)
    for name, value in pairs(namespace) do
      table.insert(members, { name = prefix .. "." .. name, value = value })
      if type(value) == "table" and type(getmetatable(value)) ~= "string" then
        walk(prefix .. "." .. name, value)
      end
    end
  end
  walk("firn", firn)
  return sorted_by_name(members)
end

-- { { name = "where", value = ... }, ... }
function public.methods(object)
  local methods, metatable = {}, debug.getmetatable(object)
  for name, method in pairs(metatable.methods or type(metatable.__index) == "table" and metatable.__index or {}) do
    table.insert(methods, { name = name, value = method })
  end
  return sorted_by_name(methods)
end

-- The options that a function takes in its last argument, as its refusal of an unknown one lists them.
function public.options(callee, arguments)
  local spoilt, names = { table.unpack(arguments) }, {}
  if type(spoilt[#spoilt]) ~= "table" then return names end
  spoilt[#spoilt]["no such option at all"] = 1
  local _, message = pcall(callee, table.unpack(spoilt))
  for name in (tostring(message):match "unknown option.*choose from (.*)" or ""):gmatch "'(.-)'" do
    table.insert(names, name)
  end
  return names
end

function public.sorted_keys(map)
  local keys = {}
  for key in pairs(map) do table.insert(keys, key) end
  table.sort(keys)
  return keys
end

return public
