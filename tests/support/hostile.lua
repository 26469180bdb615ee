-- Spoils a sound call in every way that a hurried script might, one value at a time. Each spoilt call
-- must work, or be refused at the caller's line in firn's own words.
local firn = require "firn"
local public = require "support.public"

local hostile = {}

local function raise() error "a trap" end

local function trap(...)
  local metatable = {}
  for _, event in ipairs { ... } do metatable[event] = raise end
  return setmetatable({}, metatable)
end

local function values()
  local cycle, closed = {}, io.tmpfile()
  cycle[1], cycle.cycle = cycle, cycle
  closed:close()
  local data = firn.table { T = { 1, 2 }, name = { "a", "b" } }
  return {
    { "nil" }, { "true", true }, { "false", false },
    { "0", 0 }, { "-1", -1 }, { "0.5", 0.5 }, { "NaN", 0 / 0 }, { "inf", math.huge }, { "-inf", -math.huge },
    { "1e308", 1e308 }, { "5e-324", 5e-324 },
    { "maxinteger", math.maxinteger }, { "mininteger", math.mininteger },
    { "''", "" }, { "'3'", "3" }, { "'%s%d%'", "%s%d%" }, { "a NUL", "a\0b" }, { "bad UTF-8", "\xff\xfe" },
    { "a long string", ("x"):rep(5000) },
    { "{}", {} }, { "{ {} }", { {} } }, { "{ NaN }", { 0 / 0 } }, { "a hole", { 1, nil, 3 } },
    { "a mixed list", { 1, "a", true } }, { "odd keys", { [0.5] = 1, [true] = 2, [{}] = 3 } },
    { "a cycle", cycle },
    { "raising metamethods", trap("__index", "__newindex", "__len", "__pairs", "__tostring", "__eq", "__lt",
      "__call", "__concat") },
    { "a raising __index", trap "__index" },
    { "a huge __len", setmetatable({}, { __len = function() return math.maxinteger end }) },
    { "a false __len", setmetatable({}, { __len = function() return 3 end }) },
    { "a locked metatable", setmetatable({}, { __metatable = false, __index = raise }) },
    { "a named metatable", setmetatable({}, { __metatable = "locked", __index = raise }) },
    { "a forged column", setmetatable({}, { __name = "firn column", __len = raise }) },
    { "a raising function", raise }, { "a yielding function", function() coroutine.yield() end },
    { "a silent function", function() end }, { "a function that gives a table", function() return {} end },
    { "a function that gives NaN", function() return 0 / 0 end },
    { "a coroutine", coroutine.create(raise) }, { "a closed file", closed },
    { "a table", data }, { "a column", data.T }, { "a text column", data.name },
    { "an empty table", data:where { T = 3 } },
    { "a model", firn.models.cubic }, { "a lattice", firn.lattice.diamond { level = 1 } },
    { "a dilution", firn.dilution.none() }, { "an observable", firn.observables.S },
  }
end

local function is_plain(value)
  return type(value) == "table" and not getmetatable(value)
end

-- A copy of the arguments with another value at the path of keys.
local function replaced(container, path, depth, value)
  if depth > #path then return value end
  local copy = {}
  for key, item in pairs(container) do copy[key] = item end
  copy[path[depth]] = replaced(container[path[depth]], path, depth + 1, value)
  return copy
end

local function extended(path, key)
  local longer = { table.unpack(path) }
  longer[#longer + 1] = key
  return longer
end

local function call(callee, arguments, count)
  local result = callee(table.unpack(arguments, 1, count))
  return tostring(result) -- what was accepted must print
end

-- How an error begins that is placed at the function's first line of code.
local function position_in(caller)
  local source = debug.getinfo(caller, "S")
  return ("%s:%d: "):format(source.short_src, source.linedefined + 1)
end

-- Every place in the arguments. Options that the sound call leaves out are learnt from the refusal of an
-- unknown one, so a new option is covered from the day it is added.
local function places(callee, arguments)
  local found = {}
  local function explore(value, path)
    table.insert(found, path)
    if not is_plain(value) then return end
    local keys, names = { [1] = value[1] ~= nil or nil }, {}
    for key in pairs(value) do keys[key] = type(key) == "string" or keys[key] end
    local probe = replaced(arguments, extended(path, "no such option at all"), 1, 1)
    local _, message = pcall(call, callee, probe, #arguments)
    for _, name in ipairs(public.choices_in(message)) do keys[name] = true end
    for key in pairs(keys) do table.insert(names, key) end
    table.sort(names, function(a, b) return tostring(a) < tostring(b) end)
    for _, key in ipairs(names) do explore(value[key], extended(path, key)) end
  end
  for position = 1, #arguments + 1 do explore(arguments[position], { position }) end
  return found
end

local function is_proper(message, position)
  if type(message) ~= "string" or message:sub(1, #position) ~= position then return false end
  local words = message:gsub("attempt to yield", "")
  return not (words:find "attempt to" or words:find "bad argument" or words:find "firn>/[%w/_]+%.lua:%d")
end

-- Until it is closed, the plots, help and warnings of the calls that work go nowhere.
local function silence()
  local streams, nowhere = { stdout = io.stdout, stderr = io.stderr }, assert(io.open("/dev/null", "w"))
  for name in pairs(streams) do rawset(io, name, nowhere) end
  return setmetatable({}, { __close = function()
    for name, stream in pairs(streams) do rawset(io, name, stream) end
    nowhere:close()
  end })
end

-- Returns the improper errors, one for each place at most, and how many calls were refused. A callee that
-- is not firn's own must call firn in the first line of `caller`.
function hostile.attack(callee, arguments, caller)
  local _ <close> = silence()
  call(callee, arguments, #arguments)
  local faults, refused = {}, 0
  for _, path in ipairs(places(callee, arguments)) do
    local fault
    for _, entry in ipairs(values()) do
      local spoilt = replaced(arguments, path, 1, entry[2])
      local thread = coroutine.create(call)
      local ok, message = coroutine.resume(thread, callee, spoilt, math.max(#arguments, path[1]))
      coroutine.close(thread)
      refused = refused + (ok and 0 or 1)
      if not (ok or fault or is_proper(message, position_in(caller or call))) then
        fault = ("argument %s = %s: %s"):format(table.concat(path, "."), entry[1], message):sub(1, 400)
      end
    end
    faults[#faults + 1] = fault
  end
  return faults, refused
end

return hostile
