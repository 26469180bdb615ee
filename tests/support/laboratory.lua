-- Makes up heat-capacity files as laboratories save them, each with the points that it holds.
local reading = require "support.reading"

local function pick(list)
  return list[math.random(#list)]
end

local function sometimes(chance)
  return math.random() < chance
end

-- A name, its unit, and what turns K, J/(mol K) or tesla into that unit.
local TEMPERATURES = {
  { "T" }, { "Temp" }, { "T", "K" }, { "Temperature", "K" }, { "Sample Temp", "Kelvin" }, { "temp", "K" },
  { "Temperatur", "K" }, { "Température", "K" }, { "T", "mK", 1000 }, { "TEMPERATURE", "mK", 1000 },
}
local CAPACITIES = {
  { "C" }, { "Cp" }, { "C", "J/mol K" }, { "Cp", "J/(mol K)" }, { "Heat capacity", "J/mol/K" },
  { "Samp HC", "µJ/K" }, { "c_p", "J mol^-1 K^-1" }, { "Wärmekapazität", "mJ/K" }, { "specific heat" },
  { "C/T", over_T = true }, { "Cp/T", "J/mol K^2", over_T = true },
}
local ERRORS = { { "err" }, { "dC" }, { "sigma" }, { "Error" }, { "uncertainty" } }
local FIELDS = { { "B", "T" }, { "Field", "Oe", 1e4 }, { "H", "kOe", 10 }, { "Magnetic Field", "T" } }
local OTHERS = {
  { "time", "s", cell = function(row) return 12.5 * row end },
  { "No.", cell = function(row) return tostring(row) end },
  { "Pressure", "Torr", cell = function() return 9.9e-6 end },
  { "Puck Temp", "K", cell = function(row) return row + 0.25 end },
  { "date", cell = function(row) return ("2024-03-%02d"):format(row % 28 + 1) end },
  { "clock", cell = function(row) return ("12:%02d:07"):format(row) end },
  { "comment", has_gaps = true, cell = function() return pick { "", "", "ok", "repeat 2", "odd, redo" } end },
}
local PREAMBLES = {
  {}, {}, { "Heat capacity of our crystal" }, { "# measured on 3 March, 2024", "# by relaxation" },
  { "Dy2Ti2O7 run 12", "" }, { "Sample: A-17", "Mass: 5.2 mg", "Date: 2024-03-01", "" },
  { "% exported by calo 2.1" }, { { "Sample", "NiS2" }, { "Mass (mg)", 5.2 }, { "Runs", "3" }, "" },
}
local FOOTERS = { {}, {}, {}, { "" }, { "End of file" }, { "", "# done" }, { { "", "" } } }
local MESSAGES = { "Error: no signal", "Warning: drift of 0.2 K, waited 30 s", "# a pause", "", "restarted" }

local function choose_style()
  local style = {
    delimiter = pick { ",", ",", ";", "\t", "\t", " ", "   ", ", " },
    number = pick { "%.4f", "%.6g", "%.5e", "%.3f", "%.5E" },
    units = pick { "%s (%s)", "%s (%s)", "%s(%s)", "%s [%s]", "row" },
    line_end = pick { "\n", "\n", "\r\n", "\r" },
  }
  style.is_blank = style.delimiter:find "^ "
  style.decimal = not style.delimiter:find "," and sometimes(0.3) and "," or "."
  style.quoted = not style.is_blank and sometimes(0.1)
  style.trailing = not style.is_blank and sometimes(0.1) and style.delimiter or ""
  style.missing = pick(style.is_blank and { "--", "NaN" } or { "--", "NaN", "#N/A", "" })
  if style.is_blank and style.units == "row" then style.units = "%s [%s]" end
  return style
end

local function line_of(cells, style)
  if type(cells) == "string" then return cells end
  local texts = {}
  for i, cell in ipairs(cells) do
    local text = type(cell) == "number" and style.number:format(cell):gsub("%.", style.decimal) or cell
    local needs_quotes = style.quoted or style.delimiter:find "," and text:find ","
    texts[i] = needs_quotes and '"' .. text .. '"' or text
  end
  return table.concat(texts, style.delimiter) .. style.trailing
end

local function choose_columns(style)
  local columns = { { role = "T", pick(TEMPERATURES) }, { role = "C", pick(CAPACITIES) } }
  if sometimes(0.4) then table.insert(columns, { role = "C_err", pick(ERRORS) }) end
  if sometimes(0.4) then table.insert(columns, { role = "B", pick(FIELDS) }) end
  for _, other in ipairs(OTHERS) do
    if sometimes(0.15) and not (other.has_gaps and style.is_blank) then table.insert(columns, { other }) end
  end
  for i = sometimes(0.5) and #columns or 0, 2, -1 do
    local j = math.random(i)
    columns[i], columns[j] = columns[j], columns[i]
  end
  return columns
end

local function add_header(lines, columns, style)
  local names, units = {}, {}
  for i, column in ipairs(columns) do
    local name, unit = table.unpack(column[1])
    if style.delimiter == " " then name = name:gsub(" ", "_") end
    names[i], units[i] = unit and style.units ~= "row" and style.units:format(name, unit) or name, unit or ""
  end
  table.insert(lines, (style.is_blank and sometimes(0.5) and "# " or "") .. line_of(names, style))
  if style.units == "row" then table.insert(lines, line_of(units, style)) end
end

-- Returns a row's cells, and its point as the rounded cells give it, unless C is missing.
local function make_row(row, columns, style)
  local values = { T = 0.3 + 0.41 * row, C = 0.5 + 20 * math.random(), C_err = 0.125, B = row > 5 and 3 or 0 }
  local cells, point, over_T = {}, {}, false
  for i, column in ipairs(columns) do
    local role, scale = column.role, column[1][3] or 1
    cells[i] = role and values[role] * scale or column[1].cell(row)
    if role then point[role] = tonumber(style.number:format(cells[i])) / scale end
    if role == "C" and sometimes(0.08) then cells[i], point.is_missing = style.missing, true end
    over_T = over_T or column[1].over_T
  end
  if over_T then point.C, point.C_err = point.C * point.T, point.C_err and point.C_err * point.T end
  return cells, not point.is_missing and point or nil
end

local ENCODINGS = {
  function(text) return text end,
  function(text) return "\u{FEFF}" .. text end,
  function(text) return reading.utf16("\u{FEFF}" .. text, "<") end,
  function(text) -- Latin-1
    return (text:gsub(utf8.charpattern, function(c) return string.char(utf8.codepoint(c)) end))
  end,
}

-- Returns the file's bytes, its points, and its text in UTF-8. It draws on math.random.
return function()
  local style, lines, points = choose_style(), {}, {}
  local columns = choose_columns(style)
  for _, line in ipairs(pick(PREAMBLES)) do table.insert(lines, line_of(line, style)) end
  local is_bare = #columns == 2 and columns[1].role == "T" and sometimes(0.3)
  if is_bare then
    columns[1][1], columns[2][1] = TEMPERATURES[1], CAPACITIES[1]
  else
    add_header(lines, columns, style)
  end
  for row = 1, math.random(8, 25) do
    local cells, point = make_row(row, columns, style)
    table.insert(lines, line_of(cells, style))
    points[#points + 1] = point
    if sometimes(0.03) then table.insert(lines, pick(MESSAGES)) end
  end
  for _, line in ipairs(pick(FOOTERS)) do table.insert(lines, line_of(line, style)) end
  local text = table.concat(lines, style.line_end) .. pick { style.line_end, "" }
  return pick(ENCODINGS)(text), points, text
end
