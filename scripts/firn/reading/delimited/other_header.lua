-- Tells whether a line among the rows heads another table: one with other names, or other units.
local quantities = require "firn.reading.names.quantities"
local splitting = require "firn.reading.delimited.splitting"
local units = require "firn.units"

local MOST_EXAMINED = 2000 -- lines searched for units, which is slow

---Whether a line names the header's columns in another order, or some of them with others.
---@param names string[]
---@param line string
---@param delimiter string
---@return boolean
local function has_other_names(names, line, delimiter)
  local cells, known, shared, differs = splitting.cells(line, delimiter), {}, false, false
  for _, name in ipairs(names) do known[name] = name ~= "" end
  for i, cell in ipairs(cells) do
    shared, differs = shared or known[cell], differs or cell ~= "" and cell ~= names[i]
  end
  return shared and differs and #cells > 1 and (delimiter ~= "" or #cells == #names)
end

---One value for all spellings of a unit.
---@param meaning firn.Meaning
---@return any
local function unit_of(meaning)
  local text = meaning.unit_text or ""
  local heat = units.heat(text)
  return heat and ("%s %d %g"):format(heat.name, heat.kelvins, heat.factor) or units.temperature(text)
    or units.field(text)
end

---Whether cells are names or units, of which one gives its column another unit than the header does.
---@param header firn.Header
---@param cells string[]
---@return boolean
local function has_other_units(header, cells)
  if #cells ~= #header.names then return false end
  local differs = false
  for i, cell in ipairs(cells) do
    local is_unit = units.is_unit(cell)
    if cell ~= "" and cell ~= header.names[i] and not (is_unit or quantities.is_familiar(cell)) then
      return false
    end
    local old = unit_of(quantities.meaning(header.names[i], header.units[i] ~= "" and header.units[i] or nil))
    local new = unit_of(quantities.meaning(cell, is_unit and cell ~= "T" and cell or nil))
    differs = differs or old ~= nil and new ~= nil and old ~= new
  end
  return differs
end

---@param layout firn.Layout
---@return fun(line: string, is_comment: boolean): boolean
return function(layout)
  local header, delimiter, examined = layout.header, layout.dialect.delimiter, 0
  return function(line, is_comment)
    if not header or line:find "^%s*%d" then return false end
    if not is_comment and has_other_names(header.names, line, delimiter) then return true end
    if examined == MOST_EXAMINED or not line:find "[KJ]" then return false end
    examined = examined + 1
    for _, cells in ipairs((splitting.ways(is_comment and splitting.uncomment(line) or line, delimiter))) do
      if has_other_units(header, cells) then return true end
    end
    return false
  end
end
