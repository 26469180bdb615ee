-- Formulas such as "a * T^n * exp(-gap / T)", read by recursive descent with Lua's own precedence.
-- The function that results is put together from checked tokens alone, and has no globals, so no text can
-- make it do anything but arithmetic.
local constants = require "firn.constants"
local errors = require "firn.errors"
local suggest = require "firn.suggest"

local formula = {}

local CONSTANTS = { pi = math.pi, R = constants.R, muB = constants.muB }

local LONGEST, DEEPEST = 10000, 40 -- characters and levels, within what Lua compiles
local CHUNK_NAME = debug.getinfo(1, "S").source -- so that an error within is placed at the user's line
local QUOTED = 40 -- characters shown on each side of a fault

---Each with the fewest and the most arguments that it takes.
---@type table<string, [function, integer, integer]>
local FUNCTIONS = {
  abs = { math.abs, 1, 1 }, sqrt = { math.sqrt, 1, 1 }, exp = { math.exp, 1, 1 }, log = { math.log, 1, 2 },
  sin = { math.sin, 1, 1 }, cos = { math.cos, 1, 1 }, tan = { math.tan, 1, 1 },
  asin = { math.asin, 1, 1 }, acos = { math.acos, 1, 1 }, atan = { math.atan, 1, 2 },
  deg = { math.deg, 1, 1 }, rad = { math.rad, 1, 1 }, fmod = { math.fmod, 2, 2 },
  min = { math.min, 1, 20 }, max = { math.max, 1, 20 },
  -- Lua's own round to integers, which wrap around and cannot be divided by 0.
  floor = { function(x) return math.floor(x) + 0.0 end, 1, 1 },
  ceil = { function(x) return math.ceil(x) + 0.0 end, 1, 1 },
  modf = { function(x) return math.modf(x) + 0.0 end, 1, 1 },
  -- Only some builds of Lua 5.4 have these.
  log10 = { function(x) return math.log(x, 10) end, 1, 1 },
  pow = { function(x, y) return x ^ y end, 2, 2 },
  cosh = { function(x) return (math.exp(x) + math.exp(-x)) / 2 end, 1, 1 },
  sinh = { function(x)
    return math.abs(x) < 1e-3 and x + x ^ 3 / 6 or (math.exp(x) - math.exp(-x)) / 2
  end, 1, 1 },
  tanh = { function(x)
    return math.abs(x) < 1e-3 and x - x ^ 3 / 3 or 1 - 2 / (math.exp(2 * x) + 1)
  end, 1, 1 },
}

local CALLABLE, FUNCTION_NAMES = {}, {}
for name, entry in pairs(FUNCTIONS) do CALLABLE[name], FUNCTION_NAMES[#FUNCTION_NAMES + 1] = entry[1], name end
table.sort(FUNCTION_NAMES)

---@class firn.FormulaNode
---@field kind "sum"|"product"|"name"|"other"
---@field name? string
---@field divides? boolean whether it is a product's divisor
---@field [integer] firn.FormulaNode

---@class firn.FormulaReader
---@field text string
---@field at integer the next byte
---@field code string[] the same formula in Lua
---@field names string[] the parameters, in order of appearance
---@field variables table<string, string> names that are no parameters, each with its Lua
---@field used table<string, boolean>
local Reader = {}
Reader.__index = Reader

---Raises an error that shows the formula, with a mark under the place.
---@param at integer
---@param problem string
---@return any never
function Reader:refuse(at, problem)
  local text = self.text:gsub("%c", " ")
  if not utf8.len(text) then text = text:gsub("[\128-\255]", "?") end
  local before = utf8.len(text, 1, at - 1) or at - 1
  local skipped = math.max(0, before - QUOTED)
  local shown = text:sub(utf8.offset(text, skipped + 1), (utf8.offset(text, before + QUOTED) or 0) - 1)
  return errors.raise("bad formula: %s at character %d\n  %s\n  %s^", problem, before + 1, shown,
    (" "):rep(before - skipped))
end

---Moves past the blanks, and past what matches the pattern if that comes next.
---@param pattern string
---@return string?
function Reader:take(pattern)
  self.at = self.text:match("^%s*()", self.at)
  local found = self.text:match("^" .. pattern, self.at)
  self.at = self.at + #(found or "")
  return found
end

---As `take`, for what is the same in Lua.
---@param pattern string
---@return string?
function Reader:copy(pattern)
  local found = self:take(pattern)
  self.code[#self.code + 1] = found
  return found
end

---@param what string
---@return any never
function Reader:expected(what)
  local found = self.text:match("^[%w_]+", self.at) or self.text:match("^" .. utf8.charpattern, self.at)
  return self:refuse(self.at, ("expected %s, but found %s"):format(what, found and errors.describe(found) or "the end"))
end

---Letters may be Greek. Other signs beyond ASCII are refused, or T² would become a parameter.
---@return string?
function Reader:name()
  local name = ""
  local piece = self:take "[A-Za-z_]" or self:take "\xCE[\x91-\xBF]" or self:take "\xCF[\x80-\x89]"
  while piece do
    name = name .. piece
    piece = self.text:match("^[A-Za-z0-9_]+", self.at) or self.text:match("^\xCE[\x91-\xBF]", self.at)
      or self.text:match("^\xCF[\x80-\x89]", self.at)
    self.at = self.at + #(piece or "")
  end
  return name ~= "" and name or nil
end

---@param name string
---@param start integer
---@param depth integer
---@return firn.FormulaNode
function Reader:call(name, start, depth)
  local entry, node = FUNCTIONS[name], { kind = "other" }
  if not entry then
    self:refuse(start, ("unknown function %s (%s)"):format(errors.describe(name), suggest(name, FUNCTION_NAMES)))
  end
  self.code[#self.code + 1] = ("f.%s("):format(name)
  repeat node[#node + 1] = self:sum(depth + 1) until not self:copy ","
  if not self:copy "%)" then self:expected "')'" end
  if #node < entry[2] or #node > entry[3] then
    self:refuse(start, ("%s cannot take %d argument%s"):format(name, #node, #node == 1 and "" or "s"))
  end
  return node
end

---@param value number
---@return string
local function literal(value)
  return ("(%q)"):format(value + 0.0) -- exact, and the same in every locale
end

---@param depth integer
---@return firn.FormulaNode
function Reader:value(depth)
  if self:copy "%(" then
    local node = self:sum(depth + 1)
    if not self:copy "%)" then self:expected "')'" end
    return node
  end
  local start = self.at
  local number = self:take "%.?%d[%d.]*[eE][+-]?%d+" or self:take "%.?%d[%d.]*"
  if number then
    self.code[#self.code + 1] = literal(tonumber(number) or self:refuse(start, "a malformed number"))
    return { kind = "other" }
  end
  local of_math = self:take "math%."
  local name = self:name() or self:expected "a number, a name or '('"
  if self:take "%(" then return self:call(name, start, depth) end
  local own = self.variables[name]
  if not own and FUNCTIONS[name] then self:refuse(start, ("the function %s lacks its '('"):format(name)) end
  if of_math and name ~= "pi" then self:refuse(start, "unknown constant " .. errors.describe(name)) end
  if not own and CONSTANTS[name] then own = literal(CONSTANTS[name]) end
  if not (own or self.used[name]) then self.names[#self.names + 1] = name end
  self.code[#self.code + 1], self.used[name] = own or ("p[%q]"):format(name), true
  return { kind = "name", name = name }
end

---@param depth integer
---@return firn.FormulaNode
function Reader:power(depth)
  if depth > DEEPEST then self:refuse(self.at, "it is nested too deeply") end
  if self:copy "%-" or self:take "%+" then return self:power(depth + 1) end
  local base = self:value(depth)
  if self:take "%*%*" then self:refuse(self.at - 2, "a power is written with ^, not **,") end
  return self:copy "%^" and { kind = "other", base, self:power(depth + 1) } or base
end

---@param depth integer
---@return firn.FormulaNode
function Reader:product(depth)
  local node = { kind = "product", self:power(depth) }
  while true do
    local operator = self:copy "//" or self:copy "[*/%%]"
    if not operator then return node end
    if operator == "//" or operator == "%" then node = { kind = "product", { kind = "other", node } } end
    node[#node + 1] = { kind = "product", divides = operator ~= "*", self:power(depth) }
  end
end

---@param depth integer
---@return firn.FormulaNode
function Reader:sum(depth)
  local node = { kind = "sum" }
  repeat node[#node + 1] = self:product(depth) until not self:copy "[+-]"
  return node
end

---The degree of a formula as a polynomial in some names; infinite where it is none.
---@param node firn.FormulaNode
---@param names table<string, boolean>
---@return number
local function degree(node, names)
  local total = node.name and names[node.name] and 1 or 0 ---@type number
  for _, child in ipairs(node) do
    local own = degree(child, names)
    total = node.kind == "sum" and math.max(total, own) or total + own
  end
  return total > 0 and (node.kind == "other" or node.divides) and math.huge or total
end

---The parameters that enter linearly together. The outermost go first, so a * (T - T0) has the amplitude a.
---@param root firn.FormulaNode
---@param is_parameter table<string, boolean>
---@return string[]
local function amplitudes_of(root, is_parameter)
  local queue, linear, found = { root }, {}, {}
  for _, node in ipairs(queue) do
    table.move(node, 1, #node, #queue + 1, queue)
    local name = node.name
    if name and is_parameter[name] and linear[name] == nil then
      linear[name] = true
      linear[name] = degree(root, linear) == 1
      found[#found + 1] = linear[name] and name or nil
    end
  end
  return found
end

---@class firn.Formula
---@field value fun(T?: number, p: firn.Params, row?: firn.Row): number
---@field params string[] in order of appearance
---@field amplitudes string[]
---@field uses table<string, boolean> every name in it

---@param text string
---@param variables table<string, string>
---@return firn.Formula
local function compile(text, variables)
  if #text > LONGEST then errors.raise("a formula may have at most %d characters, got %d", LONGEST, #text) end
  local reader = setmetatable({ text = text, at = 1, code = {}, names = {}, variables = variables, used = {} }, Reader)
  local root, is_parameter = reader:sum(0), {}
  if reader.at <= #text then reader:expected "an operator" end
  local source = "local f = ... return function(T, p, row) return " .. table.concat(reader.code, " ") .. " end"
  local chunk, problem = load(source, CHUNK_NAME, "t", {})
  if problem == "not enough memory" then error(problem, 0) end
  chunk = chunk or reader:refuse(1, "it is too complex")
  for _, name in ipairs(reader.names) do is_parameter[name] = true end
  return { value = chunk(CALLABLE), params = reader.names, amplitudes = amplitudes_of(root, is_parameter),
    uses = reader.used }
end

---A formula of T, B and parameters of its own.
---@param text string
---@return firn.Formula
function formula.of_curve(text)
  return compile(text, { T = "T", B = "(row.B + 0.0)" })
end

---A function of a model's parameters. One that is named as a constant, such as R, keeps its name.
---@param text string
---@param params string[]
---@param what string names the formula in a message
---@return fun(p: firn.Params): number
function formula.of_parameters(text, params, what)
  local variables = {}
  for _, name in ipairs(params) do variables[name] = ("p[%q]"):format(name) end
  local compiled = compile(text, variables)
  local unknown = compiled.params[1]
  if unknown then
    errors.raise("unknown parameter %s in %s; %s", errors.describe(unknown), what, suggest(unknown, params))
  end
  return function(p) return compiled.value(nil, p) end
end

return formula
