-- Opens a file as UTF-8 text, whatever its encoding.
local core = require "firn.core"

local SAMPLE_BYTES = 4096

local BYTE_ORDER_MARKS = {
  { "\xFF\xFE\0\0", "UTF-32LE" }, { "\0\0\xFE\xFF", "UTF-32BE" },
  { "\xFF\xFE", "UTF-16LE" }, { "\xFE\xFF", "UTF-16BE" },
}

local NOT_TEXT = {
  { "^PK\3\4", "a spreadsheet or a zip archive; save or unpack it as CSV" },
  { "^\xD0\xCF\x11\xE0", "an Excel workbook; save it as CSV" },
  { "^CPY[AU]A? %d", "an Origin project; export the worksheet as text" },
  { "^\x1F\x8B", "compressed with gzip; unpack it first" },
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

---Windows-1252 is Latin-1 with more characters in place of control codes. A few stray bytes do not
---make a file of UTF-8 one of them.
---@param text userdata
---@return string? encoding nil where nothing is to be converted
local function narrow_encoding(text)
  local characters, strays = core.text_census(text)
  if strays == 0 then return nil end
  return characters > strays and "UTF-8" or "WINDOWS-1252"
end

---@param text userdata
local function crop(text)
  core.text_crop(text, core.text_slice(text, 1, 4) == "\u{FEFF}" and 3 or 0)
end

---Turns a loaded text into UTF-8, or refuses it.
---@param text userdata
---@param encoding? string as iconv names it
---@param report firn.ReadReport
local function decode(text, encoding, report)
  local start = core.text_slice(text, 1, SAMPLE_BYTES)
  for _, kind in ipairs(NOT_TEXT) do
    if start:find(kind[1]) then report:refuse("it is %s", kind[2]) end
  end
  encoding = encoding or wide_encoding(start)
  if not encoding then
    crop(text)
    encoding = narrow_encoding(text)
  end
  if encoding then
    local unit = encoding:find "^[Uu].*32" and 4 or encoding:find "^[Uu].*16" and 2 or 1
    local decoded, reason = core.text_decode(text, encoding, unit)
    if not decoded then report:refuse("%s", reason) end
    crop(text)
  end
  if core.text_slice(text, 1, SAMPLE_BYTES):find("\0", 1, true) then report:refuse "it is binary, not text" end
end

---@param path string
---@param report firn.ReadReport
---@return userdata text to be closed
local function load(path, report)
  local text, reason = core.text_load(path)
  return text or report:refuse("%s", reason)
end

return { load = load, decode = decode }
