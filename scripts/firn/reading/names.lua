-- Reads one line above the rows as names or units, and tells it from a title or a setting.
-- People type such lines less strictly than rows, so several ways to split one are tried.
local cells = require "firn.reading.cells"
local core = require "firn.core"
local spelling = require "firn.spelling"
local units = require "firn.units"

local names = {}

local LONGEST_NAME = 200
local WIDE_GAP, ERROR_NAME = "%S%s%s+%S", "^%a+ err%a*$"
local EDGES = { "none", "from", "to" }

-- Titles of two words. Other terms, such as "Sample Temp", may well name two columns.
local is_title = spelling.word_list "specific_heat heat_capacity low_temp* high_temp* room_temp*"

---@class firn.NameLine
---@field index integer among the records
---@field cells string[]
---@field filled integer
---@field numbers integer
---@field familiar integer cells that are surely names
---@field is_comment boolean
---@field is_marked boolean whether it holds the rows' delimiter, or a wide gap where that is blank
---@field is_loose boolean whether it has more cells than the rows, or fewer
---@field units number the share of its cells that are units; 0 beside a familiar name

---Whether a name, in lower case, is that of a column of remarks, which is often empty.
names.is_remark = spelling.word_list "comment* kommentar* note notes remark* bemerkung*"

---@param name string
---@return string[]
local function words_of(name)
  return (cells.of(spelling.folded(name):gsub("%p", " "), ""))
end

---@param name string
---@return boolean
function names.is_temperature(name)
  local words = words_of((select(2, units.field_in(name)):gsub("/.*", "")))
  return spelling.is_temperature(words[1] or "") or spelling.is_temperature(words[2] or "")
end

---Whether a cell is surely a name: one that the caller knows, or else the temperature or a name with a unit.
---@param cell string
---@param split firn.Cells
---@return boolean
function names.is_familiar(cell, split)
  if split.options.is_name then return split.options.is_name(cell) end
  local name, unit = units.split(select(2, units.field_in(cell)))
  local count = #words_of(name)
  return count > 0 and (unit ~= nil and count <= 4 or count <= 2 and names.is_temperature(name))
end

---How surely a word starts a new name, from 0 for a unit in brackets to 4.
---@param before string the name so far
---@param word string
---@param is_far boolean whether a wide gap stands between them
---@return integer
local function strength(before, word, is_far)
  local stem, has_energy = word:lower():match "^[%w_]*", before:find "J%f[%A]" or before:find "cal%f[%A]"
  if word:find "^[(%[]" and not before:find "^[(%[]" or word:find "^/" or before:find "/$" then return 0 end
  if word == "=" or before:find "=$" or before:find "%d$" and units.field(word) then return 1 end
  if before:find "[)%]]$" or is_far and units.is_unit(before) and before ~= "T" then return 4 end
  local is_bare_unit = word ~= "T" and units.is_unit(word) and (before == "T" or not units.is_unit(before))
  local is_below = word:find "^K%f[%A]" or word:find "^mole?%f[%L]" or word:find "^k?g%f[%A]"
  if has_energy and is_below or not has_energy and is_bare_unit then return 1 end
  local is_phrase = spelling.ends_name(stem) or spelling.is_phrase(before:lower():match "%a*$" .. "_" .. stem)
  return is_far and 4 or is_phrase and 1 or spelling.may_end_name(word:lower()) and 2 or 3
end

---Joins the pieces of a name: those in brackets, and words whose strength is at most `level`.
---@param pieces string[]
---@param glue string
---@param level? integer
---@param spans? firn.Span[] of the words
---@return string[]
local function join(pieces, glue, level, spans)
  local joined = {}
  for i, piece in ipairs(pieces) do
    local before = joined[#joined]
    local continues = before and #before < LONGEST_NAME
      and (before:gsub("%b()", ""):gsub("%b[]", ""):find "[(%[]"
        or spans and strength(before, piece, spans[i].from > spans[i - 1].to + 1) <= level)
    joined[#joined + (continues and 0 or 1)] = continues and before .. glue .. piece or piece
  end
  return joined
end

---The ways to split a line, the likeliest first.
---@param line string
---@param delimiter string of the rows
---@param width? integer of the rows
---@return string[][] ways that count if they have a cell for each column
---@return string[] loose the way that counts whatever its width
function names.ways(line, delimiter, width)
  local ways, trimmed, is_marked = {}, core.trim(line), delimiter:find "[^ ]"
  if is_marked then
    ways[1] = cells.of(line, delimiter)
    ways[2] = join(ways[1], delimiter)
  end
  for _, mark in ipairs { "\t", ";", "|", "," } do
    local way = mark ~= delimiter and trimmed:find(mark, 1, true)
      and join(cells.of(trimmed:gsub("\t+", "\t"), mark), mark)
    if way and (is_marked or mark == "\t" or not table.concat(way, "|"):find "  ") then ways[#ways + 1] = way end
  end
  if delimiter:find "%S" and #ways[1] > 1 then return ways, ways[1] end
  local wide, words = cells.of(trimmed:gsub("[ \t][ \t]+", "\t"), "\t"), cells.of(line, "")
  local spans, are_units = cells.spans(line:gsub("\t", "  "), words), #wide > 1 and not is_marked
  for _, cell in ipairs(wide) do are_units = are_units and units.is_unit(cell) end
  ways[#ways + 1] = wide
  if are_units then return ways, wide end
  for level = 0, 3 do ways[#ways + 1] = join(words, " ", level, spans) end
  local has_spare_names = #wide > (width or #wide) and #join(wide, " ") == #wide
  return ways, is_marked and ways[1] or has_spare_names and wide or ways[#ways - 2]
end

---A comment without its marker.
---@param line string
---@return string
function names.uncomment(line)
  return (line:gsub("^[ \t]*[#%%!/;]+ *", "", 1):gsub("^[Cc]olumns? *: *", "", 1))
end

---Counts the cells of each sort. "T" is tesla among units, and a symbol is a name beside a familiar one.
---@param way string[]
---@param split firn.Cells
---@return table<string, integer>
local function count_sorts(way, split)
  local found = setmetatable({}, { __index = function() return 0 end })
  for i, cell in ipairs(way) do
    local shape = core.cell_shape(cell)
    if not (shape:find "[em]" or cell:find "^[-=_:*+ ]+$") then
      local sort = shape ~= "w" and "numbers" or cell == "T" and "T" or units.is_unit(cell) and "units"
        or units.is_field(cell) and "fields" or names.is_familiar(cell, split) and "familiar"
        or not split.options.is_name and cell:find "^%u_?%l?/?T?$" and "symbols" or "others"
      found[sort], found.filled, found.last = found[sort] + 1, found.filled + 1, i
    end
  end
  local side = found.units > 0 and found.familiar == 0 and "units" or "familiar"
  found[side] = found[side] + found.T
  if found.familiar > 0 then found.familiar = found.familiar + found.symbols end
  return found
end

---Whether a line is prose, such as "Resistance of our crystal", "M vs T" or "Low temperature".
---@param line string
---@param way string[]
---@param familiar integer
---@return boolean
local function is_sentence(line, way, familiar)
  if line:find "[\t,;|]" then return false end
  if #way == 2 and not line:find(WIDE_GAP) and is_title(table.concat(way, "_"):lower()) then return true end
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
  local width, joined = cells.width(kinds), table.concat(way, "\n")
  if found.filled == 0 or way[1]:find "[:=]$" or way[1]:find "^@" then return false end
  if found.last == 1 and width > 1 and found.units + found.fields == 0 then return false end
  if found.numbers > 0 then -- as names they are round, and the first name is no number with a blemish
    local is_damaged_row = found.familiar == 0 and (way[1]:find "%d[.,]%d" or joined:find "[.,]%d%d%d%d")
    local are_names = not is_loose and found.filled == width and core.cell_shape(way[1]) == "w"
      and kinds:find "^n" and (way[1] == "T" or width > 2 and not is_damaged_row)
    local has_notes_beside = found.familiar > 1 and joined:find "^[^\n]+\n[^\n].-\n\n"
    if not (are_names or has_notes_beside) then return false end
  end
  return not is_loose or found.familiar > 0 or not joined:find " " and #way <= width + 1
    or found.fields == found.filled or 2 * found.units >= found.filled
    or #way == width - 1 and kinds:find "^t" ~= nil
end

---Whether the first column counts the rows.
---@param split firn.Cells
---@return boolean
function names.are_rows_numbered(split)
  local starts = {}
  for i = split.first, math.min(split.first + 1, #split.records) do
    starts[#starts + 1] = cells.of(cells.line(split.text, split.records[i]), split.dialect.delimiter)[1]
  end
  return starts[1] == "0" and starts[2] == "1" or starts[1] == "1" and starts[2] == "2"
end

---Whether a way fits the columns only by joining two names, as "T C err Remark" would over three columns.
---@param split firn.Cells
---@param way string[]
---@param loose string[] the same line in more cells
---@return boolean
local function hides_empty_column(split, way, loose)
  for i = 3, #way do -- an error is a column of its own where its quantity comes before it
    if way[i]:find(ERROR_NAME) and not names.is_temperature(way[i - 1]) then return false end
  end
  local last = way[#way] or ""
  local is_whole = last == loose[#loose] and not last:find " " or last:find(ERROR_NAME)
  if not is_whole or names.is_familiar(last, split) then return false end
  return names.is_remark(last:lower())
    or count_sorts(way, split).familiar < 2 and count_sorts(loose, split).familiar >= 2
end

---A line's cells, if one stands over each column, and all share the same edge with theirs, or the middle.
---Any others have no column below them.
---@param split firn.Cells
---@param line string
---@return string[]?
local function aligned_names(split, line)
  local columns = cells.column_spans(split)
  for _, edge in ipairs(columns and EDGES or {}) do ---@cast columns -nil
    local list, spans = cells.cut(line, columns, edge)
    local above, left, right, middle = spans[1] and cells.align(columns, spans, true), 0, 0, 0
    for i, at in ipairs(above or {}) do
      local from, to = columns[i].from - spans[at].from, columns[i].to - spans[at].to
      left, right = math.max(left, from, -from - 1), math.max(right, math.abs(to)) -- a sign may stand out
      middle = math.max(middle, math.abs(from + to) - 2)
    end
    local offset = edge == "from" and left or edge == "to" and right or math.min(left, right, middle)
    if above and offset == 0 and #join(list, " ") == #list then return list end
    if edge == "none" and (above or #list == #columns) then return nil end
  end
end

---The ways to split a line that have a cell for each column, and last the one that need not.
---@param split firn.Cells
---@param line string
---@param is_comment boolean
---@return string[][]
local function fitting_ways(split, line, is_comment)
  local delimiter, kinds, fitting = split.dialect.delimiter, split.kinds, {}
  local ways, loose = names.ways(is_comment and names.uncomment(line) or line, delimiter, #kinds)
  for _, way in ipairs(delimiter == "" and #kinds > 2 and { ways[1], loose } or {}) do
    local over_pairs, labels = {}, 0 -- blanks cannot show that each label, such as "3 T", heads two columns
    for i, cell in ipairs(way) do
      over_pairs[2 * i - 1], over_pairs[2 * i] = "", cell
      if units.field_in(cell) and not names.is_familiar(cell, split) then labels = labels + 1 end
    end
    if labels == #way then table.insert(ways, 1, over_pairs) end
  end
  fitting[1] = line:find "  " and aligned_names(split, line) or nil
  if line:find "^#[,;]" then -- a column called "#"
    table.insert(ways, 1, (cells.of(line, delimiter)))
  elseif line:find "^#%s" and not delimiter:find "%S" and names.are_rows_numbered(split) then
    for i = 1, #ways do ways[#ways + 1] = { "#", table.unpack(ways[i]) } end
  end
  for _, way in ipairs(ways) do
    local may_hide = #loose > #way and kinds:find "n$" and not line:find(WIDE_GAP) and not line:find "\t"
    if #way >= cells.width(kinds) and table.concat(way, "", #kinds + 1) == ""
      and not (may_hide and hides_empty_column(split, way, loose)) then
      fitting[#fitting + 1] = way
    end
  end
  fitting[#fitting + 1] = loose
  return fitting
end

---Reads a record in the first way that can head the columns.
---@param split firn.Cells
---@param index integer
---@return firn.NameLine? line nil if the record can be no part of a header
function names.read(split, index)
  local record = split.records[index]
  local line = cells.line(split.text, record)
  local is_comment = not record.shape or line:find "^;[^;]*$" ~= nil and split.dialect.delimiter ~= ";"
  local ways = fitting_ways(split, line, is_comment)
  for i, way in ipairs(ways) do
    local found, is_loose = count_sorts(way, split), i == #ways
    local is_tabular = found.familiar >= math.max(#way, 2)
      or line:find(WIDE_GAP) and (2 * found.units >= found.filled or found.familiar > 0 and #way > #split.kinds)
      or found.familiar > 1 and #way == #split.kinds + 1 and not line:find "%l %l+ %l+ "
    local is_aside = is_comment and (found.numbers > 0 and found.familiar == 0 or is_loose and not is_tabular)
    local is_prose = is_aside or is_sentence(line, way, found.familiar)
    if not is_prose and can_head(way, found, split.kinds, is_loose) then
      return {
        index = index, cells = way, filled = found.filled, numbers = found.numbers, familiar = found.familiar,
        units = found.familiar == 0 and found.units / found.filled or 0, is_comment = is_comment,
        is_loose = is_loose, is_marked = line:find(split.dialect.delimiter:match "[^ ]" or "  ", 1, true) ~= nil,
      }
    end
  end
end

---Reads a record as units that stand under some of the names. Only their positions show under which.
---@param split firn.Cells
---@param index integer
---@param top firn.NameLine
---@return firn.NameLine?
function names.units_under(split, index, top)
  local named = cells.spans(cells.line(split.text, split.records[top.index]), top.cells)
  local line = cells.line(split.text, split.records[index])
  for _, edge in ipairs(EDGES) do
    local list, spans = cells.cut(line, named, edge)
    local found, placed = count_sorts(list, split), {}
    local positions = cells.align(spans, named, true)
    local fits = positions and found.familiar <= found.T and found.numbers == 0
      and 2 * (found.units + found.familiar) >= math.max(1, found.filled)
    for i = 1, #named do placed[i] = "" end
    for i, at in ipairs(positions or {}) do
      placed[at] = list[i]
      local is_foreign = units.identity(list[i]) and not units.temperature(list[i])
      fits = fits and not (is_foreign and names.is_temperature(top.cells[at]))
    end
    if fits then return { index = index, cells = placed, units = 1 } end
  end
end

return names
