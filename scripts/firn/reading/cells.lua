-- Text to cells: finds what sets a text's cells apart, and what its columns hold, from its first records.
-- A record is a line, unless a quoted cell holds line ends.
local core = require "firn.core"
local csv = require "firn.formats.csv"
local dat = require "firn.formats.dat"

local cells = {}

local TOP = { position = 1, line = 1 }
local MOST_RECORDS, MOST_COMMENTS, MOST_BYTES = 2000, 100000, 1 << 22 -- in a sample
local LONGEST_PREAMBLE = 5000 -- lines above an instrument's [Data]
local ROWS_FOR_ALIGNMENT = 50

---@alias firn.Dialect { delimiter: string, comments: boolean } the delimiter "" is any run of blanks
---@alias firn.Place { position: integer, line: integer }
---@alias firn.Span { from: integer, to: integer } a cell's first character, and the one after its last

---@class firn.Record
---@field position integer in bytes
---@field after integer the next record's position
---@field line integer
---@field shape string|false a letter for each cell (see cell.h), or false for a comment
---@field classes string the same in short: n number, w word, m missing, e empty
---@field numbers integer
---@field words integer
---@field understood integer bytes in numbers and quoted cells

---@class firn.Cells a text, and how it splits
---@field text firn.Text
---@field options firn.SheetOptions
---@field dialect firn.Dialect
---@field skipped string[] the lines before the records
---@field records firn.Record[] the first ones, without those that are blank
---@field kinds string for each column: n numbers, t text, - empty; "" if there are no numbers
---@field first integer the index of the first full row
---@field unescape fun(cell: string): string
---@field own_names? string[] where the text is as firn writes it, and needs no guessing
---@field has_meta? boolean whether it is firn's .dat

local CLASSES = { E = "e", M = "m", W = "w" }
for letter in ("ifpcabIFPCAB"):gmatch "." do CLASSES[letter] = "n" end

---@param text string
---@param pattern string
---@return integer
function cells.count(text, pattern)
  return (select(2, text:gsub(pattern, "")))
end

---@param shape string
---@return string
function cells.classes(shape)
  return (shape:gsub(".", CLASSES))
end

---The number of columns, without the empty ones at the end.
---@param kinds string
---@return integer
function cells.width(kinds)
  return #(kinds:match "^.*[^-]" or "")
end

---A record as it stands in the file, without its line end.
---@param text firn.Text
---@param record { position: integer, after: integer }
---@return string
function cells.line(text, record)
  local line = core.text_slice(text, record.position, math.min(record.after, record.position + MOST_BYTES))
  return line:sub(1, #line - #line:sub(-2):match "\r?\n?$")
end

---@param line string
---@param delimiter string
---@return string[] cells
---@return string shape
function cells.of(line, delimiter)
  return core.record_cells(line, { delimiter = delimiter })
end

---@param text firn.Text
---@param start firn.Place
---@param dialect firn.Dialect
---@return firn.Record[]
local function sample(text, start, dialect)
  local records, position, line, rows, known = {}, start.position, start.line, 0, {}
  while position <= #text and rows < MOST_RECORDS and #records < MOST_COMMENTS
    and (rows < 3 or position - start.position < MOST_BYTES) do
    if line - start.line > 10 * MOST_COMMENTS and records[1] then break end
    local shape, after, lines, understood = core.record_shape(text, position, dialect)
    if not shape or shape:find "[^e]" then
      if not known[shape] then
        local classes = cells.classes(shape or "")
        known[shape] = { classes, cells.count(classes, "n"), cells.count(classes, "w") }
      end
      local classes, numbers, words = table.unpack(known[shape])
      records[#records + 1] = {
        position = position, after = after, line = line, shape = shape, understood = understood,
        classes = classes, numbers = numbers, words = words,
      }
      rows = rows + (shape and 1 or 0)
    end
    position, line = after, line + lines
  end
  return records
end

---The record that stands best for the rows of data. Rows of numbers outweigh lines of settings.
---@param records firn.Record[]
---@param first integer
---@return firn.Record?
function cells.typical(records, first)
  local votes, firsts, best = {}, {}, nil
  for index = first, #records do
    local record = records[index]
    if record.numbers > 0 then
      local signature = record.classes:gsub("[em]", "n")
      votes[signature] = (votes[signature] or 0) + math.min(record.numbers, 4) ^ 2 / (1 + record.words)
      firsts[signature] = firsts[signature] or record
      if not best or votes[signature] >= votes[best] then best = signature end
    end
  end
  return firsts[best]
end

---@class firn.DelimiterTrial how much of a text makes sense under one delimiter
---@field dialect firn.Dialect
---@field records firn.Record[]
---@field typical? firn.Record
---@field width integer of a typical row
---@field words integer in a typical row
---@field understood integer bytes, in rows with no more words than that
---@field regular integer the same, in rows of the typical width
---@field shapes string of those rows, joined
---@field uniform boolean whether all records have one width, above 1
---@field names integer in a line of words above the rows that is as wide as they are

---@param text firn.Text
---@param start firn.Place
---@param dialect firn.Dialect
---@return firn.DelimiterTrial
local function try(text, start, dialect)
  local records = sample(text, start, dialect)
  local typical = cells.typical(records, 1)
  local width, words = typical and #typical.classes, typical and typical.words or 0
  local understood, regular, shapes, last, uniform, names = 0, 0, {}, nil, true, nil
  for _, record in ipairs(records) do
    local count = #record.classes
    if record.shape then uniform, last = uniform and count == (last or count), count end
    if record.numbers > 0 and record.words <= words then
      understood = understood + record.understood
      if count == width then regular, shapes[#shapes + 1] = regular + record.understood, record.shape end
    end
    if not names and (record == typical or record.numbers == 0 and count == width) then
      local is_header = record.words > 1 or cells.line(text, record):find "^[^%d ][^ ]*$"
      names = record ~= typical and is_header and record.words or 0
    end
  end
  return {
    dialect = dialect, records = records, typical = typical, width = width or last or 0, words = words,
    names = names or 0, understood = understood, regular = regular, shapes = table.concat(shapes),
    uniform = uniform and (last or 0) > 1,
  }
end

---Compares two marks. A header counts half as much again.
---@param a firn.DelimiterTrial
---@param b firn.DelimiterTrial
---@return boolean
local function is_better(a, b)
  if a.uniform and b.width == 1 or b.uniform and a.width == 1 then return a.uniform end
  local lead = a.understood * (a.names > 0 and 3 or 2) - b.understood * (b.names > 0 and 3 or 2)
  if lead ~= 0 then return lead > 0 end
  if a.uniform ~= b.uniform then return a.uniform end
  return a.width > 1 and b.width <= 1
end

---Blanks split text into words and numbers too, and hide empty cells, so they must clearly do better.
---@param text firn.Text
---@param blanks firn.DelimiterTrial
---@param marked firn.DelimiterTrial
---@return boolean
local function blanks_win(text, blanks, marked)
  local row = blanks.typical
  if not row then return blanks.uniform and marked.width <= 1 end
  if marked.uniform and (blanks.width == 1 or marked.names > 0 and blanks.names == 0) then return false end
  if marked.names > blanks.width and marked.understood >= blanks.understood then return false end
  if blanks.uniform and blanks.names > 0 and marked.names == 0 then return blanks.understood > marked.understood end
  local decimal_commas = blanks.width > 1 and cells.count(row.shape or "", "[cb]") or 0
  if marked.dialect.delimiter == "," and marked.names < 2 and decimal_commas > 0
    and decimal_commas == cells.count(cells.line(text, row), ",") then
    return true
  end
  if blanks.words > 0 then return not marked.uniform and blanks.regular > 2 * marked.understood end
  if marked.width <= 1 then return blanks.width > 1 and blanks.understood >= marked.understood end
  return blanks.regular > marked.regular
    and (blanks.understood > marked.understood or blanks.regular == blanks.understood)
end

---The delimiter under which most of the text makes sense.
---@param text firn.Text
---@param start firn.Place
---@param comments boolean
---@param given? string the user's choice, where " " stands for blanks
---@return firn.DelimiterTrial
local function best_trial(text, start, comments, given)
  ---@param delimiter string
  ---@return firn.DelimiterTrial
  local function trial(delimiter) return try(text, start, { delimiter = delimiter, comments = comments }) end
  local best = trial(given == " " and "" or given or "\t")
  for _, mark in ipairs(given and {} or { ";", "|", "," }) do -- a tie goes to the earlier
    local other = trial(mark)
    if is_better(other, best) then best = other end
  end
  if best.dialect.delimiter == "," and not best.shapes:find "[pa]" then
    local spaced = trial ", " -- commas without a blank are then decimal marks
    local is_named = best.names > spaced.width and spaced.names == 0
    local has_decimals = spaced.shapes:find "[cb]" and spaced.typical and spaced.typical.numbers > 1
    if has_decimals and spaced.regular >= best.regular and not is_named then return spaced end
  end
  local blanks = not given and trial ""
  if blanks and blanks_win(text, blanks, best) then best = blanks end
  if best.dialect.delimiter == "" and best.regular < best.understood then
    local single = trial " " -- two spaces may then stand around an empty cell
    if single.width == best.width and single.regular >= best.understood then return single end
  end
  return best
end

---What most rows hold in each column.
---@param records firn.Record[]
---@param typical firn.Record
---@return string
local function column_kinds(records, typical)
  local rows, kinds = {}, {}
  for _, record in ipairs(records) do
    if record.position >= typical.position and record.numbers > 0 and record.words <= typical.words + 1 then
      rows[record.classes] = (rows[record.classes] or 0) + 1
    end
  end
  for i = 1, #typical.classes do
    local counts = { n = 0, w = 0, m = 0, e = 0, [""] = 0 }
    counts[typical.classes:match("^[nw]", i) or "e"] = math.huge -- the typical row decides where it can
    for classes, count in pairs(rows) do counts[classes:sub(i, i)] = counts[classes:sub(i, i)] + count end
    kinds[i] = counts.w > counts.n and "t" or counts.n + counts.m > 0 and "n" or "-"
  end
  return table.concat(kinds)
end

---The first full record, from `from` on, that has numbers where the rows do, and no words there.
---@param split firn.Cells
---@param from integer
---@return integer?
function cells.first_row(split, from)
  for index = from, #split.records do
    local classes, found = split.records[index].classes, {}
    for i = 1, #classes do found[split.kinds:find("^n", i) and classes:sub(i, i) or ""] = true end
    if #classes >= cells.width(split.kinds) and found.n and not found.w then return index end
  end
end

---Where a line's cells stand on a screen.
---@param line string
---@param list? string[] its cells, if they are not its words
---@return firn.Span[]
function cells.spans(line, list)
  local spans, added, at = {}, 0, 1
  local shown = line:gsub("[\x80-\xBF]", ""):gsub("()\t", function(position)
    local width = 8 - (position - 1 + added) % 8
    added = added + width - 1
    return (" "):rep(width)
  end)
  for i, cell in ipairs(list or cells.of(line, "")) do
    local word = cell:gsub("[\x80-\xBF]", "")
    local from = shown:find(word, at, true) or shown:find("%S", at) or at
    spans[i], at = { from = from, to = from + #word }, from + #word
  end
  return spans
end

---Where blanks set cells apart, an empty cell shows only in where the others stand. This gives the span of
---each column in the first full rows, or nil if they are not aligned.
---@param split firn.Cells
---@return firn.Span[]?
function cells.column_spans(split)
  local columns, seen = {}, 0
  for index = split.first, split.dialect.delimiter == "" and #split.records or 0 do
    local record = split.records[index]
    if #record.classes == #split.kinds and record.numbers > 0 and seen < ROWS_FOR_ALIGNMENT then
      for i, span in ipairs(cells.spans(cells.line(split.text, record))) do
        local known = columns[i] or span
        columns[i] = { from = math.min(known.from, span.from), to = math.max(known.to, span.to) }
      end
      seen = seen + 1
    end
  end
  for i = 2, #columns do
    if columns[i].from <= columns[i - 1].to then return nil end
  end
  return columns[1] and columns
end

---@param a firn.Span
---@param b? firn.Span
---@return number gap below 0 where they overlap
local function gap(a, b)
  return b and math.max(a.from, b.from) - math.min(a.to, b.to) or math.huge
end

---The column that is nearest to each span; nil if two share one.
---@param spans firn.Span[]
---@param columns firn.Span[]
---@param is_strict? boolean whether each must overlap its column, and not the next
---@return integer[]?
function cells.align(spans, columns, is_strict)
  local found, at = {}, 1
  for i, span in ipairs(spans) do
    while gap(span, columns[at + 1]) < gap(span, columns[at]) and span.from ~= columns[at].from do at = at + 1 end
    local is_clear = gap(span, columns[at]) < 0 and gap(span, columns[at + 1]) >= 0
    if at == found[i - 1] or is_strict and not is_clear then return nil end
    found[i] = at
  end
  return found
end

---Cuts a line at its wide gaps, and at single spaces where a column has the given edge: a cell may fill its column.
---@param line string
---@param columns firn.Span[]
---@param edge "from"|"to"|"none"
---@return string[] list
---@return firn.Span[] spans
function cells.cut(line, columns, edge)
  line = line:gsub("^[ \t]*[#%%!/;]+", function(marker) return (marker:gsub("%S", " ")) end) -- of a comment
  local words, list, spans, breaks = cells.of(line, ""), {}, {}, {}
  for _, span in ipairs(edge == "none" and {} or columns) do breaks[span[edge] + (edge == "to" and 1 or 0)] = true end
  for i, span in ipairs(cells.spans(line, words)) do
    if i > 1 and span.from == spans[#spans].to + 1 and not breaks[span.from] then
      list[#list], spans[#spans].to = list[#list] .. " " .. words[i], span.to
    else
      list[#list + 1], spans[#spans + 1] = words[i], span
    end
  end
  return list, spans
end

---A text as firn writes it needs no guessing. Its names are on the first line, or in a .dat on the last of
---the opening comments, and each column is all bare numbers or all quoted text.
---@param text firn.Text
---@param mark string
---@param options firn.SheetOptions
---@return firn.Cells?
local function own_format(text, mark, options)
  local dialect, is_dat, first = { delimiter = mark, comments = true }, mark == "", 2
  local records, unescape = sample(text, TOP, dialect), is_dat and dat.unescape or csv.unescape
  while is_dat and records[first] and not records[first].shape do first = first + 1 end
  if not records[1] or not is_dat and (records[1].shape or "#"):find "[^w%u]" then return nil end
  local names, top = cells.of(cells.line(text, records[first - 1]):sub(is_dat and 2 or 1), mark)
  local kinds = (records[first] and records[first].shape or ("i"):rep(#top)):gsub("%l", "n"):gsub("%u", "t")
  local shapes = { top }
  for index = 2, is_dat and 0 or #records do
    local shape = records[index].shape
    if not shape or shape:find "[ewcb]" or shape:gsub("%l", "n"):gsub("%u", "t") ~= kinds then return nil end
    shapes[index] = shape
  end
  local all = table.concat(shapes)
  local is_foreign = #top > 1 and all:find "[IFPA]" and not all:find "%l" -- quotes on every cell
    or records[2] and cells.line(text, records[2]):find "^[-,\t]+$" -- units, or a rule
  for i, name in ipairs(names) do
    local is_bare = top:find("^%l", i)
    names[i] = is_bare and name or unescape(name)
    is_foreign = is_foreign or name == "" or is_bare and (name:find "[,;|\t]" or #top == 1 and name:find " ")
  end
  if #kinds ~= #names or is_dat and first == 2 or not is_dat and is_foreign then return nil end
  return {
    text = text, options = options, dialect = dialect, skipped = {}, records = records, kinds = kinds,
    first = first, unescape = unescape, own_names = names, has_meta = is_dat,
  }
end

---Where the table may start: at the line that the user names, or after an instrument's [Data].
---@param text firn.Text
---@param wanted? integer|false
---@return firn.Place
---@return string[] skipped
local function skip_preamble(text, wanted)
  local place, lines = TOP, {}
  while place.position <= #text and place.line < (wanted or LONGEST_PREAMBLE) do
    local _, after, count = core.record_shape(text, place.position, { delimiter = "\n" })
    lines[#lines + 1] = cells.line(text, { position = place.position, after = after })
    place = { position = after, line = place.line + count }
    if not wanted and lines[#lines]:find '^[ "]*%[[Dd][Aa][Tt][Aa]%][ \t",;]*$' then return place, lines end
  end
  if wanted then return place, lines end
  return TOP, {}
end

---@param text firn.Text
---@param options firn.SheetOptions
---@return firn.Cells
function cells.split(text, options)
  local own = options.delimiter == nil and options.header == nil
    and (core.text_slice(text, 1, 40):find(dat.SIGNATURE) and own_format(text, "", options)
      or own_format(text, ",", options) or own_format(text, "\t", options))
  if own then return own end
  local start, skipped = skip_preamble(text, options.header)
  local best = best_trial(text, start, true, options.delimiter)
  if not best.typical then -- each row may start with a name such as #1
    local bare = best_trial(text, start, false, options.delimiter)
    local row = bare.width > 1 and bare.typical
    if row and row == bare.records[2] and cells.line(text, row):find "^#%w" then best = bare end
  end
  local split = {
    text = text, options = options, dialect = best.dialect, skipped = skipped, records = best.records,
    kinds = best.typical and column_kinds(best.records, best.typical) or "", unescape = csv.unescape,
  }
  split.first = cells.first_row(split, 1) or 1
  return split
end

return cells
