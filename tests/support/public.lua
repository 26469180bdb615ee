-- The public interface, found by looking: every name in the module, and an object of every class.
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
  local methods = {}
  for name, method in pairs(debug.getmetatable(object).methods or {}) do
    table.insert(methods, { name = name, value = method })
  end
  return sorted_by_name(methods)
end

return public
