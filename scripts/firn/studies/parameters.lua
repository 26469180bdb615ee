-- A recipe's parameters: what they may hold, and how they are read from a command line and shown.
local check = require "firn.check"
local core = require "firn.core"
local errors = require "firn.errors"
local suggest = require "firn.suggest"

local parameters = {}

---@alias firn.Scalar number|string|boolean
---@alias firn.Parameter firn.Scalar|firn.Scalar[]

local TRUTHS = { ["true"] = true, ["false"] = false }
local EXPECTED = { number = "a number", string = "text in UTF-8", boolean = "true or false" }

---What a manifest can record exactly. The infinite lattice's level is math.huge.
local scalar = check.kind("a finite number, math.huge, text in UTF-8, true or false", function(value)
  return check.is_finite(value) or value == math.huge or type(value) == "boolean"
    or type(value) == "string" and utf8.len(value)
end)

---@type firn.Kind
local function parameter(value, what)
  if type(value) ~= "table" and type(value) ~= "userdata" then return scalar(value, what) end
  local list = check.list(scalar)(value, what)
  for i, item in ipairs(list) do
    if type(item) ~= type(list[1]) then
      check.refuse(("item %d of %s"):format(i, what), EXPECTED[type(list[1])] .. ", as item 1 is", item)
    end
  end
  return list
end

---Accepts parameters by name, and gives a copy.
---@param value any
---@param what string
---@return table<string, firn.Parameter>
function parameters.kind(value, what)
  local params = check.map(parameter)(value, what)
  for _, name in ipairs(check.sorted_keys(params)) do
    if name == "" or name:find "[=\0]" or not utf8.len(name) then
      check.refuse("a name in " .. what, "text in UTF-8 without '='", name)
    end
  end
  return params
end

---A value as `--set` takes it. A number has the digits to read it back, and its point if it is no integer.
---@param value firn.Parameter
---@return string
function parameters.show(value)
  if value == math.huge then return "inf" end
  if math.type(value) == "float" then return (core.number_text(value):gsub("^[^.e]*$", "%0.0")) end
  if type(value) ~= "table" then return tostring(value) end
  local items = {}
  for i, item in ipairs(value) do items[i] = parameters.show(item) end
  return table.concat(items, ",")
end

---@param default firn.Parameter
---@return string
local function expected(default)
  if type(default) ~= "table" then return EXPECTED[type(default)] end
  return "a list with commas, each item " .. (EXPECTED[type(default[1])] or "a number or text")
end

---The parameters and their defaults, one a line.
---@param params table<string, firn.Parameter>
---@return string
function parameters.listing(params)
  local lines = { next(params) and "Parameters, with their defaults:" or "It has no parameters." }
  for _, name in ipairs(check.sorted_keys(params)) do
    local value = params[name]
    local long = type(value) == "table" and #value > 12
    local shown = long and ("%s,...,%s (%d items)"):format(parameters.show { table.unpack(value, 1, 3) },
      parameters.show(value[#value]), #value)
    lines[#lines + 1] = ("   %s=%s"):format(name, shown or parameters.show(value))
  end
  return table.concat(lines, "\n")
end

---@param text string
---@param default firn.Scalar
---@return firn.Scalar? value nil if the text is not of the default's type
local function read_scalar(text, default)
  if type(default) == "string" then return utf8.len(text) and text end
  if type(default) == "boolean" then return TRUTHS[text] end
  if text:find "^%s*inf%s*$" or text:find "^%s*math%.huge%s*$" then return math.huge end
  local number = not text:find "[^%d%s.eE+-]" and tonumber(text)
  if not check.is_finite(number) then return nil end
  return math.type(default) == "float" and number + 0.0 or math.tointeger(number) or number
end

---@param text string
---@param default firn.Parameter
---@return firn.Parameter? value nil if the text is not of the default's type
local function read(text, default)
  if type(default) ~= "table" then return read_scalar(text, default) end
  if text == "" then return {} end
  if default[1] == nil then return read(text, { 0 }) or read(text, { "" }) end
  local list = {}
  for item in (text .. ","):gmatch "([^,]*)," do
    local value = read_scalar(item, default[1])
    if value == nil then return nil end
    list[#list + 1] = value
  end
  return list
end

---The defaults, changed by words such as "x=0.8,0.9". No word is ever run as code.
---@param defaults table<string, firn.Parameter>
---@param settings string[]
---@return table<string, firn.Parameter>? params
---@return string? problem
function parameters.set(defaults, settings)
  local params = parameters.kind(defaults, "the parameters")
  for _, setting in ipairs(settings) do
    local name, text = setting:match "^([^=]+)=(.*)"
    if not name then return nil, "--set takes NAME=VALUE, got " .. errors.describe(setting) end
    if defaults[name] == nil then
      return nil, ("unknown parameter %s; %s"):format(errors.describe(name),
        suggest(name, check.sorted_keys(defaults)))
    end
    params[name] = read(text, defaults[name])
    if params[name] == nil then
      return nil, ("parameter %s must be %s, got %s"):format(errors.describe(name), expected(defaults[name]),
        errors.describe(text))
    end
  end
  return params
end

return parameters
