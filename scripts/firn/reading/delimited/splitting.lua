-- Splits a line of names or units. People type these less strictly than the rows below them.
local core = require "firn.core"
local units = require "firn.units"

local splitting = {}

-- Words that continue the name before them, where only a space sets names apart.
local CONTINUING = {}
for word in ("capacity heat err error temp hc in of"):gmatch "%S+" do CONTINUING[word] = true end

---@param cell string
---@return boolean
local function is_open(cell)
  return cell:gsub("%b()", ""):gsub("%b[]", ""):find "[(%[]" ~= nil
end

---@param cells string[]
---@param glue string
---@param continues fun(before: string, cell: string): any
---@return string[]
local function join(cells, glue, continues)
  local joined = {}
  for _, cell in ipairs(cells) do
    local before = joined[#joined]
    if before and #before < 200 and (is_open(before) or continues(before, cell)) then
      joined[#joined] = before .. glue .. cell
    else
      joined[#joined + 1] = cell
    end
  end
  return joined
end

---@param line string
---@param delimiter string
---@return string[] cells
---@return string shape
function splitting.cells(line, delimiter)
  local cells, shape = core.record_cells(line, { delimiter = delimiter })
  return cells, shape
end

---@param before string
---@param cell string
---@return any
local function is_unit_of(before, cell)
  return cell:find "^[(%[]" and not before:find "^[(%[]" or cell:find "^/" or before:find "/$"
end

---@param before string
---@param cell string
---@return any
local function is_part_of(before, cell)
  if is_unit_of(before, cell) or CONTINUING[cell:lower()] or cell == "=" or before:find "=$" then
    return true
  end
  if before:find "%d$" and units.field(cell) then return true end
  if before:find "[)%]]$" then return false end
  local has_energy = before:find "J%f[%A]" or before:find "cal%f[%A]"
  if has_energy and (cell:find "^K%f[%A]" or cell:find "^mole?%f[%L]" or cell:find "^k?g%f[%A]") then
    return true
  end
  local is_name = before == "T" or not units.is_unit(before)
  return cell ~= "T" and units.is_unit(cell) and is_name and not has_energy
end

---@return boolean
local function never() return false end

---@param before string
---@return boolean
local function until_bracket(before) return not before:find "[)%]]$" end

---The ways to split a line, the likeliest first.
---@param line string
---@param delimiter string of the rows
---@return string[][]
---@return string[] plainest
function splitting.ways(line, delimiter)
  local ways, words = {}, splitting.cells(line, "")
  if delimiter ~= "" and delimiter ~= " " then
    ways[1] = splitting.cells(line, delimiter)
    ways[2] = join(ways[1], delimiter, never)
  end
  local trimmed = core.trim(line)
  for _, mark in ipairs { "\t", ";", "|", "," } do
    if mark ~= delimiter and trimmed:find(mark, 1, true) then
      ways[#ways + 1] = join(splitting.cells(trimmed:gsub("\t+", "\t"), mark), mark, never)
    end
  end
  if ways[1] and #ways[1] > 1 and delimiter ~= "\t" and delimiter:find "%S" then return ways, ways[1] end
  ways[#ways + 1] = splitting.cells(trimmed:gsub("[ \t][ \t]+", "\t"), "\t")
  for _, continues in ipairs { is_unit_of, is_part_of, until_bracket } do
    ways[#ways + 1] = join(words, " ", continues)
  end
  return ways, delimiter:find "[^ ]" and ways[1] or ways[#ways - 2]
end

---A comment without its marker.
---@param line string
---@return string
function splitting.uncomment(line)
  return (line:gsub("^[ \t]*[#%%!/;]+ *", "", 1):gsub("^[Cc]olumns? *: *", "", 1))
end

return splitting
