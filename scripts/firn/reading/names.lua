-- Reads one line above the rows as names or units, and tells it from a title or a setting.
-- People type such lines less strictly than rows, so several ways to split one are tried.
local cells = require "firn.reading.cells"
local core = require "firn.core"
local spelling = require "firn.spelling"
local units = require "firn.units"

local names = {}

local LONGEST_NAME = 200

---@class firn.NameLine
---@field index integer among the records
---@field cells string[]
---@field filled integer
---@field numbers integer
---@field familiar integer cells that are surely names
---@field is_comment boolean
---@field is_loose boolean whether it has more cells than the rows, or fewer
---@field is_units boolean
---@field is_over_units? boolean

local is_remark = spelling.word_list "comment* kommentar* note notes remark* bemerkung*"
local is_temperature = spelling.word_list "t temp temperat*"

---Whether a name is that of a column of remarks, which is often empty.
---@param name string
---@return boolean
function names.is_remark(name)
  return is_remark(name:lower())
end

---Whether a cell is surely a name: a short one with a unit, the temperature's, or one that the caller knows.
---@param cell string
---@param options firn.SheetOptions
---@return boolean
function names.is_familiar(cell, options)
  if options.is_name then return options.is_name(cell) end
  local name, unit = units.split(select(2, units.field_in(cell)))
  local _, words = name:gsub("[%w\x80-\xFF]+", "")
  if unit or words > 2 then return unit ~= nil and words > 0 and words <= 4 end
  return is_temperature(name:lower():match "^%W*(%a*)")
end

---@param pieces string[]
---@param glue string
---@param continues? fun(before: string, piece: string): any
---@return string[] joined also where a bracket is open
local function join(pieces, glue, continues)
  local joined = {}
  for _, piece in ipairs(pieces) do
    local before = joined[#joined]
    if before and #before < LONGEST_NAME
      and (before:gsub("%b()", ""):gsub("%b[]", ""):find "[(%[]" or continues and continues(before, piece)) then
      joined[#joined] = before .. glue .. piece
    else
      joined[#joined + 1] = piece
    end
  end
  return joined
end

---@param before string
---@param word string
---@return any
local function is_unit_of(before, word)
  return word:find "^[(%[]" and not before:find "^[(%[]" or word:find "^/" or before:find "/$"
end

---@param before string
---@param word string
---@return any
local function is_part_of(before, word)
  local lower = word:lower()
  if is_unit_of(before, word) or lower == "in" or lower == "of" or word == "=" or before:find "=$" then return true end
  if before:find "%d$" and units.field(word) then return true end
  if before:find "[)%]]$" then return false end
  if spelling.ends_name(lower) then return not is_temperature(before:lower()) end
  if before:find "J%f[%A]" or before:find "cal%f[%A]" then
    return word:find "^K%f[%A]" or word:find "^mole?%f[%L]" or word:find "^k?g%f[%A]"
  end
  return word ~= "T" and units.is_unit(word) and (before == "T" or not units.is_unit(before))
end

---Splits at wide gaps, and at each single space where the name does not continue.
---@param wide string[] the line, split at its wide gaps
---@param continues fun(before: string, word: string): any
---@return string[]
local function split_words(wide, continues)
  local found, seen = {}, {}
  for _, piece in ipairs(wide) do
    local parts = join(cells.of(piece, ""), " ", function(before, word)
      local is_error = word:lower():find "^err" and (seen[before] or before:lower():find "^st[ad]") -- C, C err
      seen[before] = true
      return is_error or continues(before, word)
    end)
    for _, part in ipairs(parts) do found[#found + 1], seen[part] = part, true end
  end
  return join(found, " ", is_unit_of)
end

---The ways to split a line, the likeliest first.
---@param line string
---@param delimiter string of the rows
---@return string[][] ways that count if they have a cell for each column
---@return string[] loose the way that counts whatever its width
function names.ways(line, delimiter)
  local ways, trimmed, is_marked = {}, core.trim(line), delimiter:find "[^ ]"
  if is_marked then
    ways[1] = cells.of(line, delimiter)
    ways[2] = join(ways[1], delimiter)
  end
  for _, mark in ipairs { "\t", ";", "|", "," } do
    if mark ~= delimiter and trimmed:find(mark, 1, true) then
      ways[#ways + 1] = join(cells.of(trimmed:gsub("\t+", "\t"), mark), mark)
    end
  end
  if delimiter:find "%S" and #ways[1] > 1 then return ways, ways[1] end
  local wide = cells.of(trimmed:gsub("[ \t][ \t]+", "\t"), "\t")
  local are_units = not is_marked and line:find "[ \t][ \t]"
  for _, cell in ipairs(wide) do are_units = are_units and units.is_unit(cell) and not cell:find "[)%]] " end
  ways[#ways + 1] = wide
  if are_units then return ways, wide end
  local loose = split_words(wide, is_part_of)
  ways[#ways + 1] = split_words(wide, is_unit_of)
  ways[#ways + 1] = loose
  ways[#ways + 1] = split_words(wide, function(before) return not before:find "[)%]]$" end)
  return ways, is_marked and ways[1] or loose
end

---A comment without its marker.
---@param line string
---@return string
function names.uncomment(line)
  return (line:gsub("^[ \t]*[#%%!/;]+ *", "", 1):gsub("^[Cc]olumns? *: *", "", 1))
end

---Counts the cells of each sort. "T" is tesla among units, and other symbols are names beside a familiar one.
---@param way string[]
---@param options firn.SheetOptions
---@return table<string, integer>
local function count_sorts(way, options)
  local found = { filled = 0, last = 0, spaced = 0, numbers = 0, T = 0, units = 0, fields = 0, familiar = 0, symbols = 0 }
  for i, cell in ipairs(way) do
    local shape = core.cell_shape(cell)
    if not (shape:find "[em]" or cell:find "^[-=_:*+ ]+$") then
      local sort = shape ~= "w" and "numbers" or cell == "T" and "T" or units.is_unit(cell) and "units"
        or units.is_field(cell) and "fields" or names.is_familiar(cell, options) and "familiar"
        or not options.is_name and cell:find "^%u_?%l?/?T?$" and "symbols"
      if sort then found[sort] = found[sort] + 1 end
      found.filled, found.last, found.spaced = found.filled + 1, i, found.spaced + (cell:find " " and 1 or 0)
    end
  end
  local side = found.units > 0 and found.familiar == 0 and "units" or "familiar"
  found[side] = found[side] + found.T
  if found.familiar > 0 then found.familiar = found.familiar + found.symbols end
  return found
end

---Whether a line is prose, such as "Resistance of our crystal" or "M vs T".
---@param line string
---@param way string[]
---@param familiar integer
---@return boolean
local function is_sentence(line, way, familiar)
  if line:find "[\t,;|]" then return false end
  for _, word in ipairs(familiar < 2 and not line:find "[(%[]" and cells.of(line, "") or way) do
    if spelling.is_connective(word:lower():match "^(%a+)%.?$" or "") then return true end
  end
  return false
end

---Whether cells can head the columns. A title has one cell, and a setting has a number or a colon.
---@param way string[]
---@param found table<string, integer>
---@param kinds string
---@param is_loose boolean
---@return boolean
local function can_head(way, found, kinds, is_loose)
  local width = cells.width(kinds)
  if found.filled == 0 or way[1]:find "[:=]$" or way[1]:find "^@" then return false end
  if found.last == 1 and width > 1 and found.units + found.fields == 0 then return false end
  if found.numbers > 0 then -- as names they are round, and the first name is no number with a blemish
    local joined = table.concat(way, "\n")
    local is_damaged_row = found.familiar == 0 and (way[1]:find "%d[.,]%d" or joined:find "[.,]%d%d%d%d")
    local are_names = not is_loose and found.filled == width and core.cell_shape(way[1]) == "w"
      and kinds:find "^n" and (way[1] == "T" or width > 2 and not is_damaged_row)
    local has_notes_beside = found.familiar > 1 and joined:find "^[^\n]+\n[^\n].-\n\n"
    if not (are_names or has_notes_beside) then return false end
  end
  return not is_loose or found.familiar > 0 or found.spaced == 0 and #way <= width + 1
    or found.fields + found.units == found.filled or #way == width - 1 and kinds:find "^t" ~= nil
end

---Whether the first column counts the rows.
---@param split firn.Cells
---@return boolean
function names.are_rows_numbered(split)
  local first, second = split.records[split.first], split.records[split.first + 1]
  local number = second and cells.line(split.text, first):match "^%s*([01])[%s,;]"
  return number ~= nil and cells.line(split.text, second):find("^%s*" .. tonumber(number) + 1 .. "[%s,;]") ~= nil
end

---Blanks cannot show that each label, such as "3 T", heads a pair of columns.
---@param way string[]
---@return string[]
local function over_pairs(way)
  local spread = {}
  for i, cell in ipairs(way) do
    if not units.field_in(cell) then return {} end
    spread[2 * i - 1], spread[2 * i] = "", cell
  end
  return spread
end

---The ways to split a line that have a cell for each column, and last the one that need not.
---@param split firn.Cells
---@param line string
---@param is_comment boolean
---@return string[][]
local function fitting_ways(split, line, is_comment)
  local delimiter, kinds, fitting = split.dialect.delimiter, split.kinds, {}
  local ways, loose = names.ways(is_comment and names.uncomment(line) or line, delimiter)
  for i = 1, delimiter == "" and #kinds > 2 and #ways or 0 do ways[#ways + 1] = over_pairs(ways[i]) end
  if line:find "^#[,;]" then -- a column called "#"
    table.insert(ways, 1, (cells.of(line, delimiter)))
  elseif line:find "^#%s" and names.are_rows_numbered(split) then
    for i = 1, #ways do ways[#ways + 1] = { "#", table.unpack(ways[i]) } end
  end
  for _, way in ipairs(ways) do
    local has_merged = #loose > #way and kinds:find "n$" and names.is_remark(way[#way] or "")
    if #way >= cells.width(kinds) and table.concat(way, "", #kinds + 1) == "" and not has_merged then
      fitting[#fitting + 1] = way
    end
  end
  fitting[#fitting + 1] = loose
  return fitting
end

---@param split firn.Cells
---@param index integer
---@param options firn.SheetOptions
---@return firn.NameLine? line nil if the record can be no part of a header
function names.read(split, index, options)
  local record = split.records[index]
  local line = cells.line(split.text, record)
  local is_comment = not record.shape or line:find "^;[^;]*$" ~= nil and split.dialect.delimiter ~= ";"
  local ways = fitting_ways(split, line, is_comment)
  for i, way in ipairs(ways) do
    local found, is_loose = count_sorts(way, options), i == #ways
    local is_tabular = found.familiar >= math.max(#way, 2) or found.units == #way and line:find "%s%s"
      or found.familiar > 1 and (names.is_remark(way[#way]) or line:find "%S%s%s+%S.*%s%s" or line:find "%S\t")
    local is_aside = is_comment and (found.numbers > 0 and found.familiar == 0 or is_loose and not is_tabular)
    if can_head(way, found, split.kinds, is_loose) and not is_aside and not is_sentence(line, way, found.familiar) then
      return {
        index = index, cells = way, filled = found.filled, numbers = found.numbers, familiar = found.familiar,
        is_comment = is_comment, is_loose = is_loose,
        is_units = found.units > 0 and 2 * found.units >= found.filled and found.familiar == 0,
      }
    end
  end
end

return names
