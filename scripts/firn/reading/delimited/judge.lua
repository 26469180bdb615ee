-- Decides on each record that differs from the rows around it: keep it, realign it, or leave it out.
local alignment = require "firn.reading.delimited.alignment"
local core = require "firn.core"
local errors = require "firn.errors"
local field_labels = require "firn.reading.names.field_labels"
local other_header = require "firn.reading.delimited.other_header"
local sample = require "firn.reading.delimited.sample"
local splitting = require "firn.reading.delimited.splitting"
local summary = require "firn.reading.delimited.summary"

local MOST_REMARKS = 10000

local MESSAGE = "text or a message, not data"
local SHORT = "had fewer cells than the others, and the last count as missing"

---@class firn.Remark a line of text among the rows
---@field rows integer how many stand above it
---@field text string

---@class firn.Judge
---@field text userdata
---@field layout firn.Layout
---@field report firn.ReadReport
---@field names string[]
---@field width integer up to the last column that is not empty
---@field usual_shape string
---@field has_messages boolean whether a column of comments may fill a row alone, as in a PPMS file
---@field spans? firn.Span[]
---@field header_lines table<string, boolean>
---@field reasons table<string, string|false> to leave out a record, by its shape
---@field remarks firn.Remark[]
---@field record { position: integer, after: integer, line: integer } the one being judged
---@field place fun(): string describes it
---@field is_other_header fun(line: string, is_comment: boolean): boolean
---@field other_header? { rows: integer, place: string }
local Judge = {}
Judge.__index = Judge

---@param text userdata
---@param layout firn.Layout
---@param report firn.ReadReport
---@return firn.Judge
function Judge.new(text, layout, report)
  local names, typical = layout.header and layout.header.names or {}, sample.typical(layout.rows)
  local self = setmetatable({
    text = text, layout = layout, report = report, names = names, width = sample.width(layout.kinds),
    usual_shape = typical and typical.shape or "", header_lines = {}, reasons = {}, remarks = {},
    has_messages = (names[2] or ""):lower():find "^comment" and names[1]:lower():find "^time",
    spans = layout.dialect.delimiter == "" and alignment.spans(text, layout), record = layout.doubtful,
    is_other_header = other_header(layout),
  }, Judge)
  ---@return string
  function self.place()
    return ("line %d: %s"):format(self.record.line, errors.describe(sample.line(text, self.record)))
  end
  for _, line in ipairs(layout.header_lines) do self.header_lines[core.trim(line)] = true end
  if layout.doubtful then report:leave_out(MESSAGE, self.place) end
  self.record = {}
  return self
end

---Whether a comma inside a number seems to have split it, as in 1,5,2.3 among rows like 1.4,2.2.
---@param shape string
---@return boolean
function Judge:has_split_number(shape)
  local named = math.max(#self.names, #self.layout.kinds)
  if self.layout.dialect.delimiter ~= "," or #shape:match "^(.*[^e])" <= named then return false end
  for i in shape:gmatch "()i" do
    if shape:find("^[ifpa]", i + 1) and self.usual_shape:find("^[pa]", i) then return true end
  end
  return false
end

---Why a record of this shape is no row, if it is none.
---@param shape string
---@return string?
function Judge:reason_by_shape(shape)
  local classes, kinds = sample.classes(shape), self.layout.kinds
  local numbers, misplaced, beyond = 0, 0, sample.count(classes:sub(#kinds + 1), "w")
  for i in kinds:gmatch "()n" do
    local class = classes:sub(i, i)
    numbers, misplaced = numbers + (class == "n" and 1 or 0), misplaced + (class == "w" and 1 or 0)
  end
  if numbers == 0 and kinds:find "n" and (misplaced > 0 or classes:find "^e*w+e*$")
    or misplaced > 0 and misplaced + beyond > numbers
    or self.has_messages and classes:find "^.w" and 2 * numbers < sample.count(kinds, "n") then
    return MESSAGE
  elseif misplaced > 0 and self.layout.dialect.delimiter ~= "\t" and classes:find("[^e]", #kinds + 1) then
    return "more cells than columns, and text where a number belongs"
  elseif self:has_split_number(shape) then
    return "more cells than columns, as if a number had a comma in it"
  end
end

---Why a record is no row although its shape would do: "3 T" and "Mean 5.2" look like damaged rows.
---@param shape string
---@return string?
function Judge:reason_by_words(shape)
  if not (shape:find "[wW]" and self.layout.kinds:find "^%-*n") then return nil end
  local line = sample.line(self.text, self.record)
  return summary.is_label(line) and "a summary of the others"
    or #shape <= 2 and field_labels.is_label(line) and MESSAGE or nil
end

---A comment that has the cells of a row may be one, with a label such as #2.
---@param line string
---@return string? reason
function Judge:reason_for_comment(line)
  if not (line:find "^[#%%!/]+%w" and self.layout.kinds:find "^t") then return nil end
  local classes = sample.classes(select(2, splitting.cells(line, self.layout.dialect.delimiter)))
  return classes == sample.classes(self.usual_shape) and "it starts as a comment does" or nil
end

---@param reason? string nil for a comment
---@param rows integer
---@return false
function Judge:leave_out(reason, rows)
  local line = sample.line(self.text, self.record)
  if #self.remarks < MOST_REMARKS then self.remarks[#self.remarks + 1] = { rows = rows, text = line } end
  if not line:find "[%w\x80-\xFF]" then return false end
  local repeats = self.header_lines[core.trim(line)]
  if not (repeats or self.other_header) and self.is_other_header(line, not reason) then
    self.other_header = { rows = rows, place = self.place() }
  end
  reason = reason or self:reason_for_comment(line)
  if reason then self.report:leave_out(repeats and "the header again" or reason, self.place) end
  return false
end

---@return integer[]|true
function Judge:keep_short()
  local line = self.spans and sample.line(self.text, self.record)
  local places = line and alignment.places(line, self.layout.dialect, self.spans)
  if not places then self.report:count(SHORT, self.place) end
  return places or true
end

---The survey calls this for each record out of the ordinary.
---@param shape string|false false for a comment
---@param position integer
---@param after integer
---@param line integer
---@param next_line integer
---@param rows integer how many were kept so far
---@return boolean|integer[] verdict whether it is kept, or the column of each of its cells
function Judge:verdict(shape, position, after, line, next_line, rows)
  local record, layout = self.record, self.layout
  record.position, record.after, record.line = position, after, line
  if not shape then return self:leave_out(nil, rows) end
  if layout.is_strict and not shape:find "[ew]" and #shape == #layout.kinds then return true end
  if next_line > line + 1 and sample.line(self.text, record):find "[\r\n][%d.]+[,;\t ]+[%d.-]" then
    self.report:count("had quotes around several lines that look like rows", self.place)
  end
  if not shape:find "[^eE]" and (layout.all_quoted or #shape < #layout.kinds) then return false end
  if self.reasons[shape] == nil then self.reasons[shape] = self:reason_by_shape(shape) or false end
  local reason = self.reasons[shape] or self:reason_by_words(shape)
  if reason then return self:leave_out(reason, rows) end
  return #shape >= self.width or self:keep_short()
end

---Rows below a header with other names would end up in the wrong columns.
---@param rows integer how many were kept in all
function Judge:refuse_second_table(rows)
  if self.other_header and self.other_header.rows < rows then
    self.report:refuse("a second table with other columns starts on %s; save each table in a file of its own",
      self.other_header.place)
  end
end

return Judge
