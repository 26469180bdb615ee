-- Bytes to text: opens a file as UTF-8, whatever its encoding. A workbook gives the text of one sheet.
local core = require "firn.core"

---@class firn.Text a file's contents, held outside Lua's heap until it is closed
---@operator len: integer

local SAMPLE_BYTES = 1 << 16

local BYTE_ORDER_MARKS = {
  { "\xFF\xFE\0\0", "UTF-32LE" }, { "\0\0\xFE\xFF", "UTF-32BE" },
  { "\xFF\xFE", "UTF-16LE" }, { "\xFE\xFF", "UTF-16BE" },
}

local WIDE_CODE_UNITS = { UTF16 = 2, UCS2 = 2, UTF32 = 4, UCS4 = 4 } -- in bytes

-- A code page that is not Western shows in how it spells the word for temperature.
local CODE_PAGES = {
  { "\xCE\xC2\xB6\xC8", "GB18030" }, { "\xB7\xC5\xAB\xD7", "BIG5" }, { "\x89\xB7\x93\x78", "CP932" },
  { "\xBF\xC2\xB5\xB5", "CP949" }, { "\xE5\xEC\xEF\xE5\xF0\xE0\xF2\xF3\xF0", "WINDOWS-1251" },
}

local NOT_TEXT = {
  { "^\xD0\xCF\x11\xE0", "an old (.xls) or encrypted workbook; save it as .xlsx without a password" },
  { "^CPY[AU]A? %d", "an Origin project; export the worksheet as text" },
  { "^\x1F\x8B", "compressed with gzip; unpack it first" },
  { "^\x89HDF", "an HDF5 file; export the table as text" },
  { "^\x93NUMPY", "a NumPy array; save it with numpy.savetxt" },
  { "^MATLAB %d%.%d MAT", "a MATLAB file; save the table with writetable" },
  { "^%%PDF%-", "a PDF file" },
  { "^{\\rtf", "rich text; save it as plain text" },
  { "^%s*<[?!]%a", "XML or a web page, not a table in text" },
  { "^%s*<html", "a web page, not a table in text" },
  { "^version https://git%-lfs", "a Git LFS pointer; fetch the file with 'git lfs pull'" },
}

---Without a mark, UTF-16 shows in the zero bytes of digits and line ends.
---@param start string
---@return string?
local function wide_encoding(start)
  for _, mark in ipairs(BYTE_ORDER_MARKS) do
    if start:sub(1, #mark[1]) == mark[1] then return mark[2] end
  end
  local zeros = { [0] = 0, 0 }
  for position in start:gmatch "()\0" do zeros[position % 2] = zeros[position % 2] + 1 end
  if zeros[0] > #start / 4 and zeros[1] < #start / 16 then return "UTF-16LE" end
  if zeros[1] > #start / 4 and zeros[0] < #start / 16 then return "UTF-16BE" end
end

---Windows-1252 is Latin-1 with more characters in place of control codes. A file that was edited on two
---systems may hold both it and UTF-8.
---@param text firn.Text
---@param start string
---@param report firn.ReadReport
---@return string? encoding nil where nothing is to be converted
---@return string? fallback for the bytes that it does not explain
local function narrow_encoding(text, start, report)
  local characters, strays = core.text_count_utf8(text)
  if strays == 0 then return nil end
  for _, page in ipairs(CODE_PAGES) do
    if start:find(page[1], 1, true) then return page[2] end
  end
  for run in start:gmatch "[\x80-\xFF][\x80-\xFF][\x80-\xFF][\x80-\xFF]+" do
    if not utf8.len(run) and not report.hint then
      report.hint = report:warn("it is not UTF-8, and does not look like Windows-1252, as which it was read; "
        .. "option 'encoding' names another, such as GBK or WINDOWS-1251")
    end
  end
  if characters == 0 then return "WINDOWS-1252" end
  return "UTF-8", "WINDOWS-1252"
end

---Turns a loaded text into UTF-8, or a workbook into the text of one sheet, or refuses it.
---@param text firn.Text
---@param options firn.ReadOptions
---@param report firn.ReadReport
---@return firn.Worksheet? worksheet if the file is a workbook
return function(text, options, report)
  local start = core.text_slice(text, 1, SAMPLE_BYTES)
  if start:find "^PK\3\4" then return require "firn.reading.workbook"(text, options.sheet, report) end
  for _, kind in ipairs(NOT_TEXT) do
    if start:find(kind[1]) then report:refuse("it is %s", kind[2]) end
  end
  local function drop_mark() core.text_crop(text, core.text_slice(text, 1, 4) == "\u{FEFF}" and 3 or 0) end
  local encoding, fallback = options.encoding or wide_encoding(start), nil
  if not encoding then
    drop_mark()
    encoding, fallback = narrow_encoding(text, start, report)
  end
  if encoding then
    local code_unit = WIDE_CODE_UNITS[encoding:upper():gsub("[-_]", ""):match "^%u+%d+"] or 1
    local lost, reason = core.text_decode(text, encoding, code_unit, fallback)
    if not lost then report:refuse("%s", reason) end
    if lost > 0 and not report.hint then
      report.hint = report:warn("%d of its characters could not be read as %s, and became \u{FFFD}; option 'encoding' "
        .. "names another", lost, encoding)
    end
    drop_mark()
  end
  start = core.text_slice(text, 1, SAMPLE_BYTES) -- zero bytes alone may be the padding of a cell
  local zeros, controls = select(2, start:gsub("\0", "")), select(2, start:gsub("[\1-\8\14-\26]", ""))
  if zeros > #start / 2 or zeros > 0 and controls > #start / 50 then report:refuse "it is binary, not text" end
  if options.sheet then report:refuse "option 'sheet' is for workbooks, and this is a text file" end
end
