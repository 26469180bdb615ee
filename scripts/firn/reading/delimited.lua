-- Reads a table in text: CSV, TSV, columns set apart by blanks, and instruments' files.
local column = require "firn.tables.column"
local core = require "firn.core"
local errors = require "firn.errors"
local judge = require "firn.reading.judge"
local layouts = require "firn.reading.layout"
local progress = require "firn.progress"
local typing = require "firn.reading.typing"

local MOST_CELLS_A_BYTE = 8 -- beyond this, one long line would blow a small file up into gigabytes
local CELLS_ALWAYS_ALLOWED = 10000000

---@class firn.ScanPlan: firn.Dialect, firn.Place
---@field kinds string
---@field judge function
---@field verdicts table<integer, false|integer[]> by a record's position
---@field report fun(fraction: number)
---@field unescape fun(cell: string): string
---@field rows? integer
---@field modes? string

---@param tally? firn.Tally
---@return boolean
local function is_filled(tally)
  return tally ~= nil and typing.sum(tally, "mwifpcabMWIFPA") > 0
end

---For each column, the place of its name in the header. R and pandas give row labels no name, and
---tabs that align the rows may differ from those that align the names.
---@param layout firn.Layout
---@param tallies firn.Tally[]
---@return table<integer, integer>
local function name_places(layout, tallies)
  local names, named, filled, places = layout.header and layout.header.names or {}, {}, {}, {}
  for i = 1, math.max(#names, #tallies) do
    places[i] = i
    if (names[i] or "") ~= "" then named[#named + 1] = i end
    if is_filled(tallies[i]) then filled[#filled + 1] = i end
  end
  if layout.is_strict or not named[1] then return places end
  local labels = #names == #layout.kinds - 1 and #filled == #names + 1
    and (not typing.is_numeric(tallies[1]) or layout.has_row_numbers)
  if labels then
    for i in ipairs(places) do places[i] = i - 1 end
  elseif #named == #filled and table.concat(named, " ") ~= table.concat(filled, " ") then
    places = {}
    for i, place in ipairs(filled) do places[place] = named[i] end
  end
  return places
end

---Whether the rows start with 0, 1, 2, ... under a header that is indented past them, as pandas prints.
---@param text userdata
---@param layout firn.Layout
---@return boolean
local function has_row_numbers(text, layout)
  local line = core.text_slice(text, layout.start.position, layout.start.position + 2)
  return line == "0 " and (layout.header_lines[1] or ""):find "^  " ~= nil
end

---@param layout firn.Layout
---@param tallies firn.Tally[]
---@return firn.SheetColumn[]
local function describe_columns(layout, tallies)
  local header = layout.header or { names = {}, units = {}, captions = {} }
  local places, columns = name_places(layout, tallies), {}
  for i = 1, math.max(#header.names, #tallies) do
    local place = places[i] or 0
    local title, unit = header.names[place] or "", header.units[place] or ""
    if title ~= "" or is_filled(tallies[i]) then
      local captions = {}
      for _, line in ipairs(header.captions) do
        if (line[place] or "") ~= "" then captions[#captions + 1] = line[place] end
      end
      columns[#columns + 1] = {
        place = i, title = title, unit = unit ~= "" and unit or nil, captions = captions, tally = tallies[i] or {},
      }
    end
  end
  return columns
end

---Refuses decimal commas in a file of commas, and says so where cells have no name.
---@param layout firn.Layout
---@param columns firn.SheetColumn[]
---@param report firn.ReadReport
local function check_names(layout, columns, report)
  local names, last = layout.header and layout.header.names, columns[#columns]
  if not names or last.title ~= "" or last.place <= #names or layout.header.is_comment then return end
  local all_integers, filled = true, 0
  for _, source in ipairs(columns) do
    all_integers = all_integers and typing.sum(source.tally, "pPaAcb") == 0
    filled = filled + (source.title == "" and 0 or 1)
  end
  if layout.dialect.delimiter == "," and all_integers and filled == #names and #layout.kinds > #names then
    report:refuse("it has %d names, but rows of %d whole numbers: commas seem to stand both inside and between "
      .. "numbers. Save it with semicolons, or read it with the option header = false", #names, #layout.kinds)
  end
  if filled == #names then
    report:warn("rows have more cells than the %d names; the last column is called %s", #names,
      errors.describe(last.name))
  end
end

---@param columns firn.SheetColumn[]
---@param layout firn.Layout
---@param options firn.ReadOptions
---@param report firn.ReadReport
---@return string modes
local function choose_modes(columns, layout, options, report)
  local as_text, numeric, modes = {}, {}, {}
  for _, name in ipairs(options.text or {}) do as_text[name] = true end
  for _, source in ipairs(columns) do
    source.is_numeric = not as_text[source.name]
      and typing.is_numeric(source.tally, options.ignore_quotes or layout.all_quoted)
    if source.is_numeric then numeric[#numeric + 1] = source.tally end
  end
  local style = { given = options.decimal, shown = typing.decimal_mark(numeric), delimiter = layout.dialect.delimiter }
  for i = 1, columns[#columns].place do modes[i] = "-" end
  for _, source in ipairs(columns) do
    local tally = source.tally
    modes[source.place] = "t"
    if source.is_numeric then
      modes[source.place], source.doubt = typing.mode(tally, source.name, style, report)
      source.unreadable = tally.word and { count = typing.sum(tally, "wW"), line = tally.word_line, text = tally.word }
    end
  end
  return table.concat(modes)
end

---@param text userdata
---@param options firn.ReadOptions
---@param report firn.ReadReport
---@param name_columns fun(columns: firn.SheetColumn[])
---@return firn.Sheet
local function read(text, options, report, name_columns)
  local layout = layouts.find(text, options) or report:refuse "it is empty, or holds only comments"
  if #layout.kinds > core.MOST_COLUMNS then report:refuse("it has more columns than the limit of %d", core.MOST_COLUMNS) end
  local bar <close> = progress.start "reading"
  local remarks = {}
  local plan = {
    delimiter = layout.dialect.delimiter, comments = layout.dialect.comments, kinds = layout.kinds,
    position = layout.start.position, line = layout.start.line, unescape = layout.unescape, verdicts = {},
    judge = judge.new(text, layout, report, remarks), report = function(done) bar:update(done / 2) end,
  }
  local rows, tallies = core.rows_survey(text, plan)
  local other = plan.judge()
  if other and other.rows < rows then
    report:refuse("a second table with other columns starts on %s; save each table in a file of its own", other.place)
  end
  layout.has_row_numbers = has_row_numbers(text, layout)
  local columns = describe_columns(layout, tallies)
  if not columns[1] then report:refuse "it holds no table" end
  if rows * #columns > math.max(CELLS_ALWAYS_ALLOWED, MOST_CELLS_A_BYTE * #text) then
    report:refuse("its %d rows would have %d columns, nearly all empty", rows, #columns)
  end
  name_columns(columns)
  check_names(layout, columns, report)
  plan.rows, plan.modes = rows, choose_modes(columns, layout, options, report)
  plan.report = function(done) bar:update((1 + done) / 2) end
  local cells = core.rows_collect(text, plan)
  for _, source in ipairs(columns) do
    source.cells = source.is_numeric and cells[source.place] or column.from_cells(cells[source.place], rows, "")
  end
  return {
    columns = columns, preamble = layout.preamble, remarks = remarks, header_lines = layout.header_lines,
    names_in_comment = layout.header ~= nil and layout.header.is_comment,
    meta = layout.has_meta and require "firn.reading.json".dat_meta(layout.preamble) or nil,
  }
end

return { read = read }
