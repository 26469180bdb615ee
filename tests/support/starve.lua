-- firn starve.lua MODULE, with the module scarcity.c preloaded: makes memory run out all through each sound
-- call. Prints every wrong error, changed result and leak, and then how many calls ran short.
local scarcity = assert(package.loadlib(..., "luaopen_scarcity"))()
local calls = require "support.calls"
local lfs = require "lfs"
local public = require "support.public"

local short_calls = 0

local function held()
  collectgarbage()
  collectgarbage()
  local names = 0
  for _, folder in ipairs { "/proc/self/fd", "." } do
    for _ in lfs.dir(folder) do names = names + 1 end
  end
  return ("%d blocks, %d descriptors and files"):format(scarcity.blocks(), names)
end

local function starve(name, callee, arguments)
  local result
  local function call() result = callee(table.unpack(arguments)) end
  local function shown() return type(getmetatable(result)) == "string" and tostring(result) end
  call()
  local sound, before = shown(), held()
  for _, owner in ipairs { "C", "Lua", "GSL" } do
    local allowed = 0
    repeat
      local ran_short, problem = scarcity.call(owner, allowed, call)
      if problem and not problem:lower():find "memory" or not problem and shown() ~= sound then
        return print(("%s, at %s's allocation %d: %s"):format(name, owner, allowed, problem or shown()))
      end
      short_calls = short_calls + (ran_short and 1 or 0)
      allowed = allowed + 1 + allowed // 100
    until not ran_short
    -- GSL does not release a workspace that it could make only in part.
    if owner ~= "GSL" and held() ~= before then
      return print(("%s leaks when %s runs short: from %s to %s"):format(name, owner, before, held()))
    end
  end
end

for _, name in ipairs(public.sorted_keys(calls.functions)) do
  if name ~= "firn.help" then
    for _, arguments in ipairs { calls.functions[name]() } do starve(name, public.named(name), arguments) end
  end
end
for _, class in ipairs(public.sorted_keys(calls.objects)) do
  local object, arguments = calls.objects[class]()
  for _, method in ipairs(public.methods(object)) do
    starve(class .. ":" .. method.name, method.value, { object, table.unpack(arguments[method.name]) })
  end
end
print(short_calls)
