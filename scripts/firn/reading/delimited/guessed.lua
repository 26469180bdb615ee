-- Guesses how a text is laid out: what stands above the rows, and where they start.
local bodies = require "firn.reading.delimited.bodies"
local core = require "firn.core"
local guard = require "firn.formats.guard"
local header = require "firn.reading.delimited.header"
local layouts = require "firn.reading.delimited.layouts"
local sample = require "firn.reading.delimited.sample"
local splitting = require "firn.reading.delimited.splitting"

local LINES = { delimiter = "\n", comments = false }
local MOST_SETTINGS = 20 -- rows of numbers that may stand above the real header

---Settings may look like rows, and stand above the real header.
---@param body firn.Body
---@return firn.Header?
local function find_header(body)
  local found = header.find(body)
  if found and found.is_familiar and not found.is_comment then return found end
  local are_settings = body.records[body.first].classes:find "^w"
  for index = body.first + 1, math.min(body.first + MOST_SETTINGS, #body.records) do
    local first = body.records[index].numbers == 0 and header.is_familiar(body, index)
      and bodies.first_row(body, index)
    if first and (are_settings or #body.records - first >= index - body.first) then
      body.first = first
      return header.find(body)
    end
    are_settings = are_settings and not body.records[index].classes:find "^e*n"
  end
  return found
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

---A table of text alone starts with its names, at the first record over half as wide as the widest.
---@param body firn.Body
---@return firn.Header
local function text_header(body)
  local width
  for _, record in ipairs(body.records) do width = math.max(width or 0, #record.classes) end
  for index, record in ipairs(body.records) do
    if 2 * #record.classes > width then
      local line = sample.line(body.text, record)
      local found = layouts.plain_header(splitting.cells(line, body.dialect.delimiter))
      body.kinds, body.first, found.first, found.last = ("t"):rep(#record.classes), index, index, index
      return found
    end
  end
end

---@param body firn.Body
---@param wanted? integer|false the option `header`
---@return firn.Header?
local function choose_header(body, wanted)
  if wanted then
    local line = sample.line(body.text, body.records[1])
    local found = body.first and body.first > 1 and header.find(body)
    if found and found.first == 1 then return found end
    found = layouts.plain_header(splitting.cells(splitting.uncomment(line), body.dialect.delimiter))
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
  local place, lines = sample.TOP, {}
  while place.position <= #text and place.line < (wanted or 5000) do
    local _, after, count = core.record_shape(text, place.position, LINES)
    lines[#lines + 1] = sample.line(text, { position = place.position, after = after })
    place = { position = after, line = place.line + count }
    if not wanted and lines[#lines]:find '^[ "]*%[[Dd][Aa][Tt][Aa]%][ \t",;]*$' then return place, lines end
  end
  if wanted then return place, lines end
  return sample.TOP, {}
end

---@param text userdata
---@param options firn.ReadOptions
---@return firn.Layout? layout nil if there is no table
local function guessed_layout(text, options)
  local start, preamble = skip_preamble(text, options.header)
  local body = bodies.find(text, start, options)
  local records = body.records
  local found = records[1] and choose_header(body, options.header)
  if not body.kinds then return nil end
  local first, doubtful = found and found.last + 1, nil
  if not found or found.is_comment then
    first, doubtful = bodies.first_without_header(body)
    first = math.max(first, found and found.last + 1 or 1)
  end
  local top = found and found.first or first
  for i, name in ipairs(found and found.names or {}) do
    found.names[i] = guard.remove(name:match "^'(.*)'$" or name)
  end
  sample.lines(text, records, 1, top - 1, preamble)
  return layouts.starting_at(text, records, first, {
    dialect = body.dialect, kinds = body.kinds, header = found, preamble = preamble, doubtful = doubtful,
    header_lines = sample.lines(text, records, top, first - 1),
    all_quoted = #body.kinds > 1 and is_all_quoted(records, top),
  })
end

return guessed_layout
