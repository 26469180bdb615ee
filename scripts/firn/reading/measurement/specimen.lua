-- The sample's mass and formula weight, from the lines above a file's table.
local core = require "firn.core"
local spelling = require "firn.spelling"

local MILLIGRAMS = { mg = 1, g = 1000, ["µg"] = 1e-3, ug = 1e-3, kg = 1e6 }
local NUMBER = "%f[%d](%d[%d.,]*[eE]?[+-]?%d*)"
local MOLAR_MASS = {
  "molar[ _]?mass", "molar[ _]weight", "formula[ _][wm]", "molecular[ _][wm]", "mol%.? ?w", "molmasse",
  "molare masse", "masse molaire", "%f[%a]mw%f[%A]",
}
local MASS = "(%a*)[ _]?%f[%a]masse?%f[%A](%D-)" .. NUMBER .. '[ ,;\t"]*([%aµ]*)'
local OTHER_MASSES = {}
for word in ("addenda addendum grease total reference crucible pan holder"):gmatch "%S+" do
  OTHER_MASSES[word] = true
end

---@param text string
---@return number? value 0, which stands for unknown, gives nil
local function positive(text)
  local value = core.cell_number((text:gsub("[.,]$", "")))
  return value > 0 and value < math.huge and value or nil
end

---A PPMS gives the value before the key: INFO,5,MASS:Sample Mass (mg).
---@param line string
---@return string? key
---@return number? value
local function ppms_entry(line)
  local value, key = line:match '^"?info"?[,;\t ]+"?([%d.,e+-]-)"?[,;\t ]+"?([%a_]+)'
  if key == "mass" or key == "sample_mass" then return "mass", positive(value) end
  if key == "molwght" or key == "sample_molecular_weight" then return "molar_mass", positive(value) end
end

---Lines such as "Sample mass: 5.2 mg" or "mass (mg), 5.2". A mass counts only with its unit.
---@param line string
---@param found table
local function read_setting(line, found)
  line = line:gsub("%f[%w]m ?=( *[%d.,]+ *g ?/ ?mol)", "molar mass%1"):gsub("%f[%w]m ?=", "mass ")
  for _, name in ipairs(MOLAR_MASS) do
    local from, to, value = line:find(name .. "%D-" .. NUMBER)
    if from then
      local is_per_kilogram = line:find "kg ?/ ?mol"
      found.molar_mass = found.molar_mass or not is_per_kilogram and positive(value) or nil
      line = line:sub(1, from - 1) .. line:sub(to + 1)
    end
  end
  line = line:gsub("probenmasse", "mass"):gsub("sample weight", "mass")
  local before, between, value, after = line:match(MASS)
  if not value or between:find "err" or OTHER_MASSES[before] then return end
  local scale = MILLIGRAMS[after] or MILLIGRAMS[between:match "[(%[_/] ?([%aµ]+)"]
  found.mass = found.mass or scale and positive(value) and positive(value) * scale
end

---@param preamble string[]
---@return { mass: number?, molar_mass: number? } in mg and g/mol
local function read(preamble)
  local found = {}
  for _, line in ipairs(preamble) do
    line = spelling.plain(line:sub(1, 300)):lower()
    local key, value = ppms_entry(line)
    if key then
      found[key] = value
    elseif not line:find '^"?info' and not line:find '^"?title' then
      read_setting(line, found)
    end
  end
  return found
end

return { read = read }
