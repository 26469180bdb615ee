-- Lua values as JSON, with sorted keys and numbers that read back exactly: dkjson gives neither.
local bytes = require "firn.formats.bytes"
local core = require "firn.core"
local errors = require "firn.errors"

local json_text = {}

---JSON has no word for these. Most readers turn a number too large for them into infinity.
json_text.NOT_FINITE = { missing = "null", infinity = "1e999", minus_infinity = "-1e999" }

local DEEPEST = 32
local ESCAPES = { ['"'] = '\\"', ["\\"] = "\\\\", ["\n"] = "\\n", ["\r"] = "\\r", ["\t"] = "\\t" }

---A byte that is not UTF-8 becomes a lone surrogate, as under Python's "surrogateescape".
---@param text string
---@return string
function json_text.quote(text)
  local escaped = text:gsub('[\0-\31\127"\\]', function(c)
    return ESCAPES[c] or ("\\u%04x"):format(c:byte())
  end)
  return '"' .. bytes.replace_invalid(escaped, function(c) return ("\\udc%02x"):format(c:byte()) end) .. '"'
end

---@param value number
---@return string
local function number_text(value)
  if value - value == 0 then return core.number_text(value) end
  return json_text.NOT_FINITE[value ~= value and "missing" or value > 0 and "infinity" or "minus_infinity"]
end

---The keys in the order of their text, and whether they are those of a list.
---@param map table
---@return (string|number)[] keys
---@return boolean is_list
function json_text.keys(map)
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

---@param value any
---@param indent? string
---@param depth integer
---@return string
local function encode(value, indent, depth)
  local kind = type(value)
  if kind == "string" then return json_text.quote(value) end
  if kind == "number" then return number_text(value) end
  if kind == "boolean" then return tostring(value) end
  if kind == "nil" then return "null" end
  if type(getmetatable(value)) == "string" then return json_text.quote(tostring(value)) end
  if kind ~= "table" then errors.raise("JSON cannot hold %s", errors.describe(value)) end
  if depth > DEEPEST then
    errors.raise("JSON cannot hold a table that contains itself, or is over %d deep", DEEPEST)
  end
  local keys, is_list = json_text.keys(value)
  local items = {}
  for i, key in ipairs(keys) do
    local name = is_list and "" or json_text.quote(math.type(key) and core.number_text(key) or key) .. ": "
    items[i] = name .. encode(rawget(value, key), indent, depth + 1)
  end
  local brackets = is_list and "[%s]" or "{%s}"
  if not indent or not items[1] then return brackets:format(table.concat(items, ", ")) end
  local outer, inner = "\n" .. indent:rep(depth), "\n" .. indent:rep(depth + 1)
  return brackets:format(inner .. table.concat(items, "," .. inner) .. outer)
end

---An empty table becomes an empty list, and one of firn's objects the text that it prints.
---@param value any
---@param indent? string with it, each item gets a line
---@return string
function json_text.encode(value, indent)
  return encode(value, indent, 0)
end

return json_text
