-- The field at which a curve was measured, as a name or a line of text gives it.
local core = require "firn.core"
local spelling = require "firn.spelling"
local units = require "firn.units"

local field_labels = {}

local LONGEST_LABEL = 200
local ZERO_FIELDS = { "[Zz]ero[ _-]?[Ff]ield", "%f[%w]ZF%f[%W]", "[Nn]ullfeld", "%f[%a][BH] ?= ?0%f[^%d.,]" }

---The field that text such as "B = 3 T", "500Oe" or "0p5T" names, and the text without it.
---@param text string
---@return number? tesla
---@return string rest
function field_labels.find(text)
  if #text > LONGEST_LABEL then return nil, text end
  text = spelling.plain(text)
  for from, number, unit, to in text:gmatch "()(%-?%d[%d.,p]*) ?(%a+)()" do
    local before, value = text:sub(1, from - 1), core.cell_number((number:gsub("p", ".")))
    if number:find "^%-" and before:find "%w$" then value = -value end
    local is_apart = not before:find "[%a^]$" or before:find "%f[%a][BHC]p?$" or number:find "^%-"
    if units.field(unit) and value == value and is_apart and not before:find "µ$" then
      return value / units.field(unit), before:gsub("[µu0_]*[BH] ?= ?$", "") .. " " .. text:sub(to)
    end
  end
  for _, zero in ipairs(ZERO_FIELDS) do
    if text:find(zero) then return 0, (text:gsub(zero, " ", 1)) end
  end
  return nil, text
end

---@param text string
---@return boolean
function field_labels.is_label(text)
  local field, rest = field_labels.find(text)
  return field ~= nil and not rest:gsub("[Ff]ield", ""):find "%w"
end

return field_labels
