-- Finds the header among the lines above a text's first row: its names, units and captions.
local cells = require "firn.reading.cells"
local core = require "firn.core"
local guard = require "firn.formats.guard"
local names = require "firn.reading.names"

local MOST_LINES_SEARCHED = 100
local MOST_CAPTION_LINES = 4
local MOST_SETTINGS = 20 -- rows of numbers that may stand above the real header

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

---@param line firn.NameLine
---@return integer
local function merit(line)
  return math.min(line.familiar, 2) * 8 + (line.is_units and 0 or 4) + (line.is_comment and 0 or 9)
    - (line.numbers > 0 and 2 or 0) - (line.is_loose and 1 or 0) + (line.is_over_units and 5 or 0)
end

---The lines that could be a header, by index, and the best for the names. Past a line of other text
---only familiar names count, and above a header only the lines that touch it.
---@param split firn.Cells
---@param options firn.SheetOptions
---@return table<integer, firn.NameLine>
---@return firn.NameLine?
local function candidates(split, options)
  local lines, best, distant = {}, nil, false
  for index = split.first - 1, math.max(1, split.first - MOST_LINES_SEARCHED), -1 do
    local record, line = split.records[index], names.read(split, index, options)
    if line and (line.familiar > 0 or line.is_units or not distant) then
      local below = lines[index + 1]
      lines[index], line.is_over_units = line, below and (below.is_units or below.cells[1] == "-")
      if not best or (line.filled >= best.filled or line.familiar > best.familiar) and merit(line) > merit(best) then
        best = line
      end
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

---@param split firn.Cells
---@param line firn.NameLine
---@return firn.Span[]
local function spans_of(split, line)
  local spans, text, at = {}, cells.displayed(cells.line(split.text, split.records[line.index])), 1
  for i, cell in ipairs(line.cells) do
    local from
    for word in cells.displayed(cell):gmatch "%S+" do
      local start = text:find(word, at, true) or at
      from, at = from or start, start + #word
    end
    spans[i] = { from = from or at, to = at }
  end
  return spans
end

---The nearest name to each span; nil if two share one.
---@param spans firn.Span[]
---@param named firn.Span[]
---@return integer[]?
local function nearest(spans, named)
  local found = {}
  for i, span in ipairs(spans) do
    local least = math.huge
    for j, name in ipairs(named) do
      local gap = math.max(span.from, name.from) - math.min(span.to, name.to)
      if gap < least then found[i], least = j, gap end
    end
    if found[i] == found[i - 1] then return nil end
  end
  return found
end

---@param list string[]
---@param positions integer[] of its cells
---@return string[]
local function spread(list, positions)
  local placed = {}
  for i, position in ipairs(positions) do
    for j = #placed + 1, position do placed[j] = j == position and list[i] or "" end
  end
  return placed
end

---Puts a header's lines over their columns. Between blanks, only positions show which columns a line leaves
---out, and which names have no cells below them; those go to the end.
---@param split firn.Cells
---@param found firn.Header filled in
---@param top firn.NameLine the names
---@param others firn.NameLine[]
local function arrange(split, found, top, others)
  local is_blank, columns = not split.dialect.delimiter:find "[^ ]", cells.column_spans(split)
  local named = is_blank and spans_of(split, top) or {}
  local width = math.max(#top.cells, #split.kinds)
  for _, line in ipairs { top, table.unpack(others) } do
    local list = line.cells
    if is_blank and #list < width then
      local spans, text = spans_of(split, line), cells.line(split.text, split.records[line.index])
      local positions = (text:find "\t" or text:find "  ")
        and (#top.cells == width and nearest(spans, named) or columns and cells.align(spans, columns))
      if not positions and line ~= top and #top.cells == width and line.is_units then
        local skipped = (split.kinds:find "^t" or names.are_rows_numbered(split)) and 1 or 0
        positions = {}
        for i in ipairs(list) do positions[i] = i + skipped end
        found.doubt = ("its row of units leaves columns out, and is not aligned; the first unit is given to "
          .. "column %d"):format(1 + skipped)
      end
      list = positions and spread(list, positions) or list
    end
    if line == top then
      found.names = list
    elseif line.is_units and not found.units[1] then
      found.units = list
    else
      found.captions[#found.captions + 1] = list
    end
  end
  for column, position in ipairs(columns and width > #columns and cells.align(columns, named) or {}) do
    for _, list in ipairs { found.names, found.units, table.unpack(found.captions) } do
      if list[column] then table.insert(list, column, list[position] and table.remove(list, position) or "") end
    end
  end
end

---@param split firn.Cells
---@param options firn.SheetOptions
---@return firn.Header?
local function guess(split, options)
  local lines, top = candidates(split, options)
  local listed = listed_names(split)
  if not top or listed and (top.is_comment or top.index <= listed.last) then return listed end
  local found, parts = plain_header(top.cells, top.index, top.index), {}
  found.is_comment, found.is_familiar = top.is_comment, top.familiar > 0
  for index = top.index + 1, math.min(top.index + MOST_CAPTION_LINES, split.first - 1) do
    local line, text = lines[index], cells.line(split.text, split.records[index])
    if text:find "[-=]" and not text:find "[%w\x80-\xFF]" and not text:find "%f[-]%-%-%f[^-]" then
      found.last = index -- a rule; Origin's "--" is a missing value
    elseif line and (line.is_units or line.numbers == 0 and line.is_comment == top.is_comment) then
      parts[#parts + 1], found.last = line, index
    elseif split.records[index].shape and text:find "%w" then
      break
    end
  end
  local above = lines[top.index - 1]
  if above and (above.is_units
    or above.filled > 1 and #split.kinds > 2 and above.numbers == 0 and above.is_comment == top.is_comment) then
    parts[#parts + 1], found.first = above, above.index
  end
  arrange(split, found, top, parts)
  return found
end

---Settings may look like rows, and stand above the real header.
---@param split firn.Cells its first row may move down
---@param options firn.SheetOptions
---@return firn.Header?
local function guess_past_settings(split, options)
  local found, records = guess(split, options), split.records
  if found and found.is_familiar and not found.is_comment then return found end
  local are_settings = records[split.first].classes:find "^w" ~= nil
  for index = split.first + 1, math.min(split.first + MOST_SETTINGS, #records) do
    local line = records[index].numbers == 0 and names.read(split, index, options)
    local first = line and not line.is_comment and line.numbers == 0 and line.familiar > (line.is_loose and 1 or 0)
      and cells.first_row(split, index)
    if first and (are_settings or #records - first >= index - split.first) then
      split.first = first
      return guess(split, options)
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
  local index, width = 1, 0
  for _, record in ipairs(wanted and {} or split.records) do width = math.max(width, #record.classes) end
  while not wanted and split.records[index] and 2 * #split.records[index].classes <= width do index = index + 1 end
  if not split.records[index] then return nil end
  local line = cells.line(split.text, split.records[index])
  local list = cells.of(wanted and names.uncomment(line) or line, split.dialect.delimiter)
  if split.kinds == "" then split.kinds, split.first = ("t"):rep(#list), index end
  return wanted ~= false and plain_header(list, index, index) or nil
end

---@param split firn.Cells
---@param options firn.SheetOptions
---@return firn.Header? header nil if there is no table at all
return function(split, options)
  if split.own_names then return plain_header(split.own_names, split.first - 1, split.first - 1) end
  local wanted, has_numbers, found = options.header, split.kinds ~= "", nil
  if has_numbers and wanted ~= false then found = (wanted and guess or guess_past_settings)(split, options) end
  if not has_numbers or wanted and not (found and found.first == 1) then found = take_line(split, wanted) end
  if split.kinds == "" then return nil end
  if not found or found.is_comment then
    local first, dropped = first_without_header(split)
    found = found or plain_header({}, first, 0)
    found.last, found.dropped = math.max(found.last, first - 1), dropped
  end
  for i, name in ipairs(found.names) do found.names[i] = guard.remove(name:match "^'(.*)'$" or name) end
  return found
end
