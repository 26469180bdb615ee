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

---@class firn.TextColumn: firn.SheetColumn
---@field index integer among the text's columns
---@field tally firn.Tally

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
---@param source firn.TextColumn gets its doubt
---@param split firn.Cells
---@param shown? string the mark that the file shows
---@param report firn.ReadReport
---@return string
local function number_mode(source, split, shown, report)
  local tally = source.tally
  local points, commas, name = sum(tally, "aA"), sum(tally, "b"), errors.describe(source.name)
  if sum(tally, "fFpPc") + points + commas == 0 then return "i" end
  if split.options.decimal then return split.options.decimal == "." and "," or "." end
  local mark = shown_mark { tally } or shown
  if mark == "." and commas > 0 or mark == "," and points > 0 then
    local other = mark == "." and "," or "."
    source.doubt = ("in column %s, numbers such as 1%s234 are read as 1234; %s"):format(name, other, ADVICE)
    return other
  end
  if mark or commas == 0 or split.dialect.delimiter == ";" or sum(tally, "c") > 0 then return "n" end
  if split.dialect.delimiter == "," or sum(tally, "iI") > 0 then
    report:refuse("column %s has numbers such as 1,234, which may mean 1234 or 1.234; %s", name, ADVICE)
  end
  source.doubt = ("in column %s, numbers such as 1,234 are read as 1.234; %s"):format(name, ADVICE)
  return "n"
end

---For each column that has cells or a name, the position of that name in the header. R gives row labels no
---name, tabs that align the rows may differ from those that align the names, and blanks make columns of the
---words in "2.5 mK" and "1.2 ± 0.1".
---@param split firn.Cells
---@param list string[] the names
---@param tallies firn.Tally[]
---@return table<integer, integer>
---@return boolean has_loose_words
local function name_positions(split, list, tallies)
  local named, filled, numeric, positions, has_loose_words = {}, {}, {}, {}, false
  for i = 1, math.max(#list, #tallies) do
    local tally = tallies[i] or {}
    local word = not is_numeric(tally) and tally.word
    if word and (word == "±" or word:find "^%+/?%-$" or units.is_unit(word)) then has_loose_words = true end
    if (list[i] or "") ~= "" then named[#named + 1] = i end
    if sum(tally, "mwifpcabMWIFPA") > 0 then
      filled[#filled + 1], numeric[#numeric + 1] = i, is_numeric(tally) and i or nil
    end
  end
  local targets = has_loose_words and split.dialect.delimiter == "" and #named == #numeric and numeric or filled
  local has_labels = #list == #split.kinds - 1 and #targets == #list + 1 and not is_numeric(tallies[1])
  local is_exact = #list == #split.kinds and (split.options.delimiter or split.dialect.delimiter:find "[,;]")
  local ends_empty = named[1] and named[#named] > (filled[#filled] or 0)
    and (is_exact or names.is_remark(list[named[#named]]:lower()) or list[1] == "" and names.are_rows_numbered(split))
  local is_shifted = not split.own_names and (has_labels or #named == #targets and not ends_empty)
  for _, i in ipairs(filled) do positions[i] = is_shifted and 0 or i end
  for k, i in ipairs(named) do positions[is_shifted and (has_labels and i + 1 or targets[k]) or i] = i end
  return positions, has_loose_words
end

---Names the columns. It refuses decimal commas in a file of commas, and says so where cells have no name.
---@param split firn.Cells
---@param header firn.Header
---@param tallies firn.Tally[]
---@param report firn.ReadReport
---@return firn.TextColumn[] columns without their cells
local function describe(split, header, tallies, report)
  local positions, has_loose_words = name_positions(split, header.names, tallies)
  local list, titled, decimals = {}, 0, 0
  for i = 1, math.max(#header.names + 1, #tallies) do
    local at, captions, tally = positions[i], {}, tallies[i] or {}
    if at then
      for _, line in ipairs(header.captions) do
        if line[at] ~= "" then captions[#captions + 1] = line[at] end
      end
      local title, unit = header.names[at] or "", header.units[at] ~= "" and header.units[at] or nil
      list[#list + 1] = { title = title, unit = unit, captions = captions, index = i, tally = tally }
      titled, decimals = titled + (title == "" and 0 or 1), decimals + sum(tally, "pPaAcb")
    end
  end
  if not list[1] then report:refuse "it holds no table" end
  columns.name(list)
  if titled > 0 and titled == #header.names and list[#list].title == "" and not has_loose_words then
    if split.dialect.delimiter == "," and decimals == 0 and #split.kinds > titled then
      report:refuse("it has %d names, but rows of %d whole numbers: commas seem to stand both inside and "
        .. "between numbers. Save it with semicolons, or read it with the option header = false",
        titled, #split.kinds)
    end
    report:warn("rows have more cells than the %d names; the last column is called %s", titled,
      errors.describe(list[#list].name))
  end
  return list
end

---A letter for each of the text's columns, which tells the second pass what to make of it.
---@param split firn.Cells
---@param list firn.TextColumn[]
---@param ignore_quotes boolean
---@param report firn.ReadReport
---@return string
local function choose_modes(split, list, ignore_quotes, report)
  local as_text, numeric, tallies, modes = {}, {}, {}, {}
  for _, name in ipairs(split.options.text or {}) do as_text[name] = true end
  for i = 1, list[#list].index do modes[i] = "-" end
  for _, source in ipairs(list) do
    modes[source.index] = "t"
    if not as_text[source.name] and is_numeric(source.tally, ignore_quotes) then
      numeric[#numeric + 1], tallies[#tallies + 1] = source, source.tally
    end
  end
  local shown = shown_mark(tallies)
  for i, source in ipairs(numeric) do
    modes[source.index] = number_mode(source, split, shown, report)
    source.unreadable = tallies[i].word
      and { count = sum(tallies[i], "wW"), place = "line " .. tallies[i].word_line, text = tallies[i].word }
  end
  return table.concat(modes)
end

---@param split firn.Cells
---@param report firn.ReadReport
---@return firn.Sheet
function columns.read(split, report)
  local text, records, header = split.text, split.records, find_header(split)
  if split.kinds == "" then report:refuse "it is empty, or holds only comments" end
  if #split.kinds > core.MOST_COLUMNS then
    report:refuse("it has more columns than the limit of %d", core.MOST_COLUMNS)
  end
  if header.doubt then report:warn("%s", header.doubt) end
  local preamble, header_lines, all_quoted = split.skipped, {}, #split.kinds > 1 and not split.own_names
  for index, record in ipairs(records) do
    local lines = index < header.first and preamble or index <= header.last and header_lines
    if lines then table.insert(lines, cells.line(text, record)) end
    if index >= header.first and (record.shape or ""):find "[mwifpa]" then all_quoted = false end
  end

  local bar <close> = progress.start "reading"
  local filter, above = rows.filter(split, header, all_quoted, report), records[header.last]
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
  local list = describe(split, header, tallies, report)
  if count * #list > math.max(CELLS_ALWAYS_ALLOWED, MOST_CELLS_A_BYTE * #text) then
    report:refuse("its %d rows would have %d columns, nearly all empty", count, #list)
  end

  plan.rows, plan.report = count, function(done) bar:update((1 + done) / 2) end
  plan.modes = choose_modes(split, list, split.options.ignore_quotes or all_quoted, report)
  local collected = core.rows_collect(text, plan)
  for _, source in ipairs(list) do
    local own = collected[source.index]
    source.cells = column.kind(own) and own or column.from_cells(own, count, source.name)
  end
  if not split.own_names then rows.drop_summaries(list, report) end
  return {
    columns = list, preamble = preamble, header_lines = header_lines, remarks = filter.remarks,
    names_in_comment = header.is_comment,
  }
end

return columns
