-- Finds the header among the lines above a text's first row: its names, units and captions.
local cells = require "firn.reading.cells"
local core = require "firn.core"
local csv = require "firn.formats.csv"
local names = require "firn.reading.names"
local units = require "firn.units"

local MOST_LINES_SEARCHED = 100
local MOST_CAPTION_LINES, MOST_SKIPPED = 4, 20
local MOST_SETTINGS = 20 -- rows of numbers that may stand above the real header
local UNALIGNED = "its row of units leaves columns out, and is not aligned; it is taken to start at column %d"

---@class firn.Header
---@field names string[] by column; none if the text has no header
---@field units string[]
---@field captions string[][] further lines above or below the names
---@field first integer the index of its first record
---@field last integer and of its last; the rows follow
---@field is_comment? boolean
---@field is_familiar? boolean
---@field doubt? string a warning
---@field dropped? firn.Record a line above the rows that may be a damaged row

---@param list string[]
---@param first integer
---@param last integer
---@return firn.Header
local function plain_header(list, first, last)
  return { names = list, units = {}, captions = {}, first = first, last = last }
end

---The lines that could be a header, by index, and the best for the names. Past a line of other text
---only familiar names count, and above a header only the lines that touch it.
---@param split firn.Cells
---@return table<integer, firn.NameLine>
---@return firn.NameLine?
local function candidates(split)
  local lines, best, top_merit, distant = {}, nil, 0, false
  for index = split.first - 1, math.max(1, split.first - MOST_LINES_SEARCHED), -1 do
    local record, line, below = split.records[index], names.read(split, index), lines[index + 1]
    if line and (line.familiar > 0 or line.units >= 0.5 or not distant) then
      local is_over_units = below and not line.is_loose and (below.units == 1 or below.cells[1] == "-")
      local merit = math.min(line.familiar, 2) * 8 + (line.is_comment and 0 or 9) + (is_over_units and 7 or 0)
        - (line.units >= 0.5 and 4 or 0) - (line.numbers > 0 and 3 or 0) - (line.is_loose and 1 or 0)
      local is_title = best and line.familiar == 0 and not line.is_marked and (best.familiar > 0 or best.is_marked)
      local is_rival = best and not is_title and (line.filled >= best.filled or line.familiar > best.familiar)
      if not best or is_rival and merit > top_merit then best, top_merit = line, merit end
      lines[index] = line
    elseif record.shape and cells.line(split.text, record):find "[%w\x80-\xFF]" then
      if best and not best.is_comment then break end
      local is_damaged_row = #record.classes == #split.kinds and record.numbers > record.words
      distant = distant or record.classes:find "^e*w" ~= nil and not is_damaged_row
    end
  end
  return lines, best
end

---Comments such as "# column 2: R (Ohm)".
---@param split firn.Cells
---@return firn.Header?
local function listed_names(split)
  local list, count, last = {}, 0, 0
  for index = math.max(1, split.first - MOST_LINES_SEARCHED), split.first - 1 do
    local line = cells.line(split.text, split.records[index])
    local digits, name = line:match "^[#%%!/ ]*[Cc]ol%a*%.? ?#?(%d%d?%d?) ?[:=.)-]? +(.+)"
    if not digits then digits, name = line:match "^Sig(%d%d?)%s+(.+)" end -- TA Instruments
    local number = tonumber(digits)
    if number and not list[number] then list[number], count, last = core.trim(name), count + 1, index end
  end
  if count ~= #split.kinds or #list ~= count then return nil end
  local found = plain_header(list, last + 1, last)
  found.is_comment = true
  return found
end

---How many columns to skip so that a row of too few units has a unit of temperature under each temperature,
---and under nothing else.
---@param titles string[]
---@param list string[]
---@return integer
local function columns_before(titles, list)
  for skipped = 0, math.min(#titles - #list, MOST_SKIPPED) do
    local fits = true
    for i, unit in ipairs(list) do
      fits = fits and names.is_temperature(titles[i + skipped]) == (units.temperature(unit) ~= nil)
    end
    if fits then return skipped end
  end
  return 0
end

---Puts a header's lines over their columns. Between blanks, only positions show which columns a line leaves
---out, and which names have no cells below them; those go to the end.
---@param split firn.Cells
---@param found firn.Header filled in
---@param lines firn.NameLine[] the names first
local function arrange(split, found, lines)
  local top, columns = lines[1], cells.column_spans(split) or {}
  local named = cells.spans(cells.line(split.text, split.records[top.index]), top.cells)
  local width = math.max(#top.cells, #split.kinds)
  for _, line in ipairs(lines) do
    local list, text = line.cells, cells.line(split.text, split.records[line.index])
    if #list < width and not split.dialect.delimiter:find "[^ ]" then
      local is_indexed = #list == width - 1 and text:find "^  " and names.are_rows_numbered(split)
      local spans, skipped = cells.spans(text, list), line == top and is_indexed and 1 or 0 -- as pandas does
      local positions = (text:find "\t" or text:find "   %S") -- the gap that a blank column leaves
        and (#named == width and cells.align(spans, named) or cells.align(spans, columns, true))
      if not positions and #named == width and line.units >= 0.5 then
        skipped = columns_before(top.cells, list)
        local is_sure = skipped == 0 and names.is_familiar(top.cells[1], split)
        found.doubt = not is_sure and UNALIGNED:format(skipped + 1) or nil
      end
      list = {}
      for i = 1, positions and positions[#positions] or skipped do list[i] = "" end
      for i, cell in ipairs(line.cells) do list[positions and positions[i] or i + skipped] = cell end
    end
    if line == top then
      found.names = list
    elseif line.units >= (line.index < top.index and 1 or 0.5) and not found.units[1] then
      found.units = list
    else
      found.captions[#found.captions + 1] = list
    end
  end
  local above = width > #columns and cells.align(columns, named, true) or {}
  for i, at in ipairs(above) do -- a name and its cells share an edge, but for a sign
    if math.abs(columns[i].from - named[at].from) > 1 and columns[i].to ~= named[at].to then return end
  end
  for column, at in ipairs(above) do
    for _, list in ipairs { found.names, found.units, table.unpack(found.captions) } do
      if list[column] then table.insert(list, column, list[at] and table.remove(list, at) or "") end
    end
  end
end

---@param split firn.Cells
---@return firn.Header?
local function guess(split)
  local lines, top = candidates(split)
  local listed = listed_names(split)
  if not top or listed and (top.is_comment or top.index <= listed.last) then return listed end
  local found, parts = plain_header(top.cells, top.index, top.index), { top }
  found.is_comment, found.is_familiar = top.is_comment, top.familiar > 0
  for index = top.index + 1, math.min(top.index + MOST_CAPTION_LINES, split.first - 1) do
    local line, text = lines[index], cells.line(split.text, split.records[index])
    line = not split.dialect.delimiter:find "[^ ]" and (top.is_comment or split.records[index].shape)
      and names.units_under(split, index, top) or line
    if text:find "[-=]" and not text:find "[%w\x80-\xFF]" and not text:find "%f[-]%-%-%f[^-]" then
      found.last = index -- a rule; Origin's "--" is a missing value
    elseif line and (line.units >= 0.5 or line.numbers == 0 and line.is_comment == top.is_comment) then
      parts[#parts + 1], found.last = line, index
    elseif split.records[index].shape and text:find "%w" then
      break
    end
  end
  local above = lines[top.index - 1]
  if above and (above.units == 1 or above.filled > 1 and #split.kinds > 2 and above.numbers == 0
    and above.is_comment == top.is_comment) then
    parts[#parts + 1], found.first = above, above.index
  end
  arrange(split, found, parts)
  return found
end

---Settings may look like rows, and stand above the real header.
---@param split firn.Cells its first row may move down
---@return firn.Header?
local function guess_past_settings(split)
  local found, records = guess(split), split.records
  if found and found.is_familiar and not found.is_comment then return found end
  local are_settings = records[split.first].classes:find "^w" ~= nil
  for index = split.first + 1, math.min(split.first + MOST_SETTINGS, #records) do
    local line = records[index].numbers == 0 and names.read(split, index)
    local is_labelled = index == split.first + 1 and records[split.first].classes:find "^ne" -- as in "0,,5,"
    local first = line and not line.is_comment and line.numbers == 0
      and line.familiar > (line.is_loose and 1 or is_labelled and -1 or 0) and cells.first_row(split, index)
    if first and (are_settings or #records - first >= index - split.first) then
      split.first = first
      return guess(split)
    end
    are_settings = are_settings and not records[index].classes:find "^e*n"
  end
  return found
end

---Without a line of names, damaged or short rows just above the first full one are rows too.
---@param split firn.Cells
---@return integer first
---@return firn.Record? dropped a line above it, such as "Run,5", that has a row's shape but may be a title
local function first_without_header(split)
  local first = split.first
  for index = split.first - 1, 1, -1 do
    local record = split.records[index]
    if record.shape then
      local line = cells.line(split.text, record)
      local has_shape = #record.classes == #split.kinds and record.numbers >= record.words
        and not (line:find "^[^%d]*[:=]" or line:find "^%s*[@;]")
      local damaged = has_shape and (not line:find "^%W*%a%a" or line:find "^[%a ]+ %d+%.%d+%s*[,;\t]")
      local short = record.words == 0 and record.shape ~= "i"
      if not (damaged or short) then return first, has_shape and record or nil end
      first = index
    end
  end
  return first
end

---Takes a record as the names. A table of text alone has its names in the first record that is over half as
---wide as the widest.
---@param split firn.Cells gets its kinds, if it has none
---@param wanted? integer|false the option `header`
---@return firn.Header?
local function take_line(split, wanted)
  local records, index, width = split.records, 1, 0
  for _, record in ipairs(records) do width = math.max(width, #record.classes) end
  while not wanted and records[index] and 2 * #records[index].classes <= width do index = index + 1 end
  if not records[index] then return nil end
  local line = cells.line(split.text, records[index])
  local list = cells.of(wanted and names.uncomment(line) or line, split.dialect.delimiter)
  if split.kinds == "" then split.kinds, split.first = ("t"):rep(#list), index end
  return wanted ~= false and plain_header(list, index, index) or nil
end

---@param split firn.Cells
---@return firn.Header
return function(split)
  if split.own_names then return plain_header(split.own_names, split.first - 1, split.first - 1) end
  local wanted, has_numbers, found = split.options.header, split.kinds ~= "", nil
  if has_numbers and wanted ~= false then found = (wanted and guess or guess_past_settings)(split) end
  if not has_numbers or wanted and not (found and found.first == 1) then found = take_line(split, wanted) end
  if not found or found.is_comment then
    local first, dropped = first_without_header(split)
    found = found or plain_header({}, first, 0)
    found.last, found.dropped = math.max(found.last, first - 1), dropped
  end
  for i, name in ipairs(found.names) do found.names[i] = csv.unescape(name:match "^'(.*)'$" or name) end
  return found
end
