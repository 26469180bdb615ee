-- firn.ion: one multiplet J in a crystal field. The engine declares its terms.
local axes = require "firn.physics.axes"
local check = require "firn.check"
local core = require "firn.core"
local errors = require "firn.errors"
local from_columns = require "firn.tables.table".from_columns
local methods = require "firn.physics.methods"
local new_request = require "firn.physics.request"
local object = require "firn.object"
local suggest = require "firn.suggest"

local METHOD = methods.named.ion
local LARGEST = 1e30 -- of any term, so that no product overflows
local DEGENERATE = 1e-12 -- levels this close, as a share of the highest, are one

local RARE_EARTHS = { "La", "Ce", "Pr", "Nd", "Pm", "Sm", "Eu", "Gd", "Tb", "Dy", "Ho", "Er", "Tm", "Yb", "Lu" }

---The names of the ion's numbers but J, and their defaults.
---@type string[], table<string, number>
local TERMS, DEFAULTS = {}, {}

---@type table<string, firn.Kind>
local OPTIONS = { element = check.name }

for _, parameter in ipairs(METHOD.parameters) do
  local name = parameter.name
  OPTIONS[name] = parameter.to_constructor and methods.kind(parameter, false) or nil
  if parameter.to_constructor and parameter.to_sweep then
    TERMS[#TERMS + 1], DEFAULTS[name] = name, tonumber(parameter.default)
  end
end
OPTIONS.J = check.kind("a multiple of 1/2, from 1/2 to 10", function(J)
  return type(J) == "number" and J >= 0.5 and J <= 10 and 2 * J % 1 == 0
end)

---The ground multiplet of a 4f shell by Hund's rules, with Landé's g.
---@param element string such as "Er3+"
---@return number J
---@return number g
local function hund(element)
  local symbol, charge = element:match "^(%a+)([234])%+?$"
  local electrons, known = -1, {}
  for i, name in ipairs(RARE_EARTHS) do
    known[i] = name .. "3+"
    if name == symbol then electrons = i + 2 - tonumber(charge) end
  end
  if electrons < 0 or electrons > 14 then
    errors.raise("unknown element %s: it must be a rare earth with a charge of 2, 3 or 4, or else give J and g; %s",
      errors.describe(element), suggest(element, known))
  end
  local unpaired = math.min(electrons, 14 - electrons)
  local S, L = unpaired / 2, unpaired * (7 - unpaired) / 2
  local J = electrons < 7 and math.abs(L - S) or L + S
  if J == 0 then errors.raise("the element %s has J = 0, so it has only one state", errors.describe(element)) end
  return J, 1.5 + (S * (S + 1) - L * (L + 1)) / (2 * J * (J + 1))
end

---The rank of a term's operator, which vanishes unless 2J reaches it. That of D never vanishes.
---@param name string
---@return integer
local function rank_of(name)
  return math.tointeger(name:match "^B(%d)%d") or name == "E" and 2 or 0
end

---@param name string
---@param J number
local function require_nonzero(name, J)
  if rank_of(name) > 2 * J then
    errors.raise("the term %s is zero for J = %g: it needs a J of at least %d", name, J, rank_of(name) // 2)
  end
end

---@param name string
---@param value number
---@param J number
local function check_value(name, value, J)
  if value ~= 0 then require_nonzero(name, J) end
  if value > LARGEST or value < -LARGEST then
    check.refuse(("option '%s'"):format(name), "from -1e30 to 1e30", value)
  end
end

---@param state table
---@param swept table<string, any>
---@return string
local function describe(state, swept)
  return (methods.describe(state, swept):gsub("^ion, ", state.element and state.element .. ", " or ""))
end

---@param direction firn.Column
---@return boolean
local function is_powder(direction)
  return direction[1] == 0 and direction[2] == 0 and direction[3] == 0
end

---@param state table
---@param given? { B?: number, direction?: number[] }
---@return firn.Table
local function levels(state, given)
  local options = check.options(given, { B = axes.single(axes.finite), direction = axes.direction })
  if options.direction and is_powder(options.direction) then
    errors.raise "option 'direction' must be a vector here: each grain of a powder has its own levels"
  end
  options.T = axes.finite(0, "T")
  local request = new_request(state, options)
  local all, energies, degeneracies = core.ion_energies(request.description), {}, {}
  for i, energy in ipairs(all) do
    local level = #energies + ((i == 1 or energy - all[i - 1] > DEGENERATE * all[#all]) and 1 or 0)
    energies[level], degeneracies[level] = energies[level] or energy, (degeneracies[level] or 0) + 1
  end
  local meta = request.meta
  meta.labels, meta.tolerance = { energy = ("energy (%s)"):format(state.unit) }, nil
  return from_columns({ "energy", "degeneracy" },
    { core.column_new(energies, #energies), core.column_integers(core.column_new(degeneracies, #energies)) }, meta)
end

local Ion = object.class {
  name = "ion",
  methods = { levels = levels },
  field = function(state, key) return OPTIONS[key] and state[key] or DEFAULTS[key] end,
  metamethods = { __tostring = function(state) return "ion " .. describe(state, {}) end },
}
methods.classes.ion = Ion

---@param state table
---@param given table<string, any>
---@param meta table
function Ion.before_sweep(state, given, meta)
  for _, name in ipairs { "B", table.unpack(TERMS) } do
    for _, value in ipairs(given[name] or {}) do check_value(name, value, state.J) end
  end
  local direction = given.direction or { 0, 0, 1 }
  meta.ion = describe(state, given)
  if is_powder(direction) then
    meta.direction = "powder"
  else
    meta.direction, meta.tolerance = { table.unpack(direction) }, nil
  end
end

---@param given firn.IonOptions
---@return firn.Ion
local function ion(given)
  local state = check.options(given, OPTIONS)
  if state.element then
    if state.J then errors.raise "give option 'element' or option 'J', not both" end
    local J, g = hund(state.element)
    state.J, state.g, state.element = J, state.g or g, state.element:gsub("%d$", "%0+")
  end
  if not state.J then errors.raise "option 'J' is required, or option 'element'" end
  state.method, state.unit, state.g = METHOD.name, state.unit or "K", state.g or DEFAULTS.g
  for _, name in ipairs(TERMS) do check_value(name, state[name] or 0, state.J) end
  return Ion.new(state)
end

return { ion = ion, Ion = Ion, TERMS = TERMS, LARGEST = LARGEST, require_nonzero = require_nonzero }
