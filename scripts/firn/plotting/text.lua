-- The words in a picture: what they say and how much room they take.
local text = {}

local LONGEST = 500 -- characters; gnuplot's buffers for a label are finite

---Makes text that every terminal can show: UTF-8, with no control character but the newline.
---@param words string in UTF-8, or else read as Latin-1
---@return string
function text.clean(words)
  if not utf8.len(words) then
    words = words:gsub("[\128-\255]", function(byte) return utf8.char(byte:byte()) end)
  end
  local cut = utf8.offset(words, LONGEST + 1)
  if cut and cut <= #words then words = words:sub(1, cut - 1) .. "…" end
  words = words:gsub("\r\n?", "\n"):gsub("[\0-\9\11-\31\127]", " "):gsub("\194[\128-\159]", " ")
  return (words:gsub("\239\191[\190\191]", "\u{FFFD}")) -- XML has no U+FFFE or U+FFFF
end

---@param words? string
---@return integer
function text.lines(words)
  if not words or words == "" then return 0 end
  return select(2, text.clean(words):gsub("\n", "")) + 1
end

---An estimate of the longest line's width in points.
---@param words string
---@param size number of the type
---@return number
function text.width(words, size)
  local widest = 0
  for line in text.clean(words):gmatch "[^\n]+" do
    local narrow = select(2, line:gsub("[ .,:;()/'ijlftr]", ""))
    local wide = select(2, line:gsub("[A-Zmw]", ""))
    local unseen = select(2, line:gsub("[{}]", ""))
    widest = math.max(widest, 0.56 * (utf8.len(line) - unseen) - 0.27 * narrow + 0.15 * wide)
  end
  return widest * size
end

---A number for people to read.
---@param value number
---@param format? string
---@return string
function text.number(value, format)
  if value ~= value then return "NaN" end
  return ((format or "%.6g"):format(value + 0.0):gsub("[^%w+-]+", "."):gsub("^%-", "−"))
end

local MEASURED_UNITS = { T = "K", B = "T" }

---The label for a column: its observable's, or its name with the unit of a measurement.
---@param data firn.Table
---@param name string
---@return string
function text.column_label(data, name)
  local labels, unit = data.meta.labels, data.meta.unit
  local label = type(labels) == "table" and rawget(labels, name)
  if type(label) == "string" then return label end
  if type(unit) ~= "string" or unit == "" then return name end
  unit = name == "C" and unit or MEASURED_UNITS[name]
  return unit and ("%s (%s)"):format(name, unit) or name
end

---Names a group in a legend, such as "x = 0.3". Text stands for itself.
---@param data firn.Table
---@param names string[] the columns grouped by
---@param values any[]
---@param format? string for the numbers
---@return string
function text.group(data, names, values, format)
  local parts = {}
  for i, value in ipairs(values) do
    parts[i] = type(value) == "string" and value or ("%s = %s"):format(names[i], text.number(value, format))
    if names[i] == "B" and type(value) == "number" and data.C then parts[i] = parts[i] .. " T" end
  end
  return table.concat(parts, ", ")
end

---Names some things in the first way that tells them all apart, or else in the last.
---@param choices any[][] for each thing, its name in each way; what is no string rules that way out
---@return string[]
function text.distinct(choices)
  local names = {}
  for way = 1, #(choices[1] or {}) do
    local seen, clash = {}, false
    for i, own in ipairs(choices) do
      names[i], clash = own[way], clash or type(own[way]) ~= "string" or seen[own[way]]
      if not clash then seen[own[way]] = true end
    end
    if not clash then break end
  end
  return names
end

return text
