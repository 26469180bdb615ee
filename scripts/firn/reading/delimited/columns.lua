-- Puts the header's names over the columns that the rows were found to have.
local core = require "firn.core"
local errors = require "firn.errors"
local name_columns = require "firn.reading.naming"
local typing = require "firn.reading.delimited.typing"
local units = require "firn.units"

---@param tally? firn.Tally
---@return boolean
local function is_filled(tally)
  return tally ~= nil and typing.sum(tally, "mwifpcabMWIFPA") > 0
end

---Whether blanks have made columns of the words in "2.5 mK" or "1.2 ± 0.1".
---@param tallies firn.Tally[]
---@return boolean
local function has_loose_words(tallies)
  for _, tally in ipairs(tallies) do
    local word = not typing.is_numeric(tally) and tally.word
    if word and (word == "±" or word:find "^%+/?%-$" or units.is_unit(word)) then return true end
  end
  return false
end

---For each column, the place of its name in the header. R and pandas give row labels no name, and
---tabs that align the rows may differ from those that align the names.
---@param layout firn.Layout
---@param tallies firn.Tally[]
---@return table<integer, integer>
local function name_places(layout, tallies)
  local names, named, filled, places = layout.header and layout.header.names or {}, {}, {}, {}
  local numeric = {}
  for i = 1, math.max(#names, #tallies) do
    places[i] = i
    if (names[i] or "") ~= "" then named[#named + 1] = i end
    if is_filled(tallies[i]) then filled[#filled + 1] = i end
    if is_filled(tallies[i]) and typing.is_numeric(tallies[i]) then numeric[#numeric + 1] = i end
  end
  if layout.is_strict or not named[1] then return places end
  if layout.dialect.delimiter == "" and #named == #numeric and has_loose_words(tallies) then
    filled = numeric
  end
  local labels = #names == #layout.kinds - 1 and #filled == #names + 1
    and (not typing.is_numeric(tallies[1]) or layout.has_row_numbers)
  if labels then
    for i in ipairs(places) do places[i] = i - 1 end
  elseif #named == #filled and table.concat(named, " ") ~= table.concat(filled, " ") then
    places = {}
    for i, place in ipairs(filled) do places[place] = named[i] end
  end
  return places
end

---Whether the rows start with 0, 1, 2, ... under a header that is indented past them, as pandas prints.
---@param text userdata
---@param layout firn.Layout
---@return boolean
local function has_row_numbers(text, layout)
  local line = core.text_slice(text, layout.start.position, layout.start.position + 2)
  return line == "0 " and (layout.header_lines[1] or ""):find "^  " ~= nil
end

---@param layout firn.Layout
---@param tallies firn.Tally[]
---@return firn.SheetColumn[]
local function describe_columns(layout, tallies)
  local header = layout.header or { names = {}, units = {}, captions = {} }
  local places, columns = name_places(layout, tallies), {}
  for i = 1, math.max(#header.names, #tallies) do
    local place = places[i] or 0
    local title, unit = header.names[place] or "", header.units[place] or ""
    if title ~= "" or is_filled(tallies[i]) then
      local captions = {}
      for _, line in ipairs(header.captions) do
        if (line[place] or "") ~= "" then captions[#captions + 1] = line[place] end
      end
      columns[#columns + 1] = {
        place = i, title = title, unit = unit ~= "" and unit or nil, captions = captions,
        tally = tallies[i] or {},
      }
    end
  end
  return columns
end

---Refuses decimal commas in a file of commas, and says so where cells have no name.
---@param layout firn.Layout
---@param columns firn.SheetColumn[]
---@param report firn.ReadReport
local function check_names(layout, columns, report)
  local names, last = layout.header and layout.header.names, columns[#columns]
  if not names or last.title ~= "" or last.place <= #names then return end
  local all_integers, filled = true, 0
  for _, source in ipairs(columns) do
    all_integers = all_integers and typing.sum(source.tally, "pPaAcb") == 0
    filled = filled + (source.title == "" and 0 or 1)
  end
  if layout.dialect.delimiter == "," and all_integers and filled == #names and #layout.kinds > #names then
    report:refuse("it has %d names, but rows of %d whole numbers: commas seem to stand both inside and "
      .. "between numbers. Save it with semicolons, or read it with the option header = false",
      #names, #layout.kinds)
  end
  if filled == #names then
    report:warn("rows have more cells than the %d names; the last column is called %s", #names,
      errors.describe(last.name))
  end
end

---@param text userdata
---@param layout firn.Layout
---@param tallies firn.Tally[]
---@param report firn.ReadReport
---@return firn.SheetColumn[] columns without their cells
return function(text, layout, tallies, report)
  layout.has_row_numbers = has_row_numbers(text, layout)
  local columns = describe_columns(layout, tallies)
  if not columns[1] then report:refuse "it holds no table" end
  name_columns(columns)
  if not has_loose_words(tallies) then check_names(layout, columns, report) end
  return columns
end
