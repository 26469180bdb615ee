-- What a reader has to say about a file: refusals, and warnings about what it left out or assumed.
local errors = require "firn.errors"

---@class firn.ReadReport
---@field path string
---@field left_out integer rows
---@field entries { text: string, count: integer?, first: string? }[]
---@field hint? string a warning that may explain a refusal
---@field by_text table<string, table>
local Report = {}
Report.__index = Report

---@param path string
---@return firn.ReadReport
function Report.new(path)
  return setmetatable({ path = path, left_out = 0, entries = {}, by_text = {} }, Report)
end

---@param format string as for `string.format`
---@param ... any
function Report:refuse(format, ...)
  local hint = self.hint and ". Also, " .. self.hint or ""
  errors.raise("cannot read '%s': %s%s", self.path, format:format(...), hint)
end

---Adds a warning, unless it was given before.
---@param format string as for `string.format`
---@param ... any
---@return string warning
function Report:warn(format, ...)
  local entry = { text = format:format(...) }
  if not self.by_text[entry.text] then self.entries[#self.entries + 1], self.by_text[entry.text] = entry, entry end
  return entry.text
end

---Counts one more row under a warning, and keeps the place of the first.
---@param text string follows "3 rows"
---@param place fun(): string
function Report:count(text, place)
  local entry = self.by_text[text] or { text = text, count = 0, first = place() }
  if entry.count == 0 then self.entries[#self.entries + 1], self.by_text[text] = entry, entry end
  entry.count = entry.count + 1
end

---@param reason string
---@param place fun(): string
function Report:leave_out(reason, place)
  self.left_out = self.left_out + 1
  self:count("left out: " .. reason, place)
end

---Passes on what was doubtful in a column of numbers, and which of its cells could not be read.
---@param source firn.SheetColumn
function Report:cells_of(source)
  if source.doubt then self:warn("%s", source.doubt) end
  local cells = source.unreadable
  if not cells then return end
  local one = cells.count == 1
  self:warn("%d cell%s of column %s could not be read as a number, and count%s as missing (%s%s: %s)",
    cells.count, one and "" or "s", errors.describe(source.name), one and "s" or "",
    one and "" or "first on ", cells.place, errors.describe(cells.text))
end

---Puts the warnings in a table's meta and, unless `quiet`, on standard error.
---@param meta table
---@param quiet? boolean
function Report:publish(meta, quiet)
  meta.left_out, meta.warnings = self.left_out, {}
  for i, entry in ipairs(self.entries) do
    local form = entry.count == 1 and "%d row %s (%s)" or "%d rows %s (first on %s)"
    meta.warnings[i] = entry.count and form:format(entry.count, entry.text, entry.first) or entry.text
    if not quiet then errors.warn("%s: %s", self.path, meta.warnings[i]) end
  end
end

return Report
