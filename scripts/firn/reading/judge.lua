-- Decides on each record that differs from the rows around it: keep it, realign it, or leave it out.
local core = require "firn.core"
local errors = require "firn.errors"
local sample = require "firn.reading.sample"
local splitting = require "firn.reading.splitting"

local MOST_REMARKS = 10000
local ROWS_FOR_ALIGNMENT = 50

local MESSAGE = "text or a message, not data"
local SHORT = "had fewer cells than the others, and the last count as missing"

---@class firn.Remark a line of text among the rows
---@field rows integer how many stand above it
---@field text string

---The span of bytes that each column takes in the first full rows; nil if columns overlap.
---@param text userdata
---@param layout firn.Layout
---@return { from: integer, to: integer }[]?
local function column_spans(text, layout)
  local spans, seen = {}, 0
  for _, record in ipairs(layout.rows) do
    if #record.classes == #layout.kinds and record.numbers > 0 and seen < ROWS_FOR_ALIGNMENT then
      local cells, _, starts = core.record_cells(sample.line(text, record), layout.dialect)
      for i, cell in ipairs(cells) do
        local span = spans[i] or { from = math.huge, to = 0 }
        spans[i] = { from = math.min(span.from, starts[i]), to = math.max(span.to, starts[i] + #cell) }
      end
      seen = seen + 1
    end
  end
  for i = 2, #spans do
    if spans[i].from <= spans[i - 1].to then return nil end
  end
  return spans
end

---The column under which each cell of a short line stands; nil if that is not clear.
---@param line string
---@param dialect firn.Dialect
---@param spans { from: integer, to: integer }[]
---@return integer[]?
local function places_by_alignment(line, dialect, spans)
  local cells, _, starts = core.record_cells(line, dialect)
  local places, column = {}, 1
  for i, cell in ipairs(cells) do
    while spans[column] and spans[column].to <= starts[i] do column = column + 1 end
    local from_next = spans[column + 1] and spans[column + 1].from or math.huge
    local to = starts[i] + #cell
    if not spans[column] or to <= spans[column].from or to > from_next then return nil end
    places[i], column = column, column + 1
  end
  return places
end

---Whether a comma inside a number seems to have split it, as in 1,5,2.3 among rows like 1.4,2.2.
---@param shape string
---@param layout firn.Layout
---@return boolean
local function has_split_number(shape, layout)
  if layout.dialect.delimiter ~= "," or #shape:match "^(.*[^e])" <= layout.named_width then return false end
  for i in shape:gmatch "()i" do
    if shape:find("^[ifpa]", i + 1) and i <= #layout.kinds and layout.usual_shape:find("^[pa]", i) then
      return true
    end
  end
  return false
end

---Why a record of this shape is no row, if it is none.
---@param shape string
---@param layout firn.Layout
---@return string?
local function reason_to_leave_out(shape, layout)
  local classes, kinds = sample.classes(shape), layout.kinds
  local numbers, misplaced, beyond = 0, 0, sample.count(classes:sub(#kinds + 1), "w")
  for i in kinds:gmatch "()n" do
    local class = classes:sub(i, i)
    numbers, misplaced = numbers + (class == "n" and 1 or 0), misplaced + (class == "w" and 1 or 0)
  end
  local is_short = #classes < #kinds
  if numbers == 0 and kinds:find "n" and (misplaced > 0 or is_short and classes:find "^w+e*$") then
    return MESSAGE
  elseif misplaced > 0 and misplaced + beyond > numbers then
    return MESSAGE
  elseif layout.has_messages and classes:find "^.w" and 2 * numbers < sample.count(kinds, "n") then
    return MESSAGE
  elseif misplaced > 0 and #classes > #kinds and layout.dialect.delimiter ~= "\t" and classes:find("[^e]", #kinds + 1) then
    return "more cells than columns, and text where a number belongs"
  elseif has_split_number(shape, layout) then
    return "more cells than columns, as if a number had a comma in it"
  end
end

---Whether a line names the header's columns in another order, or some of them with others.
---@param line string
---@param layout firn.Layout
---@return boolean
local function is_other_header(line, layout)
  local names, cells = layout.header and layout.header.names or {}, splitting.cells(line, layout.dialect.delimiter)
  local known, shared, differs = {}, false, false
  for _, name in ipairs(names) do known[name] = name ~= "" end
  for i, cell in ipairs(cells) do
    shared, differs = shared or known[cell], differs or cell ~= "" and cell ~= names[i]
  end
  return shared and differs and #cells > 1 and (layout.dialect.delimiter ~= "" or #cells == #names)
end

---@param layout firn.Layout
local function add_expectations(layout)
  local names, typical = layout.header and layout.header.names or {}, sample.typical(layout.rows)
  layout.named_width = math.max(#names, #layout.kinds)
  layout.usual_shape = typical and typical.shape or ""
  layout.has_messages = (names[2] or ""):find "^Comment" and names[1]:find "^Time" -- as a PPMS has
end

---Makes the judge for a survey of the rows. It collects the lines of text among them in `remarks`.
---@param text userdata
---@param layout firn.Layout
---@param report firn.ReadReport
---@param remarks firn.Remark[]
---@return function
local function new_judge(text, layout, report, remarks)
  add_expectations(layout)
  local record, reasons, header_lines, other_header = {}, {}, {}, nil
  for _, line in ipairs(layout.header_lines) do header_lines[core.trim(line)] = true end
  local spans = layout.dialect.delimiter == "" and column_spans(text, layout)

  ---@return string
  local function place() return ("line %d: %s"):format(record.line, errors.describe(sample.line(text, record))) end

  ---@param reason string|false false for a comment
  ---@param rows integer
  ---@return false
  local function leave_out(reason, rows)
    local line = sample.line(text, record)
    if #remarks < MOST_REMARKS then remarks[#remarks + 1] = { rows = rows, text = line } end
    if not reason or not line:find "[%w\x80-\xFF]" then return false end
    local repeats = header_lines[core.trim(line)]
    if not repeats and not line:find "^%s*%d" and is_other_header(line, layout) then
      other_header = other_header or { rows = rows, place = place() }
    end
    report:leave_out(repeats and "the header again" or reason, place)
    return false
  end

  ---@return integer[]|true
  local function keep_short()
    local places = spans and places_by_alignment(sample.line(text, record), layout.dialect, spans)
    if not places then report:count(SHORT, place) end
    return places or true
  end

  return function(shape, position, after, line, next_line, rows)
    if not position then return other_header end
    record.position, record.after, record.line = position, after, line
    if not shape then return leave_out(false, rows) end
    if next_line > line + 1 and sample.line(text, record):find "[\r\n][%d.]+[,;\t ]+[%d.-]" then
      report:count("had quotes around several lines that look like rows", place)
    end
    if layout.is_strict and not shape:find "[ew]" and #shape == #layout.kinds then return true end
    if not shape:find "[^eE]" and (layout.all_quoted or #shape < #layout.kinds) then return false end
    if reasons[shape] == nil then reasons[shape] = reason_to_leave_out(shape, layout) or false end
    if reasons[shape] or not shape:find "[^m]" and sample.line(text, record):find "^[-| \t]*%-%-%-[-| \t]*$" and rows == 0 then
      return leave_out(reasons[shape] or MESSAGE, rows)
    end
    return #shape >= #layout.kinds:match "^(.*[^-])" or keep_short()
  end
end

return { new = new_judge }
