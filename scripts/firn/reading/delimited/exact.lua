-- Recognises the layouts that firn writes, which need no guessing.
local core = require "firn.core"
local dat = require "firn.formats.dat"
local guard = require "firn.formats.guard"
local layouts = require "firn.reading.delimited.layouts"
local sample = require "firn.reading.delimited.sample"
local splitting = require "firn.reading.delimited.splitting"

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
  local records = sample.take(text, sample.TOP, dialect)
  local top, kinds = records[1] and records[1].shape, nil
  if not top or top:find "[^w%u]" then return nil end
  if records[2] and sample.line(text, records[2]):find "^[-,\t]+$" then return nil end -- units, or a rule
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
    if name == "" then return nil end
    if top:find("^w", i) and (name:find "[,;|\t]" or #top == 1 and name:find " ") then return nil end
  end
  return layouts.starting_at(text, records, 2, {
    dialect = dialect, kinds = kinds or ("n"):rep(#top), header = layouts.plain_header(names),
    is_strict = true,
  })
end

---A .dat file that firn wrote: the last of its opening comments has the names.
---@param text userdata
---@return firn.Layout?
local function dat_layout(text)
  if not core.text_slice(text, 1, 40):find(dat.SIGNATURE) then return nil end
  local dialect = { delimiter = "", comments = true }
  local records, last = sample.take(text, sample.TOP, dialect), 1
  while records[last + 1] and not records[last + 1].shape do last = last + 1 end
  local line = sample.line(text, records[last])
  local names = quoted_names(line:sub(2), "", dat.unescape)
  local kinds = records[last + 1] and strict_kinds(records[last + 1].shape) or ("n"):rep(#names)
  if last == 1 or #kinds ~= #names then return nil end
  return layouts.starting_at(text, records, last + 1, {
    dialect = dialect, kinds = kinds, header = layouts.plain_header(names), header_lines = { line },
    preamble = sample.lines(text, records, 1, last - 1), has_meta = true,
    unescape = dat.unescape, is_strict = true,
  })
end

---@param text userdata
---@return firn.Layout?
return function(text)
  return dat_layout(text) or strict_layout(text, ",") or strict_layout(text, "\t")
end
