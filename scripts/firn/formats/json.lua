-- Lua values and tables as JSON, with sorted keys and numbers that read back exactly: dkjson gives neither.
local core = require "firn.core"
local errors = require "firn.errors"
local progress = require "firn.progress"
local writing = require "firn.formats.writing"

local json = {}

local DEEPEST = 32
local ESCAPES = { ['"'] = '\\"', ["\\"] = "\\\\", ["\n"] = "\\n", ["\r"] = "\\r", ["\t"] = "\\t" }

---A byte that is not UTF-8 becomes a lone surrogate, as under Python's "surrogateescape".
---@param text string
---@return string
local function quote(text)
  local escaped = text:gsub('[\0-\31\127"\\]', function(c)
    return ESCAPES[c] or ("\\u%04x"):format(c:byte())
  end)
  return '"' .. writing.replace_invalid(escaped, function(c) return ("\\udc%02x"):format(c:byte()) end) .. '"'
end

---A column as a list. JSON has no word for infinity; most readers turn a number too large for them into it.
local LIST = { first = "", before = ", ", between = "", after = "", text = quote,
  missing = "null", infinity = "1e999", minus_infinity = "-1e999" }

---@param value number
---@return string
local function number_text(value)
  if value - value == 0 then return core.number_text(value) end
  return LIST[value ~= value and "missing" or value > 0 and "infinity" or "minus_infinity"]
end

---The keys in the order of their text, and whether they are those of a list.
---@param map table
---@return (string|number)[] keys
---@return boolean is_list
function json.keys(map)
  local keys, is_list = {}, true
  for key in next, map do
    if type(key) ~= "string" and type(key) ~= "number" then
      errors.raise("a key in JSON must be a string or a number, got %s", errors.describe(key))
    end
    keys[#keys + 1] = key
  end
  for i = 1, #keys do is_list = is_list and rawget(map, i) ~= nil end
  table.sort(keys, function(a, b)
    if type(a) == type(b) then return a < b end
    return type(a) == "number"
  end)
  return keys, is_list
end

---An empty table becomes an empty list, and one of firn's objects the text that it prints.
---@param value any
---@param indent? string with it, each item gets a line
---@param depth? integer of the value, within others
---@return string
function json.encode(value, indent, depth)
  depth = depth or 0
  local kind = type(value)
  if kind == "string" then return quote(value) end
  if kind == "number" then return number_text(value) end
  if kind == "boolean" then return tostring(value) end
  if kind == "nil" then return "null" end
  if type(getmetatable(value)) == "string" then return quote(tostring(value)) end
  if kind ~= "table" then errors.raise("JSON cannot hold %s", errors.describe(value)) end
  if depth > DEEPEST then
    errors.raise("JSON cannot hold a table that contains itself, or is over %d deep", DEEPEST)
  end
  local keys, is_list = json.keys(value)
  local items = {}
  for i, key in ipairs(keys) do
    local name = is_list and "" or quote(math.type(key) and core.number_text(key) or key) .. ": "
    items[i] = name .. json.encode(rawget(value, key), indent, depth + 1)
  end
  local brackets = is_list and "[%s]" or "{%s}"
  if not indent or not items[1] then return brackets:format(table.concat(items, ", ")) end
  local outer, inner = "\n" .. indent:rep(depth), "\n" .. indent:rep(depth + 1)
  return brackets:format(inner .. table.concat(items, "," .. inner) .. outer)
end

---Writes firn's version, the table's meta, the columns' names in order, and a list for each column.
---@param data firn.Table
---@param file file*
function json.write(data, file)
  local names = data:columns()
  local meta = next(data.meta) == nil and "{}" or json.encode(data.meta, "  "):gsub("\n", "\n  ")
  file:write('{\n  "firn": "', core.version, '",\n  "meta": ', meta)
  file:write(',\n  "columns": ', json.encode(names), ',\n  "data": {')
  local bar <close> = progress.start "writing"
  for i, name in ipairs(names) do
    file:write(i > 1 and "," or "", "\n    ", quote(name), ": [")
    writing.stream({ data:column(name) }, file, LIST, function(done) bar:update((i - 1 + done) / #names) end)
    file:write "]"
  end
  file:write "\n  }\n}\n"
end

return json
