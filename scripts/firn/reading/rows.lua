-- Decides which records below the header are rows. The first pass over the text, in C, asks about each
-- record that differs from those around it: it is kept, realigned, or left out with a warning.
local cells = require "firn.reading.cells"
local column = require "firn.tables.column"
local core = require "firn.core"
local errors = require "firn.errors"
local names = require "firn.reading.names"
local spelling = require "firn.spelling"
local units = require "firn.units"

local rows = {}

local MOST_REMARKS = 10000
local MOST_EXAMINED = 2000 -- lines searched for units, which is slow
local MOST_SUMMARIES = 6

local MESSAGE = "text or a message, not data"
local SUMMARY = "a summary of the others"

---@alias firn.Remark { rows: integer, text: string } a line of text among the rows, and how many stand above it

---@class firn.RowFilter
---@field remarks firn.Remark[]
---@field second_table? { rows: integer, place: string }
---@field classify fun(shape: string|false, position: integer, after: integer, line: integer, next_line: integer,
---  count: integer): boolean|integer[]

---Whether a cell or a line starts with a word such as "Total" or "Mean".
---@param text string
---@return boolean
local function is_summary(text)
  return spelling.is_summary(text:lower():match '^[%s",;|]*(%a+)[:.]?%f[^%w:.]' or "")
end

---Why a record of this shape is no row, if it is none.
---@param shape string
---@param usual string the shape of a typical row
---@param split firn.Cells
---@param header firn.Header
---@return string?
local function fault_in(shape, usual, split, header)
  local classes, kinds, delimiter = cells.classes(shape), split.kinds, split.dialect.delimiter
  local numbers, misplaced, beyond = 0, 0, cells.count(classes:sub(#kinds + 1), "w")
  for i in kinds:gmatch "()n" do
    local class = classes:sub(i, i)
    numbers, misplaced = numbers + (class == "n" and 1 or 0), misplaced + (class == "w" and 1 or 0)
  end
  local is_log = (header.names[2] or ""):lower():find "^comment" and header.names[1]:lower():find "^time"
  if numbers == 0 and kinds:find "n" and (misplaced > 0 or classes:find "^e*w+e*$")
    or misplaced > 0 and misplaced + beyond > numbers
    or is_log and classes:find "^.w" and 2 * numbers < cells.count(kinds, "n") then
    return MESSAGE
  elseif misplaced > 0 and delimiter ~= "\t" and classes:find("[^e]", #kinds + 1) then
    return "more cells than columns, and text where a number belongs"
  elseif delimiter == "," and shape:find("[^e]", math.max(#header.names, #kinds) + 1) then
    for i in shape:gmatch "()i" do -- as in 1,5,2.3 among rows like 1.4,2.2
      if shape:find("^[ifpa]", i + 1) and usual:find("^[pa]", i) then
        return "more cells than columns, as if a number had a comma in it"
      end
    end
  end
end

---Whether a line names the header's columns in another order, or some of them with others.
---@param header firn.Header
---@param line string
---@param delimiter string
---@return boolean
local function has_other_names(header, line, delimiter)
  local list, known, shared, differs = cells.of(line, delimiter), {}, false, false
  for _, name in ipairs(header.names) do known[name] = name ~= "" end
  for i, cell in ipairs(list) do
    shared, differs = shared or known[cell], differs or cell ~= "" and cell ~= header.names[i]
  end
  return shared and differs and #list > 1 and (delimiter ~= "" or #list == #header.names)
end

---Whether cells are names or units, of which one gives its column another unit than the header does.
---@param header firn.Header
---@param list string[]
---@param options firn.SheetOptions
---@return boolean
local function has_other_units(header, list, options)
  ---@param text string
  ---@return any
  local function unit_in(text) return units.identity(select(2, units.split(spelling.plain(text))) or "") end
  local differs = false
  for i, cell in ipairs(#list == #header.names and list or {}) do
    if cell ~= "" and cell ~= header.names[i] and not (units.is_unit(cell) or names.is_familiar(cell, options)) then
      return false
    end
    local old, new = units.identity(header.units[i] or "") or unit_in(header.names[i]), unit_in(cell)
    differs = differs or old ~= nil and new ~= nil and old ~= new
  end
  return differs
end

---Makes the function that the first pass calls. It gives whether a record is kept, or the column of each of
---its cells.
---@param split firn.Cells
---@param header firn.Header
---@param all_quoted boolean
---@param options firn.SheetOptions
---@param report firn.ReadReport
---@return firn.RowFilter
function rows.filter(split, header, all_quoted, options, report)
  local text, kinds, delimiter = split.text, split.kinds, split.dialect.delimiter
  local typical, spans = cells.typical(split.records, header.last + 1), cells.column_spans(split)
  local usual, width = typical and typical.shape or "", cells.width(kinds)
  local filter, record, in_header, faults, examined = { remarks = {} }, header.dropped or {}, {}, {}, 0
  for index = header.first, header.last do in_header[core.trim(cells.line(text, split.records[index]))] = true end

  ---@return string
  local function place() return ("line %d: %s"):format(record.line, errors.describe(cells.line(text, record))) end
  if header.dropped then report:leave_out(MESSAGE, place) end
  record = {}

  ---@param line string
  ---@param is_comment boolean
  ---@return boolean
  local function heads_other_table(line, is_comment)
    if not header.names[1] or line:find "^%s*%d" then return false end
    if not is_comment and has_other_names(header, line, delimiter) then return true end
    if examined == MOST_EXAMINED or not line:find "[KJ]" then return false end
    examined = examined + 1
    for _, list in ipairs((names.ways(is_comment and names.uncomment(line) or line, delimiter))) do
      if has_other_units(header, list, options) then return true end
    end
    return false
  end

  ---@param reason? string nil for a comment
  ---@param count integer
  ---@return false
  local function leave_out(reason, count)
    local line = cells.line(text, record)
    if #filter.remarks < MOST_REMARKS then table.insert(filter.remarks, { rows = count, text = line }) end
    if not line:find "[%w\x80-\xFF]" or options.is_label and options.is_label(line, header.names) then return false end
    local repeats = in_header[core.trim(line)]
    if not (repeats or filter.second_table) and heads_other_table(line, not reason) then
      filter.second_table = { rows = count, place = place() }
    end
    if not reason and line:find "^[#%%!/]+%w" and kinds:find "^t" -- a row may have a label such as #2
      and cells.classes((select(2, cells.of(line, delimiter)))) == cells.classes(usual) then
      reason = "it starts as a comment does"
    end
    if reason then report:leave_out(repeats and "the header again" or reason, place) end
    return false
  end

  function filter.classify(shape, position, after, line, next_line, count)
    record.position, record.after, record.line = position, after, line
    if not shape then return leave_out(nil, count) end
    if split.own_names and not shape:find "[ew]" and #shape == #kinds then return true end
    if next_line > line + 1 and cells.line(text, record):find "[\r\n][%d.]+[,;\t ]+[%d.-]" then
      report:count("had quotes around several lines that look like rows", place)
    end
    if not shape:find "[^eE]" and (all_quoted or #shape < #kinds) then return false end
    if faults[shape] == nil then faults[shape] = fault_in(shape, usual, split, header) or false end
    local fault = faults[shape]
    if not fault and shape:find "[wW]" and kinds:find "^%-*n" then -- "3 T" and "Mean 5.2" look like damaged rows
      local words = cells.line(text, record)
      fault = is_summary(words) and SUMMARY or #shape <= 2 and units.is_field(words) and MESSAGE
    end
    if fault then return leave_out(fault, count) end
    if #shape >= width then return true end
    local positions = spans and cells.align(cells.spans(cells.line(text, record)), spans)
    if positions and #positions == #shape then return positions end
    report:count("had fewer cells than the others, and the last count as missing", place)
    return true
  end

  return filter
end

---Takes off the last rows where a first column of text labels them as sums or means. A label that stands
---higher up too names a series.
---@param columns firn.SheetColumn[]
---@param report firn.ReadReport
function rows.drop_summaries(columns, report)
  local labels, seen, kept = columns[1].cells, {}, {}
  local last = column.kind(labels) == "text" and #labels or 0
  while last > 0 and #labels[last] < 20 and is_summary(tostring(labels[last])) do
    if seen[labels[last]] or #labels - last == MOST_SUMMARIES then return end
    seen[labels[last]], last = true, last - 1
  end
  if last == #labels or 2 * last <= #labels then return end
  for row = 1, last do
    if is_summary(tostring(labels[row])) then return end
    kept[row] = row
  end
  for row = last + 1, #labels do
    report:leave_out(SUMMARY, function() return ("row %d: %s"):format(row, errors.describe(labels[row])) end)
  end
  for _, source in ipairs(columns) do source.cells = column.take(source.cells, kept) end
end

return rows
