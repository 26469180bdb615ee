-- Reads a table in text: CSV, TSV, columns set apart by blanks, and instruments' files.
local column = require "firn.tables.column"
local core = require "firn.core"
local exact_layout = require "firn.reading.delimited.exact"
local find_columns = require "firn.reading.delimited.columns"
local guessed_layout = require "firn.reading.delimited.guessed"
local judge = require "firn.reading.delimited.judge"
local progress = require "firn.progress"
local summary = require "firn.reading.delimited.summary"
local typing = require "firn.reading.delimited.typing"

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
  local style = {
    given = options.decimal, shown = typing.decimal_mark(numeric), delimiter = layout.dialect.delimiter,
  }
  for i = 1, columns[#columns].place do modes[i] = "-" end
  for _, source in ipairs(columns) do
    local tally = source.tally
    modes[source.place] = "t"
    if source.is_numeric then
      modes[source.place], source.doubt = typing.mode(tally, source.name, style, report)
      source.unreadable = tally.word
        and { count = typing.sum(tally, "wW"), place = "line " .. tally.word_line, text = tally.word }
    end
  end
  return table.concat(modes)
end

---@param text userdata
---@param options firn.ReadOptions
---@param report firn.ReadReport
---@return firn.Layout
local function find_layout(text, options, report)
  local unguided = options.delimiter == nil and options.header == nil
  local layout = unguided and exact_layout(text) or guessed_layout(text, options)
  if not layout then report:refuse "it is empty, or holds only comments" end
  if #layout.kinds > core.MOST_COLUMNS then
    report:refuse("it has more columns than the limit of %d", core.MOST_COLUMNS)
  end
  return layout
end

---@param text userdata
---@param options firn.ReadOptions
---@param report firn.ReadReport
---@return firn.Sheet
local function read(text, options, report)
  local layout = find_layout(text, options, report)
  local bar <close> = progress.start "reading"
  local rows_judge = judge.new(text, layout, report)
  local plan = {
    delimiter = layout.dialect.delimiter, comments = layout.dialect.comments, kinds = layout.kinds,
    position = layout.start.position, line = layout.start.line, unescape = layout.unescape, verdicts = {},
    judge = function(...) return rows_judge:verdict(...) end,
    report = function(done) bar:update(done / 2) end,
  }
  local rows, tallies = core.rows_survey(text, plan)
  rows_judge:refuse_second_table(rows)
  local columns = find_columns(text, layout, tallies, report)
  if rows * #columns > math.max(CELLS_ALWAYS_ALLOWED, MOST_CELLS_A_BYTE * #text) then
    report:refuse("its %d rows would have %d columns, nearly all empty", rows, #columns)
  end
  plan.rows, plan.modes = rows, choose_modes(columns, layout, options, report)
  plan.report = function(done) bar:update((1 + done) / 2) end
  local cells = core.rows_collect(text, plan)
  for _, source in ipairs(columns) do
    local own = cells[source.place]
    source.cells = source.is_numeric and own or column.from_cells(own, rows, source.name)
  end
  if not layout.is_strict then summary.leave_out(columns, report) end
  return {
    columns = columns, preamble = layout.preamble, remarks = rows_judge.remarks,
    header_lines = layout.header_lines, names_in_comment = layout.header ~= nil and layout.header.is_comment,
    meta = layout.has_meta and require "firn.reading.json.values".dat_meta(layout.preamble) or nil,
  }
end

return { read = read }
