-- Parses JSON. dkjson reads the values; the outer objects and lists are walked here, to keep the order of
-- their names and to put long lists of numbers straight into columns.
local core = require "firn.core"
local dkjson = require "dkjson"
local errors = require "firn.errors"
local progress = require "firn.progress"

local values = {}

local NAN = 0 / 0
local DEEPEST_WALK = 2
local PYTHON_NUMBERS = { NaN = NAN, Infinity = math.huge, ["-Infinity"] = -math.huge }

---Undoes the lone surrogates that stand for bytes which are not UTF-8.
---@param value any
---@param depth? integer
---@return any
local function restore(value, depth)
  if type(value) == "string" then
    return (value:gsub("\xED([\xB2\xB3])([\x80-\xBF])", function(high, low)
      return string.char((high:byte() & 3) << 6 | low:byte() & 63)
    end))
  elseif type(value) ~= "table" or (depth or 0) > 100 then
    return value
  end
  local copy = {}
  for key, item in next, value do copy[restore(key)] = restore(item, (depth or 0) + 1) end
  return copy
end

---@param text string
---@param position integer
---@return any value nil if there is none
---@return integer|string after its end, or what is wrong
local function decode(text, position)
  local finished, value, after, problem = pcall(dkjson.decode, text, position, NAN, nil, nil)
  if not finished and (core.interrupted() or not tostring(value):find "overflow") then error(value, 0) end
  if not finished or problem then return nil, problem or "it is nested too deeply" end
  return restore(value), after
end

---The meta in the opening comments of a .dat file.
---@param lines string[]
---@return table
function values.dat_meta(lines)
  local meta = {}
  for _, line in ipairs(lines) do
    local key, after = line:match "^# ([A-Za-z0-9_]+)()"
    if line:find '^# "' then key, after = decode(line, 3) end
    if key and line:find("^: ", after) then meta[key] = decode(line, after + 2) end
  end
  return meta
end

---@class firn.JsonWalk
---@field text string
---@field position integer
---@field report firn.ReadReport
---@field bar firn.ProgressBar
---@field keys table<table, string[]> of each object, in order
---@field last_keys string[]
local Walk = {}
Walk.__index = Walk

---Steps over spaces, and over the character if it comes next.
---@param character string "" for the end of the text
---@return boolean
function Walk:take(character)
  local position, found = self.text:match("^[ \t\r\n]*()(.?)", self.position)
  self.position = found == character and position + #found or position
  return found == character
end

---@param expected string
function Walk:refuse(expected)
  local line = select(2, self.text:sub(1, self.position):gsub("\n", "")) + 1
  self.report:refuse("it is not valid JSON: expected %s on line %d", expected, line)
end

---Rows mostly have the names of the row before, and then share its list.
---@param keys string[]
---@return string[]
function Walk:shared(keys)
  local same = #keys == #self.last_keys
  for i = 1, same and #keys or 0 do same = same and keys[i] == self.last_keys[i] end
  if not same then self.last_keys = keys end
  return self.last_keys
end

---@return string
function Walk:name()
  local name, after = self.text:match('^[ \t\r\n]*"([^"\\]*)":()', self.position)
  self.position = after or self.position
  name = name or self:value(math.maxinteger)
  return type(name) == "string" and (after or self:take ":") and name or self:refuse "a name and a colon"
end

---@param depth integer
---@return table
function Walk:object(depth)
  local object, keys = {}, {}
  self.bar:update(self.position / #self.text)
  if not self:take "}" then
    repeat
      local key = self:name()
      if object[key] ~= nil then
        self.report:refuse("the name %s stands twice in one object", errors.describe(key))
      end
      keys[#keys + 1] = key
      object[key] = self:value(key == "meta" and depth == 0 and math.maxinteger or depth + 1)
    until not self:take ","
    if not self:take "}" then self:refuse "a comma or '}'" end
  end
  self.keys[object] = self:shared(keys)
  return object
end

---@param depth integer
---@return table|firn.Column
function Walk:list(depth)
  self.bar:update(self.position / #self.text)
  local numbers, after = core.json_numbers(self.text, self.position)
  self.position = after or self.position
  local list = {}
  if numbers or self:take "]" then return numbers or list end
  repeat list[#list + 1] = self:value(depth + 1) until not self:take ","
  return self:take "]" and list or self:refuse "a comma or ']'"
end

---@param depth integer
---@return any
function Walk:value(depth)
  local digits, stop = self.text:match("^[ \t\r\n]*(%-?%d[%d.eE+-]*)()", self.position)
  local number = digits and tonumber(digits)
  if number then
    self.position = stop
    return number
  end
  if depth <= DEEPEST_WALK then
    if self:take "{" then return self:object(depth) end
    if self:take "[" then return self:list(depth) end
  end
  local plain, after = self.text:match('^[ \t\r\n]*"([^"\\]*)"()', self.position)
  if not plain then
    plain, after = self.text:match("^[ \t\r\n]*(%-?[NI]%a+)()", self.position)
    plain = PYTHON_NUMBERS[plain]
  end
  if not plain then plain, after = decode(self.text, self.position) end
  if plain == nil then self.report:refuse("it is not valid JSON: %s", after) end
  self.position = after
  return plain
end

---Several values in a row, as JSON Lines has them, come back as a list.
---@param text string
---@param report firn.ReadReport
---@return any value
---@return table<table, string[]> keys of the outer objects, in order
function values.parse(text, report)
  local bar <close> = progress.start "reading"
  local walk = { text = text, position = 1, report = report, bar = bar, keys = {}, last_keys = {} }
  setmetatable(walk, Walk)
  while walk:take "/" do walk.position = text:match("^[^\n]*()", walk.position) end
  local found = {}
  repeat found[#found + 1] = walk:value(0) until walk:take ""
  return found[2] == nil and found[1] or found, walk.keys
end

return values
