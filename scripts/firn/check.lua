-- Checks on what users pass in. A kind is a function that returns a clean value or raises.
local core = require "firn.core"
local counted = require "firn.counted"
local errors = require "firn.errors"
local suggest = require "firn.suggest"

local check = {}

---@alias firn.Kind fun(value: any, what: string): any

---The most values in a list, and rows in a sweep.
check.LONGEST_LIST = 10000000

---Raises "WHAT must be EXPECTED, got VALUE".
---@param what string such as "option 'level'"
---@param expected string
---@param value any
function check.refuse(what, expected, value)
  errors.raise("%s must be %s, got %s", what, expected, errors.describe(value))
end

---A kind made from a test.
---@param expected string such as "a number above 0"
---@param accepts fun(value: any): any
---@return firn.Kind
function check.kind(expected, accepts)
  return function(value, what)
    if not accepts(value) then check.refuse(what, expected, value) end
    return value
  end
end

---@param value any
---@return boolean
function check.is_finite(value)
  return type(value) == "number" and value - value == 0
end

check.number = check.kind("a number", function(value) return type(value) == "number" and value == value end)
check.finite = check.kind("a finite number", check.is_finite)
check.positive = check.kind("a finite number above 0", function(value)
  return check.is_finite(value) and value > 0
end)
check.nonnegative = check.kind("a finite number of at least 0", function(value)
  return check.is_finite(value) and value >= 0
end)
check.fraction = check.kind("a number from 0 to 1", function(value)
  return type(value) == "number" and value >= 0 and value <= 1
end)
check.boolean = check.kind("true or false", function(value) return type(value) == "boolean" end)
check.string = check.kind("a string", function(value) return type(value) == "string" end)
check.name = check.kind("a string that is not empty", function(value)
  return type(value) == "string" and value ~= ""
end)
check.path = check.kind("a file name", function(value)
  return type(value) == "string" and value ~= "" and not value:find("\0", 1, true)
end)
check.cell = check.kind("a number or a string", function(value)
  return type(value) == "number" or type(value) == "string"
end)
check.callback = check.kind("a function", function(value) return type(value) == "function" end)

---firn's own objects are tables too, but show their class in place of a metatable.
---@param value any
---@return boolean
function check.is_plain_table(value)
  local class = getmetatable(value)
  return type(value) == "table" and not (type(class) == "string" and class:find "^firn ")
end

check.table = check.kind("a table", check.is_plain_table)

---A whole number in a range; 6.0 becomes 6.
---@param low integer
---@param high integer
---@return firn.Kind
function check.integer(low, high)
  return function(value, what)
    local whole = type(value) == "number" and math.tointeger(value)
    if not whole or whole < low or whole > high then
      check.refuse(what, ("a whole number from %d to %d"):format(low, high), value)
    end
    return whole
  end
end

---One of the given strings.
---@param choices string[]
---@return firn.Kind
function check.one_of(choices)
  return function(value, what)
    for _, choice in ipairs(choices) do
      if value == choice then return value end
    end
    check.refuse(what, "one of '" .. table.concat(choices, "', '") .. "'", value)
  end
end

---The length of a Lua sequence or of a column. Refuses holes and named keys.
---@param value any
---@param what string
---@return integer
function check.length(value, what)
  if core.column_kind(value) then return #value end
  if not check.is_plain_table(value) then check.refuse(what, "a list", value) end
  local metatable = debug.getmetatable(value)
  if metatable and rawget(metatable, "__len") then
    local length = errors.callback("reading " .. what, function() return #value end)
    return check.integer(0, check.LONGEST_LIST)(length, "the length of " .. what)
  end
  local count, last = 0, 0
  for key in next, value do
    if math.type(key) ~= "integer" or key < 1 then
      errors.raise("%s must be a list, but has the key %s", what, errors.describe(key))
    end
    count = count + 1
    if key > last then last = key end
  end
  if last > count then
    local hole = 1
    while rawget(value, hole) ~= nil do hole = hole + 1 end
    errors.raise("%s must be a list without holes, but item %d is nil", what, hole)
  end
  return count
end

---Indexes a user's table, whose metamethods may raise.
---@param container any
---@param key any
---@param what string
---@return any
function check.item(container, key, what)
  if getmetatable(container) == nil or core.column_kind(container) then return container[key] end
  return errors.callback("reading " .. what, function() return container[key] end)
end

---Copies a list's leading numbers, until one is refused. Naming each item would take most of the time.
---@param list any
---@param length integer
---@param item_kind firn.Kind
---@param copy any[]
local function copy_numbers(list, length, item_kind, copy)
  for i = 1, length do
    local item = list[i]
    if type(item) ~= "number" then return end
    copy[i] = item_kind(item, "an item")
  end
end

---A list whose items are all of one kind. It is copied, so later changes to the user's table do no harm.
---@param item_kind firn.Kind
---@param fewest? integer 0 by default
---@return firn.Kind
function check.list(item_kind, fewest)
  return function(value, what)
    local length = check.length(value, what)
    if length < (fewest or 0) then
      errors.raise("%s must hold at least %s, got %d", what, counted(fewest, "item"), length)
    end
    local copy = {}
    pcall(copy_numbers, value, length, item_kind, copy) -- an error comes again below, with its item's name
    for i = #copy + 1, length do
      copy[i] = item_kind(check.item(value, i, what), ("item %d of %s"):format(i, what))
    end
    return copy
  end
end

---The keys of a table with string keys, sorted, since nothing may depend on the order of `pairs`.
---@param map table<string, any>
---@return string[]
function check.sorted_keys(map)
  local keys = {}
  for key in next, map do keys[#keys + 1] = key end
  table.sort(keys)
  return keys
end

---@param value any
---@param what string
---@return string[]
local function names_in(value, what)
  check.table(value, what)
  for key, item in next, value do
    if type(key) ~= "string" then
      errors.raise("%s must be given by name, but %s has none", what, errors.describe(item))
    end
  end
  return check.sorted_keys(value)
end

---A table from names to values of one kind, copied.
---@param item_kind firn.Kind
---@return firn.Kind
function check.map(item_kind)
  return function(value, what)
    local copy = {}
    for _, name in ipairs(names_in(value, what)) do
      copy[name] = item_kind(rawget(value, name), ("%s in %s"):format(errors.describe(name), what))
    end
    return copy
  end
end

---Checks a table of named options and returns a clean copy.
---@param given any nil counts as no options
---@param kinds table<string, firn.Kind> every option that may be given
---@param required? string[] those that must be
---@return table<string, any>
function check.options(given, kinds, required)
  if given == nil then given = {} end
  local known = check.sorted_keys(kinds)
  for _, name in ipairs(names_in(given, "the options")) do
    if not kinds[name] then
      errors.raise("unknown option %s; %s", errors.describe(name), suggest(name, known))
    end
  end
  local options = {}
  for _, name in ipairs(known) do
    local what = ("option '%s'"):format(name)
    local value = check.item(given, name, what)
    if value ~= nil then options[name] = kinds[name](value, what) end
  end
  for _, name in ipairs(required or {}) do
    if options[name] == nil then errors.raise("option '%s' is required", name) end
  end
  return options
end

return check
