-- Makes Excel workbooks: the XML of their parts, and a zip archive of those.
local workbook = {}

local CRC = {}
for byte = 0, 255 do
  local crc = byte
  for _ = 1, 8 do crc = crc >> 1 ~ (crc & 1) * 0xEDB88320 end
  CRC[byte] = crc
end

local function stored(text)
  local crc = 0xFFFFFFFF
  for i = 1, #text do crc = crc >> 8 ~ CRC[(crc ~ text:byte(i)) & 0xFF] end
  return { bytes = text, method = 0, crc = crc ~ 0xFFFFFFFF, size = #text }
end

-- A part from the output of `gzip -n`, which holds the same deflated bytes and checksum.
function workbook.deflated(gzip)
  local crc, size = string.unpack("<I4I4", gzip:sub(-8))
  return { bytes = gzip:sub(11, -9), method = 8, crc = crc, size = size }
end

-- `parts` maps each path to its text, or to { bytes, method, crc, size, flags }.
function workbook.zip(parts)
  local paths, body, directory = {}, "", ""
  for path in pairs(parts) do table.insert(paths, path) end
  table.sort(paths)
  for _, path in ipairs(paths) do
    local part = type(parts[path]) == "string" and stored(parts[path]) or parts[path]
    local common = string.pack("<I2I2I2I4I4I4I4I2I2", 20, part.flags or 0, part.method, 0, part.crc,
      #part.bytes, part.size, #path, 0)
    directory = directory .. "PK\1\2\20\0" .. common .. string.pack("<I2I2I2I4I4", 0, 0, 0, 0, #body) .. path
    body = body .. "PK\3\4" .. common .. path .. part.bytes
  end
  return body .. directory .. "PK\5\6" .. string.pack("<I4I2I2I4I4I2", 0, #paths, #paths, #directory, #body, 0)
end

function workbook.sheet(rows)
  return "<worksheet><sheetData>" .. rows .. "</sheetData></worksheet>"
end

-- Cells are numbers, text, `false` for none, or { xml } for what follows `<c r="A1"`.
local function rows_xml(rows, strings)
  local xml = {}
  for r, row in ipairs(rows) do
    table.insert(xml, ('<row r="%d">'):format(r))
    for c, cell in ipairs(row) do
      if type(cell) == "string" then
        table.insert(strings, "<si><t>" .. cell:gsub("&", "&amp;"):gsub("<", "&lt;") .. "</t></si>")
        cell = { (' t="s"><v>%d</v>'):format(#strings - 1) }
      elseif type(cell) == "number" then
        cell = { ("><v>%s</v>"):format(cell) }
      end
      if cell then table.insert(xml, ('<c r="%s%d"%s</c>'):format(string.char(64 + c), r, cell[1])) end
    end
    table.insert(xml, "</row>")
  end
  return table.concat(xml)
end

local function link(id, kind, target)
  return ('<Relationship Id="%s" Type="relationships/%s" Target="%s"/>'):format(id, kind, target)
end

-- The parts of a workbook. Each sheet is a list of rows, and may have a `name`.
function workbook.parts(sheets)
  local parts, strings, tabs, links = {}, {}, "", link("s", "sharedStrings", "sharedStrings.xml")
  for i, sheet in ipairs(sheets) do
    parts[("xl/worksheets/sheet%d.xml"):format(i)] = workbook.sheet(rows_xml(sheet, strings))
    tabs = tabs .. ('<sheet name="%s" r:id="r%d"/>'):format(sheet.name or "Sheet" .. i, i)
    links = links .. link("r" .. i, "worksheet", ("worksheets/sheet%d.xml"):format(i))
  end
  parts["_rels/.rels"] = "<Relationships>" .. link("w", "officeDocument", "xl/workbook.xml") .. "</Relationships>"
  parts["xl/workbook.xml"] = '<workbook xmlns:r="r"><sheets>' .. tabs .. "</sheets></workbook>"
  parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" .. links .. "</Relationships>"
  parts["xl/sharedStrings.xml"] = "<sst>" .. table.concat(strings) .. "</sst>"
  return parts
end

-- The bytes of a workbook, with some parts replaced, or taken out by `false`.
function workbook.bytes(sheets, changes)
  local parts = workbook.parts(sheets)
  for path, part in pairs(changes or {}) do parts[path] = part or nil end
  return workbook.zip(parts)
end

return workbook
