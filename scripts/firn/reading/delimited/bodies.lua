-- Finds the rows of data among a text's first records, and what each of their columns holds.
local delimiter = require "firn.reading.delimited.delimiter"
local sample = require "firn.reading.delimited.sample"

local bodies = {}

---@class firn.Body what is known of the rows
---@field text userdata
---@field dialect firn.Dialect
---@field records firn.Record[]
---@field first integer the index of the first typical row
---@field kinds string for each column: n numbers, t text, - empty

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
function bodies.first_row(body, index)
  for i = index, #body.records do
    local record = body.records[i]
    if #record.classes >= sample.width(body.kinds) and is_row(record, body.kinds) then return i end
  end
end

---Without a header, damaged or short rows just above the first full one are rows too.
---@param body firn.Body
---@return integer first
---@return firn.Record? doubtful a line above it, such as "Run,5", that has a row's shape but may be a title
function bodies.first_without_header(body)
  local first = body.first
  for index = body.first - 1, 1, -1 do
    local record = body.records[index]
    if record.shape then
      local line = sample.line(body.text, record)
      local has_shape = #record.classes == #body.kinds and record.numbers >= record.words
        and not (line:find "^[^%d]*[:=]" or line:find "^%s*[@;]")
      local damaged = has_shape and (not line:find "^%W*%a%a" or line:find "^[%a ]+ %d+%.%d+%s*[,;\t]")
      local short = record.words == 0 and record.shape ~= "i"
      if not (damaged or short) then return first, has_shape and record or nil end
      first = index
    end
  end
  return first
end

---@param text userdata
---@param start firn.Place
---@param options firn.ReadOptions
---@return firn.Body?
function bodies.find(text, start, options)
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
    body.first = bodies.first_row(body, 1)
  end
  return body
end

return bodies
