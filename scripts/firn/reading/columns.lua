-- Cells to a table, in two passes over the text. The first counts the shapes of the cells in each column
-- (see cell.h), which settle its name, its type and its decimal mark. The second fills the columns.
local cells = require "firn.reading.cells"
local column = require "firn.tables.column"
local core = require "firn.core"
local errors = require "firn.errors"
local find_header = require "firn.reading.header"
local names = require "firn.reading.names"
local progress = require "firn.progress"
local rows = require "firn.reading.rows"
local units = require "firn.units"

local columns = {}

local MOST_CELLS_A_BYTE = 8 -- beyond this, one long line would blow a small file up into gigabytes
local CELLS_ALWAYS_ALLOWED = 10000000
local ADVICE = "option 'decimal' ('.' or ',') settles it"

---@class firn.SheetColumn
---@field title string its name in the file, or ""
---@field name string the same, made unique
---@field unit? string from a row of units
---@field captions string[] from further lines of the header
---@field cells firn.Column
---@field unreadable? { count: integer, place: string, text: string }
---@field doubt? string a warning for whoever uses the column

---@class firn.Sheet all that a file holds
---@field columns firn.SheetColumn[]
---@field preamble string[] the lines above the header
---@field header_lines string[]
---@field remarks firn.Remark[]
---@field names_in_comment? boolean
---@field meta? table where firn wrote the file
---@field name? string in a workbook

---@class firn.Tally
---@field [string] integer cells by their letter
---@field word? string the first cell that is no number
---@field word_line? integer

---Names each column. One without a title is called by its number, and a repeated title is numbered.
---@param list firn.SheetColumn[]
function columns.name(list)
  local taken, repeats = {}, {}
  for _, source in ipairs(list) do taken[source.title] = taken[source.title] or source end
  for i, source in ipairs(list) do
    local stem = source.title ~= "" and source.title or "column" .. i
    source.name = stem
    while (taken[source.name] or source) ~= source do
      repeats[stem] = (repeats[stem] or 1) + 1
      source.name = stem .. "_" .. repeats[stem]
    end
    taken[source.name] = source
  end
end

---@param tally firn.Tally
---@param letters string
---@return integer
local function sum(tally, letters)
  local total = 0
  for letter in letters:gmatch "." do total = total + (tally[letter] or 0) end
  return total
end

---Quotes mark text, unless the column has bare numbers too.
---@param tally firn.Tally
---@param ignore_quotes? boolean
---@return boolean
local function is_numeric(tally, ignore_quotes)
  local bare, quoted, words = sum(tally, "ifpcab"), sum(tally, "IFPA"), sum(tally, "wW")
  if bare > 0 or ignore_quotes then return bare + quoted >= words end
  return quoted + words + sum(tally, "EM") == 0
end

---The decimal mark that cells show beyond doubt, if they agree.
---@param tallies firn.Tally[]
---@return string?
local function shown_mark(tallies)
  local points, commas = 0, 0
  for _, tally in ipairs(tallies) do points, commas = points + sum(tally, "pP"), commas + sum(tally, "c") end
  return points > 0 and commas == 0 and "." or commas > 0 and points == 0 and "," or nil
end

---The mode in which to collect a column of numbers (see collection.c). In 1,234 and 1.234 the mark may stand
---before a fraction or between thousands: the column's other cells decide, or else the file's.
---@param source firn.SheetColumn gets its doubt
---@param tally firn.Tally
---@param style { given: string?, shown: string?, delimiter: string }
---@param report firn.ReadReport
---@return string
local function number_mode(source, tally, style, report)
  local points, commas, name = sum(tally, "aA"), sum(tally, "b"), errors.describe(source.name)
  if sum(tally, "fFpPc") + points + commas == 0 then return "i" end
  if style.given then return style.given == "." and "," or "." end
  local mark = shown_mark { tally } or style.shown
  if mark == "." and commas > 0 or mark == "," and points > 0 then
    local other = mark == "." and "," or "."
    source.doubt = ("in column %s, numbers such as 1%s234 are read as 1234; %s"):format(name, other, ADVICE)
    return other
  end
  if mark or commas == 0 or style.delimiter == ";" or sum(tally, "c") > 0 then return "n" end
  if style.delimiter == "," or sum(tally, "iI") > 0 then
    report:refuse("column %s has numbers such as 1,234, which may mean 1234 or 1.234; %s", name, ADVICE)
  end
  source.doubt = ("in column %s, numbers such as 1,234 are read as 1.234; %s"):format(name, ADVICE)
  return "n"
end

---For each column that has cells or a name, the position of that name in the header. R gives row labels no
---name, tabs that align the rows may differ from those that align the names, and blanks make columns of the
---words in "2.5 mK" and "1.2 ± 0.1".
---@param split firn.Cells
---@param header firn.Header
---@param tallies firn.Tally[]
---@return table<integer, integer>
---@return boolean has_loose_words
local function name_positions(split, header, tallies)
  local list, named, filled, numeric, has_loose_words = header.names, {}, {}, {}, false
  for i = 1, math.max(#list, #tallies) do
    local tally = tallies[i] or {}
    local word = not is_numeric(tally) and tally.word
    if word and (word == "±" or word:find "^%+/?%-$" or units.is_unit(word)) then has_loose_words = true end
    if (list[i] or "") ~= "" then named[#named + 1] = i end
    if sum(tally, "mwifpcabMWIFPA") > 0 then
      filled[#filled + 1], numeric[#numeric + 1] = i, is_numeric(tally) and i or nil
    end
  end
  local positions, taken = {}, {}
  local targets = split.dialect.delimiter == "" and #named == #numeric and has_loose_words and numeric or filled
  local has_labels = #list == #split.kinds - 1 and #targets == #list + 1 and not is_numeric(tallies[1])
  local ends_empty = named[1] and named[#named] > (filled[#filled] or 0)
    and (names.is_remark(list[named[#named]]) or list[1] == "" and names.are_rows_numbered(split))
  local is_shifted = not split.own_names and (has_labels or #named == #targets and not ends_empty)
  for _, i in ipairs(filled) do positions[i] = is_shifted and 0 or i end
  for k, i in ipairs(named) do taken[is_shifted and (has_labels and i + 1 or targets[k]) or i] = i end
  for i, position in pairs(taken) do positions[i] = position end
  return positions, has_loose_words
end

---Refuses decimal commas in a file of commas, and says so where cells have no name.
---@param split firn.Cells
---@param count integer of the names
---@param tallies firn.Tally[]
---@param last firn.SheetColumn
---@param report firn.ReadReport
local function review_unnamed(split, count, tallies, last, report)
  local decimals = 0
  for _, tally in ipairs(tallies) do decimals = decimals + sum(tally, "pPaAcb") end
  if split.dialect.delimiter == "," and decimals == 0 and #split.kinds > count then
    report:refuse("it has %d names, but rows of %d whole numbers: commas seem to stand both inside and "
      .. "between numbers. Save it with semicolons, or read it with the option header = false", count, #split.kinds)
  end
  report:warn("rows have more cells than the %d names; the last column is called %s", count,
    errors.describe(last.name))
end

---@param split firn.Cells
---@param header firn.Header
---@param tallies firn.Tally[]
---@param report firn.ReadReport
---@return firn.SheetColumn[] columns without their cells
---@return integer[] indices of those among the text's columns
local function describe(split, header, tallies, report)
  local positions, has_loose_words = name_positions(split, header, tallies)
  local list, indices, titled = {}, {}, 0
  for i = 1, math.max(#header.names + 1, #tallies) do
    local at = positions[i]
    if at then
      local source = { title = header.names[at] or "", unit = header.units[at] ~= "" and header.units[at] or nil }
      source.captions, titled = {}, titled + (source.title == "" and 0 or 1)
      for _, line in ipairs(header.captions) do
        if (line[at] or "") ~= "" then table.insert(source.captions, line[at]) end
      end
      list[#list + 1], indices[#indices + 1] = source, i
    end
  end
  if not list[1] then report:refuse "it holds no table" end
  columns.name(list)
  if titled > 0 and titled == #header.names and list[#list].title == "" and not has_loose_words then
    review_unnamed(split, titled, tallies, list[#list], report)
  end
  return list, indices
end

---A letter for each of the text's columns, which tells the second pass what to make of it.
---@param list firn.SheetColumn[]
---@param indices integer[]
---@param tallies firn.Tally[]
---@param style { ignore_quotes: boolean, text: string[]?, given: string?, shown: string?, delimiter: string }
---@param report firn.ReadReport
---@return string
local function choose_modes(list, indices, tallies, style, report)
  local as_text, numeric, modes = {}, {}, {}
  for _, name in ipairs(style.text or {}) do as_text[name] = true end
  for i = 1, indices[#indices] do modes[i] = "-" end
  for k, i in ipairs(indices) do
    tallies[i] = tallies[i] or {}
    modes[i] = not as_text[list[k].name] and is_numeric(tallies[i], style.ignore_quotes) and "n" or "t"
    numeric[#numeric + 1] = modes[i] == "n" and tallies[i] or nil
  end
  style.shown = shown_mark(numeric)
  for k, i in ipairs(indices) do
    local tally = tallies[i]
    if modes[i] == "n" then
      modes[i] = number_mode(list[k], tally, style, report)
      list[k].unreadable = tally.word
        and { count = sum(tally, "wW"), place = "line " .. tally.word_line, text = tally.word }
    end
  end
  return table.concat(modes)
end

---@param split firn.Cells
---@param options firn.SheetOptions
---@param report firn.ReadReport
---@return firn.Sheet
function columns.read(split, options, report)
  local text, records = split.text, split.records
  local header = find_header(split, options) or report:refuse "it is empty, or holds only comments"
  if #split.kinds > core.MOST_COLUMNS then
    report:refuse("it has more columns than the limit of %d", core.MOST_COLUMNS)
  end
  if header.doubt then report:warn("%s", header.doubt) end
  local preamble, header_lines, all_quoted = split.skipped, {}, #split.kinds > 1 and not split.own_names
  for index, record in ipairs(records) do
    if index <= header.last then table.insert(index < header.first and preamble or header_lines, cells.line(text, record)) end
    if index >= header.first and (record.shape or ""):find "[mwifpa]" then all_quoted = false end
  end
  local bar <close> = progress.start "reading"
  local filter, above = rows.filter(split, header, all_quoted, options, report), records[header.last]
  local start = records[header.last + 1] or { position = above.after, line = above.line + 1 }
  local plan = {
    delimiter = split.dialect.delimiter, comments = split.dialect.comments, kinds = split.kinds,
    position = start.position, line = start.line, unescape = split.unescape, verdicts = {},
    classify = filter.classify, report = function(done) bar:update(done / 2) end,
  }
  local count, tallies = core.rows_survey(text, plan)
  if filter.second_table and filter.second_table.rows < count then
    report:refuse("a second table with other columns starts on %s; save each table in a file of its own",
      filter.second_table.place)
  end
  local list, indices = describe(split, header, tallies, report)
  if count * #list > math.max(CELLS_ALWAYS_ALLOWED, MOST_CELLS_A_BYTE * #text) then
    report:refuse("its %d rows would have %d columns, nearly all empty", count, #list)
  end
  plan.rows, plan.report = count, function(done) bar:update((1 + done) / 2) end
  plan.modes = choose_modes(list, indices, tallies, {
    ignore_quotes = options.ignore_quotes or all_quoted, text = options.text, given = options.decimal,
    delimiter = split.dialect.delimiter,
  }, report)
  local collected = core.rows_collect(text, plan)
  for k, source in ipairs(list) do
    local own = collected[indices[k]]
    source.cells = column.kind(own) and own or column.from_cells(own, count, source.name)
  end
  if not split.own_names then rows.drop_summaries(list, report) end
  return {
    columns = list, preamble = preamble, header_lines = header_lines, remarks = filter.remarks,
    names_in_comment = header.is_comment,
  }
end

return columns
