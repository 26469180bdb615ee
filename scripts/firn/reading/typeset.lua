-- The first table in a Markdown or TeX file, for `firn reproduce`. Text keeps its escapes, so `firn.read` has no use
-- for this.
local column = require "firn.tables.column"
local tables = require "firn.tables.table"

local typeset = {}

---@class firn.Markup
---@field row string a pattern that captures a row's cells
---@field between string
---@field rule string a pattern for a line inside the table that is no row

---@type table<string, firn.Markup>
typeset.MARKUPS = {
  md = { row = "^%s*|(.*)|%s*$", between = "|", rule = "^%s*|[-:| ]*%-%-%-[-:| ]*$" },
  tex = { row = "^(.*&.*)\\\\", between = "&", rule = "^%s*\\%a+%s*$" },
}

---A cell, with a number or a name spelt as in CSV.
---@param cell string
---@return string
local function plain(cell)
  cell = cell:match "^%s*(.-)%s*$"
  if cell == "--" then return "NaN" end
  return ((cell:match "^%$(.*)%$$" or cell):gsub("%s*\\times%s*10^{(.-)}", "e%1"):gsub("\\infty", "inf")
    :gsub("\\_", "_"))
end

---@param line string
---@param markup firn.Markup
---@return string[] cells none if the line is no row
local function split(line, markup)
  local cells, row = {}, line:match(markup.row)
  if not row then return cells end
  row = row:gsub("\\.", { ["\\" .. markup.between] = "\0" }) .. markup.between
  for cell in row:gmatch("(.-)" .. markup.between) do cells[#cells + 1] = plain((cell:gsub("\0", markup.between))) end
  return cells
end

---Every column is text, and `meta.preamble` has all the lines around the table.
---@param text string
---@param markup firn.Markup
---@return firn.Table
function typeset.read(text, markup)
  local names, lists, around, has_ended = {}, {}, {}, false
  for line in text:gmatch "[^\n]*" do
    local is_inside, cells = names[1] and not has_ended, split(line, markup)
    if not names[1] and cells[1] then
      names = cells
      for i in ipairs(names) do lists[i] = {} end
    elseif is_inside and line:find(markup.rule) then
      around[#around + 1] = line
    elseif is_inside and #cells == #names then
      for i, cell in ipairs(cells) do table.insert(lists[i], cell) end
    else
      around[#around + 1], has_ended = line, names[1] ~= nil
    end
  end
  for i, list in ipairs(lists) do lists[i] = column.new(list) end
  return tables.from_columns(names, lists, { preamble = table.concat(around, "\n") })
end

return typeset
