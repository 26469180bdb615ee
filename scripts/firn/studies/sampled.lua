-- Compares an output of a study whose samples another release drew. The two runs are then independent estimates, so
-- a column NAME is held to the standard errors in NAME_err. What has no such errors cannot be judged.
local difference = require "firn.studies.difference"
local errors = require "firn.errors"
local is_finite = require "firn.check".is_finite
local methods = require "firn.physics.methods"
local paths = require "firn.studies.paths"
local read = require "firn.reading.read".read
local typeset = require "firn.reading.typeset"

local sampled = { ERRORS = 5 }

---@class firn.Verdict
---@field is_compared boolean
---@field difference? string a real one
---@field incomparable? string one that other samples may explain

-- Which files hold samples

---What the new run knew of a table when it wrote it. Most formats do not keep this.
---@class firn.Origin
---@field format? string
---@field is_sampled? boolean
---@field is_fit? boolean

local AXES, OBSERVABLES = { J = true, Jp = true }, {}
for _, method in ipairs(methods.all) do
  for _, output in ipairs(method.outputs) do OBSERVABLES[output.name] = true end
  for _, parameter in ipairs(method.parameters) do
    if method.has_errors and parameter.role == "axis" then AXES[parameter.name] = true end
  end
end

---@param data firn.Table
---@param format string
---@return firn.Origin
function sampled.origin(data, format)
  local meta = data.meta
  return { format = format, is_sampled = meta.accuracy == "sampled", is_fit = meta.model ~= nil and not meta.accuracy }
end

---@param path string
---@param origin firn.Origin
---@return firn.Table? table nil if the file holds none
local function read_table(path, origin)
  local format = origin.format or paths.extension(path)
  local markup = typeset.MARKUPS[format]
  if markup then return (errors.try(typeset.read, paths.read(path), markup)) end
  return (origin.format or difference.TABLES[format]) and errors.try(read, path, { quiet = true }) or nil
end

---@param data firn.Table
---@return table<string, boolean> has_errors for each column's name
local function columns_of(data)
  local has_errors = {}
  for _, name in ipairs(data:columns()) do has_errors[name] = false end
  for name in pairs(has_errors) do has_errors[name] = has_errors[name .. "_err"] ~= nil end
  return has_errors
end

---Whether a table's errors are those of samples. A fit's are not: it takes its points for independent, though they
---share their samples. A table that the recipe put together counts if it looks like a sweep's.
---@param data firn.Table
---@param origin firn.Origin
---@return boolean
local function holds_samples(data, origin)
  local columns = origin.is_fit and {} or columns_of(data)
  for name, has_errors in pairs(columns) do
    if origin.is_sampled and (has_errors or AXES[name]) then return true end
    if has_errors and (OBSERVABLES[name] or columns.T ~= nil) then return true end
  end
  return false
end

-- Two tables of samples

local WORDS = { inf = math.huge, ["-inf"] = -math.huge, nan = 0 / 0, ["-nan"] = 0 / 0 }

---A recipe that rounds may write its numbers as text.
---@param cell? firn.Cell
---@return any
local function value_of(cell)
  return type(cell) == "string" and (tonumber(cell) or WORDS[cell:lower()]) or cell
end

---@param value number
---@return integer first the power of ten of its first digit
---@return integer last that of its last digit but zeros
local function places(value)
  local fraction, exponent = ("%.14e"):format(value):match "%d.(%d-)0*e(.*)"
  local first = math.tointeger(tonumber(exponent)) --[[@as integer]]
  return first, first - #fraction
end

---How a column was rounded, to a number of decimals or of digits: the most of each that its cells show.
---@param ... firn.Column
---@return fun(size: number): number step one in the last digit of a value of that size
local function rounding_of(...)
  local finest, digits = math.huge, 0
  for _, cells in ipairs { ... } do
    for row = 1, #cells do
      local value = value_of(cells[row])
      if is_finite(value) and value ~= 0 then
        local first, last = places(value)
        finest, digits = math.min(finest, last), math.max(digits, first - last + 1)
      end
    end
  end
  -- Values such as 0, 1 and 0.5 are exact, not rounded.
  return function(size) return digits < 2 and 0 or 10 ^ math.max(finest, places(size) - digits + 1) end
end

---@param stored firn.Table
---@param fresh firn.Table
---@return firn.Verdict
local function compare_tables(stored, fresh)
  local columns, roundings, unjudged = columns_of(stored), {}, {}

  ---@param a any
  ---@param b any
  ---@param name string
  ---@param row integer
  ---@return boolean
  ---@return string? remark
  local function cells_agree(a, b, name, row)
    a, b = value_of(a), value_of(b)
    if a == nil or b == nil then return false end
    if difference.agree(a, b, false) or columns[name:match "^(.*)_err$"] then return true end
    if columns[name] then
      if not (is_finite(a) and is_finite(b)) then return false end
      local old, new = value_of(stored:column(name .. "_err")[row]), value_of(fresh:column(name .. "_err")[row])
      if is_finite(old) and is_finite(new) then
        roundings[name] = roundings[name] or rounding_of(stored:column(name), fresh:column(name))
        local step = roundings[name](math.max(math.abs(a), math.abs(b)))
        -- An error that reads 0 may have been rounded away.
        local combined = math.sqrt((old == 0 and step / 2 or old) ^ 2 + (new == 0 and step / 2 or new) ^ 2)
        local gap = math.abs(a - b)
        if gap <= sampled.ERRORS * combined + step then return true end
        return false, old == 0 and new == 0 and ", both with an error of 0"
          or (", which is %.3g combined errors away"):format(gap / combined)
      end
    elseif AXES[name] then
      return false
    end
    unjudged[name] = true
    return true
  end

  local found, parts = difference.of_tables(stored, fresh, cells_agree), {}
  for _, name in ipairs(stored:columns()) do
    parts[#parts + 1] = unjudged[name] and "column " .. errors.describe(name) or nil
  end
  parts[#parts + 1] = stored.meta.preamble ~= fresh.meta.preamble and "the text around its table" or nil
  return { is_compared = true, difference = found, incomparable = parts[1] and table.concat(parts, ", ") }
end

---@param stored string path
---@param fresh string path
---@param origin? firn.Origin unless the recipe wrote the file by itself
---@return firn.Verdict
function sampled.compare(stored, fresh, origin)
  origin = origin or {}
  local new = read_table(fresh, origin)
  if new and holds_samples(new, origin) then
    local old = read_table(stored, origin)
    return old and compare_tables(old, new) or { is_compared = true, difference = "the study has no table in it" }
  end
  local found = difference.of_files(stored, fresh, false)
  return { is_compared = not found, incomparable = found }
end

return sampled
