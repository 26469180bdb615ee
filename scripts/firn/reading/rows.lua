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

---@alias firn.Remark { rows: integer, text: string } a line among the rows, and how many stand above it

---@class firn.RowFilter
---@field remarks firn.Remark[]
---@field second_table? { rows: integer, place: string }
---@field classify function for the first pass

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
  for i = 1, #kinds do
    local class = kinds:find("^n", i) and classes:sub(i, i)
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
    for i = 1, #shape do -- as in 1,5,2.3 among rows like 1.4,2.2
      if shape:find("^i[ifpa]", i) and usual:find("^[pa]", i) then
        return "more cells than columns, as if a number had a comma in it"
      end
    end
  end
end

---Whether a line names the header's columns in another order, or some of them with others.
---@param split firn.Cells
---@param header firn.Header
---@param line string
---@return boolean
local function has_other_names(split, header, line)
  local list, known, shared, differs = cells.of(line, split.dialect.delimiter), {}, false, false
  for _, name in ipairs(header.names) do known[name] = name ~= "" end
  for i, cell in ipairs(list) do
    shared, differs = shared or known[cell], differs or cell ~= "" and cell ~= header.names[i]
  end
  return shared and differs and #list > 1 and (split.dialect.delimiter ~= "" or #list == #header.names)
end

---Whether a line holds names or units, of which one gives its column another unit than the header does.
---@param split firn.Cells
---@param header firn.Header
---@param line string
---@return boolean
local function has_other_units(split, header, line)
  for _, list in ipairs((names.ways(names.uncomment(line), split.dialect.delimiter))) do
    local is_header, differs = #list == #header.names, false
    for i, cell in ipairs(is_header and list or {}) do
      local old = units.identity(header.units[i]) or units.identity(select(2, units.split(header.names[i])))
      local new = units.identity(select(2, units.split(cell)))
      differs = differs or old and new and old ~= new
      is_header = is_header
        and (cell == "" or cell == header.names[i] or units.is_unit(cell) or names.is_familiar(cell, split))
    end
    if is_header and differs then return true end
  end
  return false
end

---@param split firn.Cells
---@param header firn.Header
---@param all_quoted boolean
---@param report firn.ReadReport
---@return firn.RowFilter
function rows.filter(split, header, all_quoted, report)
  local text, kinds, is_label = split.text, split.kinds, split.options.is_label
  local typical, spans = cells.typical(split.records, header.last + 1), cells.column_spans(split)
  local usual, width = typical and typical.shape or "", cells.width(kinds)
  local filter, in_header, faults, aligned, examined = { remarks = {} }, {}, {}, {}, 0
  for i = header.first, header.last do in_header[core.trim(cells.line(text, split.records[i]))] = true end
  local dropped = header.dropped or { position = 1, after = 1, line = 1 }
  local record = { position = dropped.position, after = dropped.after, line = dropped.line }

  ---@return string
  local function place()
    return ("line %d: %s"):format(record.line, errors.describe(cells.line(text, record)))
  end
  if header.dropped then report:leave_out(MESSAGE, place) end

  ---@param reason? string nil for a comment
  ---@param count integer
  ---@return false
  local function leave_out(reason, count)
    local line = cells.line(text, record)
    if #filter.remarks < MOST_REMARKS then table.insert(filter.remarks, { rows = count, text = line }) end
    if not line:find "[%w\x80-\xFF]" or is_label and is_label(line, header.names) then return false end
    local repeats = in_header[core.trim(line)]
    if header.names[1] and not (repeats or filter.second_table or line:find "^%s*%d") then
      examined = examined + (line:find "[KJ]" and 1 or 0)
      filter.second_table = (reason and has_other_names(split, header, line)
        or examined <= MOST_EXAMINED and line:find "[KJ]" and has_other_units(split, header, line))
        and { rows = count, place = place() } or nil
    end
    if not reason and line:find "^[#%%!/]+%w" and kinds:find "^t" -- a row may have a label such as #2
      and cells.classes((select(2, cells.of(line, split.dialect.delimiter)))) == cells.classes(usual) then
      reason = "it starts as a comment does"
    end
    if reason then report:leave_out(repeats and "the header again" or reason, place) end
    return false
  end

  ---@param shape string|false false for a comment
  ---@param position integer
  ---@param after integer
  ---@param line integer
  ---@param next_line integer
  ---@param count integer of the rows so far
  ---@return boolean|integer[] verdict whether the record is kept, or the column of each of its cells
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
    if not fault and shape:find "[wW]" and kinds:find "^%-*n" then -- "3 T" and "Mean 5.2" look like rows
      local words = cells.line(text, record)
      fault = is_summary(words) and SUMMARY or #shape <= 2 and units.is_field(words) and MESSAGE
    end
    if fault then return leave_out(fault, count) end
    if #shape >= width then return true end
    local outline = spans and cells.line(text, record):gsub("%d", "0") or "" -- short rows are much alike
    aligned[outline] = aligned[outline] or spans and cells.align(cells.spans(outline), spans, true) or {}
    if #aligned[outline] == #shape then return aligned[outline] end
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
