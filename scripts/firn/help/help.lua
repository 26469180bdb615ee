-- firn.help: shows what the reference says of a function, an object or a name.
local check = require "firn.check"
local errors = require "firn.errors"
local firn = require "firn"
local object = require "firn.object"
local reference = require "firn.help.reference"
local render = require "firn.help.render"
local suggest = require "firn.suggest"

---Everything public, by its name without "firn.".
---@return table<string, any>
local function public_values()
  local values = {}
  for name, value in pairs(firn) do
    values[tostring(name)] = value
    for member_name, member in pairs(check.is_plain_table(value) and value or {}) do
      values[("%s.%s"):format(name, member_name)] = member
    end
  end
  return values
end

---@param name string such as "firn.sweep", "sweep", "data:where" or "where"
---@param values table<string, any>
---@return string
local function complete_name(name, values)
  local short = name:gsub("^firn%.", "")
  if values[short] ~= nil then return "firn." .. short end
  local method, choices = short:match "[^:]*$", check.sorted_keys(values)
  if reference.has_method(method) then return ":" .. method end
  for _, choice in ipairs(choices) do
    if choice:match "%.(.*)" == short then return "firn." .. choice end
  end
  local hint = suggest(short, choices)
  errors.raise("there is no help on %s; %s", errors.describe(name),
    hint:find "^did" and hint or "firn.help() lists what there is")
end

---@param subject any
---@return string name such as "firn.sweep" or ":where"
local function name_of(subject)
  local values = public_values()
  if type(subject) == "string" then return complete_name(subject, values) end
  for _, name in ipairs(check.sorted_keys(values)) do
    if rawequal(values[name], subject) then return "firn." .. name end
  end
  if object.method_names[subject] then return ":" .. object.method_names[subject] end
  local class = getmetatable(subject)
  class = type(class) == "string" and class:match "^firn (.*)"
  if class then return values[class] and "firn." .. class or class end
  check.refuse("the subject", "one of firn's functions or objects, or its name", subject)
end

---Prints the reference's section on a subject, or the index of the reference.
---@param subject? any
local function help(subject)
  local sections = { reference.index() }
  if subject ~= nil and not rawequal(subject, firn) then
    local name = name_of(subject)
    sections = reference.about(name)
    if not sections[1] then errors.raise("there is no help on %s", errors.describe(name)) end
  end
  for i, section in ipairs(sections) do io.stdout:write(i > 1 and "\n" or "", render(section.lines)) end
end

return { help = help }
