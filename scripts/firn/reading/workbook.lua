-- Turns one sheet of an Excel workbook (.xlsx, ECMA-376) into text with tabs, a line for each row.
-- libzip unpacks the parts and Expat parses them. Nothing outside the archive is ever opened.
local core = require "firn.core"
local errors = require "firn.errors"
local lxp = require "lxp"
local progress = require "firn.progress"

local MOST_BYTES = 1 << 30
local MOST_ROWS = 1 << 20 -- as in Excel
local DEEPEST = 100 -- elements
local LONGEST_TAG = 1 << 24 -- Expat would parse it anew with each piece
local SETTING = 1 / 4 -- what a row such as "T range, 2, 300" counts for, without a header
local LONGEST_CELL = 1 << 17 -- bytes, for the 32,767 characters that Excel allows
local TOO_LARGE = "unpacked, it is larger than the limit of 1 GiB"

---@class firn.Workbook
---@field archive userdata
---@field report firn.ReadReport
---@field unpacked integer bytes so far
---@field strings string[] the text that cells share
---@field part string the path of the one being parsed
local Book = {}
Book.__index = Book

---@class firn.Worksheet
---@field name string
---@field part string its path in the archive
---@field lines table<integer, string> by row, without the empty ones
---@field widths table<integer, integer> the last filled column of each
---@field width integer
---@field height integer
---@field numeric integer rows that have a number
---@field table_rows number those with two, where one that looks like a setting counts for little
---@field unsaved integer formulas without a value

---@param problem string
function Book:refuse_part(problem)
  self.report:refuse("it is a damaged workbook: its part %s %s", errors.describe(self.part), problem)
end

---Calls `open` at each element of a part, and `close` at its end with the text of the <v> and <t> since
---the last <c> or <si>. The rest of the part is skipped once `close` has returned true.
---@param part string
---@param open? fun(name: string, attributes: table<string, string>)
---@param close? fun(name: string, text: string): boolean?
---@return boolean exists
function Book:parse(part, open, close)
  local size, is_encrypted = core.archive_find(self.archive, part)
  self.part = part
  if not size then return false end
  if is_encrypted then self.report:refuse "it is an encrypted archive; save it without a password" end
  if self.unpacked + size > MOST_BYTES then self.report:refuse(TOO_LARGE) end
  local path, depth, text, is_done, start = {}, 0, "", false, self.unpacked
  local parser = lxp.new {
    StartDoctypeDecl = function() self:refuse_part "declares a document type or entities" end,
    StartElement = function(_, tag, attributes)
      local name = tag:find(":", 1, true) and tag:match ":(.*)" or tag
      if depth == DEEPEST then self:refuse_part "is nested too deeply" end
      depth, path[depth + 1] = depth + 1, name
      if name == "c" or name == "si" then text = "" end
      if open then open(name, attributes) end
    end,
    CharacterData = function(_, piece) -- <rPh> holds a pronunciation
      if path[depth] == "v" or path[depth] == "t" and path[depth - 1] ~= "rPh" then text = text .. piece end
      if #text > LONGEST_CELL then self:refuse_part "has a cell without end" end
    end,
    EndElement = function()
      is_done, depth = close and close(path[depth], text) or is_done, depth - 1
    end,
  }
  local bar <close> = progress.start "unpacking"
  repeat
    local bytes = core.archive_read(self.archive) or self:refuse_part "cannot be unpacked"
    self.unpacked = self.unpacked + #bytes
    if self.unpacked > MOST_BYTES then self.report:refuse(TOO_LARGE) end
    local is_valid, problem = parser:parse(bytes ~= "" and bytes or nil)
    if not is_valid then self:refuse_part(("is not valid XML (%s)"):format(problem)) end
    local done = self.unpacked - start
    if done - select(3, parser:pos()) > LONGEST_TAG then self:refuse_part "has a tag without end" end
    bar:update(math.min(1, done / (size + 1)))
  until bytes == "" or is_done
  return true
end

---The parts that a part refers to, by the id of each reference and by its type, such as "sharedStrings".
---@param part string "" for the whole package
---@return table<string, { kind: string, part: string }>
function Book:references(part)
  local found, folder, file = {}, part:match "^(.-)([^/]*)$"
  self:parse(folder .. "_rels/" .. file .. ".rels", function(_, link)
    if not (link.Id and link.Type and link.Target) or link.TargetMode == "External" then return end
    local target = (link.Target:match "^/(.*)" or folder .. link.Target):gsub("%f[^/][^/]+/%.%./", "")
    local entry = { kind = link.Type:match "^.*/(.*)" or "", part = target }
    found[link.Id], found[entry.kind] = entry, entry
  end)
  return found
end

---Lists the sheets of cells in the order of their tabs, and reads the text that they share.
---@return firn.Worksheet[] sheets as yet empty
function Book:list_sheets()
  local main = self:references("").officeDocument or { part = "xl/workbook.xml" }
  local links, sheets = self:references(main.part), {}
  local is_workbook = main.part:find "%.xml$" and self:parse(main.part, function(name, attributes)
    for key, id in pairs(name == "sheet" and attributes or {}) do
      if tostring(key):find ":id$" and (not links[id] or links[id].kind == "worksheet") then
        sheets[#sheets + 1] = {
          name = attributes.name or "", part = links[id] and links[id].part or id, lines = {}, widths = {},
          width = 0, height = 0, numeric = 0, table_rows = 0, unsaved = 0,
        }
      end
    end
  end)
  if not (is_workbook and sheets[1]) then
    self.report:refuse "it is a zip archive or a spreadsheet, but no .xlsx workbook; save it as .xlsx or CSV"
  end
  if links.sharedStrings then
    self:parse(links.sharedStrings.part, nil, function(name, text)
      if name == "si" then self.strings[#self.strings + 1] = text end
    end)
  end
  return sheets
end

---A cell as a text file would have it, or nil if it refers to text that is not there.
---@param kind? string its attribute t
---@param value string
---@return string?
function Book:spell(kind, value)
  if value == "" then return value end
  if kind == "b" then return value == "0" and "FALSE" or "TRUE" end
  if kind == "e" then return core.cell_shape(value) == "m" and value or "#N/A" end
  -- With a fourth decimal, the point of 1.234 cannot be taken for a mark between thousands.
  local shape = (kind or "n") == "n" and core.cell_shape(value) or "w"
  if shape ~= "w" then return shape == "a" and value .. "0" or value end
  local text = kind ~= "s" and value or self.strings[(tonumber(value) or -1) + 1]
  if not text then return nil end
  text = text:gsub("_x(%x%x%x%x)_", function(code) return utf8.char(tonumber(code, 16)) end)
  return (text:find '[\t\r\n"]' or text:find "^0%d+$") and '"' .. text:gsub('"', '""') .. '"' or text
end

---Reads a sheet's cells. A formula gives the value that was saved with it.
---@param sheet firn.Worksheet filled in
---@param is_glance boolean whether to stop once it is seen to hold a table
function Book:read_sheet(sheet, is_glance)
  local cells, row, column, numbers, size, kind, has_formula = {}, 0, 0, 0, 0, nil, false
  local words, named = 0, 0 -- in this row, and in the widest that has nothing else
  local exists = self:parse(sheet.part, function(name, attributes)
    if name == "c" then
      local place = attributes.r or "" -- such as "AB12"
      column, kind, has_formula = place == "" and column + 1 or 0, attributes.t, false
      for i = 1, #place:match "^%u?%u?%u?%u?" do column = 26 * column + place:byte(i) - 64 end
    elseif name == "row" then
      cells, row, column, numbers, words = {}, math.tointeger(tonumber(attributes.r or row + 1)) or 0, 0, 0, 0
    end
  end, function(name, value)
    has_formula = has_formula or name == "f"
    if name == "c" then
      local text = self:spell(kind, value)
      if not text or column <= #cells or column > core.MOST_COLUMNS then
        return self:refuse_part(("has a faulty cell in row %d"):format(row))
      end
      if value == "" and has_formula and kind ~= "str" then sheet.unsaved = sheet.unsaved + 1 end
      for i = #cells + 1, text ~= "" and column or 0 do cells[i] = i == column and text or "" end
      local shape = core.cell_shape(text)
      numbers, words = numbers + (shape:find "[emw]" and 0 or 1), words + (shape == "w" and 1 or 0)
      size = size + #text
      if size > MOST_BYTES then self.report:refuse(TOO_LARGE) end
    elseif name == "row" and cells[1] then
      if row < 1 or row > MOST_ROWS or sheet.lines[row] then self:refuse_part "has a row with a faulty number" end
      sheet.lines[row], sheet.widths[row], size = table.concat(cells, "\t"), #cells, size + #cells
      sheet.width, sheet.height = math.max(sheet.width, #cells), math.max(sheet.height, row)
      local weight = numbers < 2 and 0 or words > 0 and named < numbers + words and SETTING or 1
      sheet.numeric, sheet.table_rows = sheet.numeric + math.min(numbers, 1), sheet.table_rows + weight
      named = math.max(named, numbers == 0 and words or 0)
      return is_glance and sheet.table_rows >= 2
    end
  end)
  if not exists then self:refuse_part "is missing" end
end

---The first sheet with a table: two rows of two numbers. Failing that, the one with the most numbers or rows.
---@param sheets firn.Worksheet[]
---@return firn.Worksheet
function Book:first_table(sheets)
  local best, others = sheets[1], {}
  for _, sheet in ipairs(sheets) do
    local is_settled = best.table_rows >= 2
    self:read_sheet(sheet, is_settled)
    local lead = sheet.numeric - best.numeric
    if not is_settled and (sheet.table_rows >= 2 or lead > 0 or lead == 0 and sheet.height > best.height) then
      best = sheet
    end
  end
  for _, sheet in ipairs(sheets) do
    local has_table = sheet.table_rows > SETTING or sheet.numeric > 3
    others[#others + 1] = sheet ~= best and has_table and errors.describe(sheet.name) or nil
  end
  if others[1] then
    self.report.hint = self.report:warn("sheet %s is read, but there is a table in %s too; option 'sheet' chooses",
      errors.describe(best.name), table.concat(others, ", "))
  end
  return best
end

---@param sheets firn.Worksheet[]
---@param wanted string|integer
---@return firn.Worksheet
function Book:named_sheet(sheets, wanted)
  local found, names = sheets[wanted], {}
  for i, sheet in ipairs(sheets) do
    names[i] = errors.describe(sheet.name)
    if not found and sheet.name:lower() == tostring(wanted):lower() then found = sheet end
  end
  found = found or sheets[tonumber(wanted)]
  if not found then
    self.report:refuse("option 'sheet' asks for %s, but its sheets are %s", errors.describe(wanted),
      table.concat(names, ", "))
  end
  self:read_sheet(found, false)
  return found
end

---Replaces a workbook's bytes by the text of one sheet.
---@param text firn.Text
---@param wanted? string|integer
---@param report firn.ReadReport
---@return firn.Worksheet
return function(text, wanted, report)
  local archive <close>, reason = core.archive_open(text)
  if not archive then report:refuse("%s", reason) end
  local book = setmetatable({ archive = archive, report = report, unpacked = 0, strings = {} }, Book)
  local sheets = book:list_sheets()
  local sheet = wanted and book:named_sheet(sheets, wanted) or book:first_table(sheets)
  if sheet.height == 0 then report:refuse("its sheet %s is empty", errors.describe(sheet.name)) end
  if sheet.width * sheet.height > MOST_BYTES then report:refuse(TOO_LARGE) end
  for row = 1, sheet.height do
    local line = sheet.lines[row] and sheet.lines[row] .. ("\t"):rep(sheet.width - sheet.widths[row]) or ""
    if not core.text_append(text, line .. "\n") then report:refuse "not enough memory" end
  end
  if sheet.unsaved > 0 then
    report.hint = report:warn("no value was saved with %d of its formulas; open it in a spreadsheet and save it again",
      sheet.unsaved)
  end
  sheet.lines, sheet.widths = {}, {}
  return sheet
end
