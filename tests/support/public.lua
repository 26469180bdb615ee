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

function public.named(path)
  local value = firn
  for name in path:gmatch "%.([^.]+)" do value = value[name] end
  return value
end

-- { { name = "where", value = ... }, ... }
function public.methods(object)
  local methods, metatable = {}, debug.getmetatable(object)
  local inherited = type(metatable.__index) == "table" and metatable.__index
  for name, method in pairs(metatable.methods or inherited or {}) do
    table.insert(methods, { name = name, value = method })
  end
  return sorted_by_name(methods)
end

-- The options that the refusal of an unknown one lists.
function public.choices_in(message)
  local names = {}
  for name in (tostring(message):match "unknown option.*choose from (.*)" or ""):gmatch "'(.-)'" do
    table.insert(names, name)
  end
  return names
end

-- The options that a function takes in its last argument.
function public.options(callee, arguments)
  local last = arguments[#arguments]
  if type(last) ~= "table" or getmetatable(last) then return {} end
  last["no such option at all"] = 1
  return public.choices_in(select(2, pcall(callee, table.unpack(arguments))))
end

function public.sorted_keys(map)
  local keys = {}
  for key in pairs(map) do table.insert(keys, key) end
  table.sort(keys)
  return keys
end

return public
