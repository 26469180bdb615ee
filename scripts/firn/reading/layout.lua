-- Works out how a text is laid out: its delimiter, what stands above the rows, and where they start.
local core = require "firn.core"
local dat = require "firn.formats.dat"
local delimiter = require "firn.reading.delimiter"
local guard = require "firn.formats.guard"
local header = require "firn.reading.header"
local sample = require "firn.reading.sample"
local splitting = require "firn.reading.splitting"

local TOP = { position = 1, line = 1 }
local LINES = { delimiter = "\n", comments = false }
local MOST_SETTINGS = 20 -- rows of numbers that may stand above the real header

---@class firn.Layout
---@field dialect firn.Dialect
---@field start firn.Place of the rows
---@field rows firn.Record[] the first of them
---@field kinds string for each column: n numbers, t text, - empty
---@field header? firn.Header
---@field header_lines string[]
---@field preamble string[] the other lines above the rows
---@field all_quoted boolean whether quotes stand on everything, and so mark nothing
---@field unescape fun(cell: string): string
---@field is_strict? boolean whether the rows are as firn writes them

---@param names string[]
---@return firn.Header
local function plain_header(names)
  return { names = names, units = {}, captions = {}, is_comment = false }
end

---@param text userdata
---@param records firn.Record[]
---@param first integer
---@param last integer
---@param lines? string[] to add to
---@return string[]
local function lines_of(text, records, first, last, lines)
  lines = lines or {}
  for index = first, last do lines[#lines + 1] = sample.line(text, records[index]) end
  return lines
end

---@param text userdata
---@param records firn.Record[]
---@param index integer
---@param layout table
---@return firn.Layout
local function starting_at(text, records, index, layout)
  layout.start = records[index] or { position = records[index - 1].after, line = records[index - 1].line + 1 }
  layout.rows = table.move(records, index, #records, 1, {})
  layout.unescape = layout.unescape or guard.remove
  layout.header_lines = layout.header_lines or { sample.line(text, records[1]) }
  layout.preamble = layout.preamble or {}
  return layout
end

---@param line string
---@param mark string
---@param unescape fun(cell: string): string
---@return string[]
local function quoted_names(line, mark, unescape)
  local names, shape = splitting.cells(line, mark)
  for i, name in ipairs(names) do names[i] = shape:find("^%u", i) and unescape(name) or name end
  return names
end

---@param shape string
---@return string
local function strict_kinds(shape)
  return (shape:gsub("%l", "n"):gsub("%u", "t"))
end

---A header and rows in which each column is all bare numbers or all quoted needs no guessing.
---@param text userdata
---@param mark string
---@return firn.Layout?
local function strict_layout(text, mark)
  local dialect = { delimiter = mark, comments = true }
  local records = sample.take(text, TOP, dialect)
  local top, kinds = records[1] and records[1].shape, nil
  if not top or top:find "[^w%u]" or top:find "E" then return nil end
  local has_bare, has_quoted_number = top:find "w", top:find "[IFPA]"
  for index = 2, #records do
    local shape = records[index].shape
    if not shape or #shape ~= #top or shape:find "[ewcb]" then return nil end
    kinds = kinds or strict_kinds(shape)
    if strict_kinds(shape) ~= kinds then return nil end
    has_bare, has_quoted_number = has_bare or shape:find "%l", has_quoted_number or shape:find "[IFPA]"
  end
  if has_quoted_number and not has_bare and #top > 1 then return nil end
  local names = quoted_names(sample.line(text, records[1]), mark, guard.remove)
  for i, name in ipairs(names) do
    if top:find("^w", i) and (name:find "[,;|\t]" or #top == 1 and name:find " ") then return nil end
  end
  return starting_at(text, records, 2, {
    dialect = dialect, kinds = kinds or ("n"):rep(#top), header = plain_header(names), is_strict = true,
  })
end

---A .dat file that firn wrote: the last of its opening comments has the names.
---@param text userdata
---@return firn.Layout?
local function dat_layout(text)
  if not core.text_slice(text, 1, 40):find(dat.SIGNATURE) then return nil end
  local dialect = { delimiter = "", comments = true }
  local records, last = sample.take(text, TOP, dialect), 1
  while records[last + 1] and not records[last + 1].shape do last = last + 1 end
  local line = sample.line(text, records[last])
  local names = quoted_names(line:sub(2), "", dat.unescape)
  local kinds = records[last + 1] and strict_kinds(records[last + 1].shape) or ("n"):rep(#names)
  if last == 1 or #kinds ~= #names then return nil end
  return starting_at(text, records, last + 1, {
    dialect = dialect, kinds = kinds, header = plain_header(names), header_lines = { line },
    preamble = lines_of(text, records, 1, last - 1), unescape = dat.unescape, is_strict = true, has_meta = true,
  })
end

---What most rows hold in each column.
---@param records firn.Record[]
---@param typical firn.Record
---@return string
local function column_kinds(records, typical)
  local rows, order, kinds = {}, {}, {}
  for _, record in ipairs(records) do
    if record.position >= typical.position and record.numbers > 0 and record.words <= typical.words + 1 then
      if not rows[record.classes] then order[#order + 1] = record.classes end
      rows[record.classes] = (rows[record.classes] or 0) + 1
    end
  end
  for i = 1, #typical.classes do
    local counts = { n = 0, w = 0, m = 0, e = 0, [""] = 0 }
    for _, classes in ipairs(order) do
      local class = classes:sub(i, i)
      counts[class] = counts[class] + rows[classes]
    end
    local usual = typical.classes:sub(i, i)
    kinds[i] = usual == "w" and "t" or usual == "n" and "n" or counts.w > counts.n and "t"
      or counts.n + counts.m > 0 and "n" or "-"
  end
  return table.concat(kinds)
end

---Whether a record has numbers where the rows do, and no words there.
---@param record firn.Record
---@param kinds string
---@return boolean
local function is_row(record, kinds)
  local found = false
  for i in kinds:gmatch "()n" do
    local class = record.classes:sub(i, i)
    if class == "w" then return false end
    found = found or class == "n"
  end
  return found
end

---The first full row, from `index` on.
---@param body firn.Body
---@param index integer
---@return integer?
local function first_row(body, index)
  for i = index, #body.records do
    if #body.records[i].classes >= #body.kinds:match "^(.*[^-])" and is_row(body.records[i], body.kinds) then
      return i
    end
  end
end

---Settings may look like rows, and stand above the real header.
---@param body firn.Body
---@return firn.Header?
local function find_header(body)
  local found = header.find(body)
  if found and found.is_familiar and not found.is_comment then return found end
  for index = body.first + 1, math.min(body.first + MOST_SETTINGS, #body.records) do
    local first = body.records[index].numbers == 0 and header.is_familiar(body, index) and first_row(body, index)
    if first and #body.records - first >= index - body.first then
      body.first = first
      return header.find(body)
    end
  end
  return found
end

---Without a header, damaged or short rows just above the first full one are rows too.
---@param body firn.Body
---@return integer
local function first_without_header(body)
  local first = body.first
  for index = body.first - 1, 1, -1 do
    local record = body.records[index]
    if record.shape then
      local damaged = #record.classes == #body.kinds and record.numbers >= record.words
        and not sample.line(body.text, record):find "^%W*%a%a"
      local short = record.words == 0 and record.shape ~= "i"
      if not (damaged or short) then break end
      first = index
    end
  end
  return first
end

---@param records firn.Record[]
---@param first integer
---@return boolean
local function is_all_quoted(records, first)
  for index = first, #records do
    if records[index].shape and records[index].shape:find "[mwifpa]" then return false end
  end
  return true
end

---A table of text alone starts with its names, at the first record as wide as the last.
---@param body firn.Body
---@return firn.Header
local function text_header(body)
  local width
  for _, record in ipairs(body.records) do width = math.max(width or 0, #record.classes) end
  for index, record in ipairs(body.records) do
    if 2 * #record.classes > width then
      local found = plain_header(splitting.cells(sample.line(body.text, record), body.dialect.delimiter))
      body.kinds, body.first, found.first, found.last = ("t"):rep(#record.classes), index, index, index
      return found
    end
  end
end

---@param text userdata
---@param start firn.Place
---@param options firn.ReadOptions
---@return firn.Body?
local function find_body(text, start, options)
  local dialect, records = delimiter.find(text, start, true, options.delimiter)
  local typical = sample.typical(records)
  if not typical then -- each row may start with a name such as #1
    local bare, all = delimiter.find(text, start, false, options.delimiter)
    local row = sample.typical(all)
    if row and #row.classes > 1 and row == all[2] and sample.line(text, row):find "^#%w" then
      dialect, records, typical = bare, all, row
    end
  end
  local body = { text = text, dialect = dialect, records = records }
  if typical then
    body.kinds = column_kinds(records, typical)
    body.first = first_row(body, 1)
  end
  return body
end

---@param body firn.Body
---@param wanted? integer|false the option `header`
---@return firn.Header?
local function choose_header(body, wanted)
  if wanted then
    local line = sample.line(body.text, body.records[1])
    local found = body.first and body.first > 1 and header.find(body)
    if found and found.first == 1 then return found end
    found = plain_header(splitting.cells(splitting.uncomment(line), body.dialect.delimiter))
    body.kinds, found.first, found.last = body.kinds or ("t"):rep(#found.names), 1, 1
    return found
  elseif not body.kinds then
    local found = text_header(body)
    return wanted == nil and found or nil
  end
  return wanted == nil and find_header(body) or nil
end

---Where the table may start: at the line that the user names, or after an instrument's [Data].
---@param text userdata
---@param wanted? integer|false
---@return firn.Place
---@return string[] preamble
local function skip_preamble(text, wanted)
  local place, lines = TOP, {}
  while place.position <= #text and place.line < (wanted or 5000) do
    local _, after, count = core.record_shape(text, place.position, LINES)
    lines[#lines + 1] = sample.line(text, { position = place.position, after = after })
    place = { position = after, line = place.line + count }
    if not wanted and lines[#lines]:find '^[ "]*%[[Dd][Aa][Tt][Aa]%][ \t",;]*$' then return place, lines end
  end
  if wanted then return place, lines end
  return TOP, {}
end

---@param text userdata
---@param options firn.ReadOptions
---@return firn.Layout? layout nil if there is no table
local function guessed_layout(text, options)
  local start, preamble = skip_preamble(text, options.header)
  local body = find_body(text, start, options)
  local records = body.records
  local found = records[1] and choose_header(body, options.header)
  if not body.kinds then return nil end
  local first = found and found.last + 1 or first_without_header(body)
  local top = found and found.first or first
  if found and found.is_comment then first = math.max(first, first_without_header(body)) end
  for i, name in ipairs(found and found.names or {}) do found.names[i] = guard.remove(name:match "^'(.*)'$" or name) end
  lines_of(text, records, 1, top - 1, preamble)
  return starting_at(text, records, first, {
    dialect = body.dialect, kinds = body.kinds, header = found, preamble = preamble,
    header_lines = lines_of(text, records, top, first - 1),
    all_quoted = #body.kinds > 1 and is_all_quoted(records, top),
  })
end

---@param text userdata
---@param options firn.ReadOptions
---@return firn.Layout? layout nil if there is no table
local function find(text, options)
  local unguided = options.delimiter == nil and options.header == nil
  return unguided and (dat_layout(text) or strict_layout(text, ",") or strict_layout(text, "\t"))
    or guessed_layout(text, options)
end

return { find = find }
