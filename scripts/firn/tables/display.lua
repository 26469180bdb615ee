-- What `print` shows of a table: its size and origin, then its first and last rows.
local counted = require "firn.counted"

local ROWS_AT_EACH_END = 5
local ROWS_SHOWN_WHOLE = 20
local WIDEST_CELL = 32
local WIDEST_LINE = 160

local ACCURACY = {
  exact = "exact",
  sampled = "sampled, with standard errors in the _err columns",
  approximation = "an approximation",
}

---@param text string
---@return integer
local function width_of(text)
  return utf8.len(text) or #text
end

---@param cell firn.Cell
---@return string
local function show(cell)
  if cell ~= cell then return "NaN" end
  if math.type(cell) == "integer" then return tostring(cell) end
  if math.type(cell) then return (("%.6g"):format(cell):gsub(",", ".")) end
  local text = cell:gsub("[\0-\31\127]", function(c) return "\\" .. c:byte() end)
  if width_of(text) <= WIDEST_CELL then return text end
  return text:sub(1, (utf8.len(text) and utf8.offset(text, WIDEST_CELL - 2) or WIDEST_CELL - 2) - 1) .. "..."
end

---Says what made the table and how far to trust it.
---@param meta table
---@return string?
local function origin(meta)
  local parts = {}
  ---@param format string
  ---@param value any
  local function add(format, value)
    if type(value) == "string" then parts[#parts + 1] = format:format(value) end
  end
  add("%s", meta.lattice)
  add(meta.dilution and "%s" or "method %s", meta.dilution or meta.method)
  add("%s", ACCURACY[meta.accuracy])
  add("per %s", meta.per)
  add("from %s", meta.source)
  add("C in %s", meta.unit)
  add("%s", meta.basis)
  return parts[1] and table.concat(parts, "; ")
end

---@param count integer
---@return (integer|false)[] positions false marks the gap
local function rows_shown(count)
  local positions = {}
  local cut = count > ROWS_SHOWN_WHOLE
  for i = 1, cut and ROWS_AT_EACH_END or count do positions[i] = i end
  if cut then
    positions[#positions + 1] = false
    for i = count - ROWS_AT_EACH_END + 1, count do positions[#positions + 1] = i end
  end
  return positions
end

---A column's name and cells, aligned on the right.
---@param name string
---@param cells firn.Column
---@param positions (integer|false)[]
---@return string[]
local function aligned(name, cells, positions)
  local texts, widest = { show(name) }, 0
  for i, position in ipairs(positions) do texts[i + 1] = position and show(cells[position]) or "..." end
  for _, text in ipairs(texts) do widest = math.max(widest, width_of(text)) end
  for i, text in ipairs(texts) do texts[i] = (" "):rep(widest + 2 - width_of(text)) .. text end
  return texts
end

---@param state firn.TableState
---@return string
local function display(state)
  local size = ("table of %s and %s"):format(counted(state.count, "row"), counted(#state.names, "column"))
  local heading = { size, origin(state.meta) }
  local positions, lines = rows_shown(state.count), {}
  for i, name in ipairs(state.names) do
    if lines[1] and width_of(lines[1]) > WIDEST_LINE then
      lines[#lines + 1] = ("  and %s: see :columns()"):format(counted(#state.names - i + 1, "more column"))
      break
    end
    for line, text in ipairs(aligned(name, state.columns[i], positions)) do
      lines[line] = (lines[line] or "") .. text
    end
  end
  return table.concat(table.move(lines, 1, #lines, #heading + 1, heading), "\n")
end

return display
