-- Feeds damaged text files and workbooks to the table readers. Each must be refused with a reason, or else
-- give a table that reads back the same once written. From the project's root, best on a sanitized build:
--
--   firn tests/fuzz/tables.lua --seconds 600
package.path = "tests/?.lua;" .. package.path
local argparse = require "argparse"
local firn = require "firn"
local laboratory = require "support.laboratory"
local reading = require "support.reading"
local shell = require "support.shell"
local workbook = require "support.workbook"

local parser = argparse "tables.lua"
parser:option("--seed"):default(tostring(os.time())):convert(tonumber)
parser:option("--cases"):convert(tonumber)
parser:option("--seconds"):default("600"):convert(tonumber)
local options = parser:parse()

local dir <close> = shell.scratch()
local FORMATS = { "csv", "tsv", "dat", "json" }
local ORIGINALS = {
  shell.read "tests/fixtures/ppms.dat",
  "\t0 T\t\t3 T\n2\t10\t3\t20\n4\t30\t--\t--\n",
  "T,C 0T,err,run,T,C 3T,err,run\nK,J/K,%,,mK,mJ/K,%,\n2,10,1,a,3,20,3,1\n4,30,2,a,5,6,7,1\n",
  "# T in mK\n# B = 0 T\n  2   1.0(5)  3\n  4           5\n# B = 3 T\n  3   2.0(1)  7\n",
  "# column 1: T\n# column 2: C/T\n2 mK 10 ± 1\n4 mK 30 ± 2\nMean 3 20\n",
  "No.  T     FeSe   Cp (a)  Remark\n     mK    J/K\n1    2,5   10     3\n2    4     30     4\n",
  "x,Curve1\n0,5, 1,5\n0,7, 2\n\nx,Curve2\n1, 2,5\n",
  "0.5 2 0.1\n1.5 3 0.2\n2 4 0.1\n3 5 0.3\n",
  '[{"T": 1.5, "C": "2", "B": "3 T"}, {"T": 2.5, "C": null, "B": true}]',
  '{"columns": ["T", "C"], "data": [[1.5, 2], [2.5, 3]]}',
  '{"T": {"0": 1.5, "1": 2.5}, "C": {"0": 10, "1": 20}}',
}
for _, format in ipairs(FORMATS) do
  local data = firn.table { T = { 1, 2.5 }, C = { 0 / 0, 1e-9 }, series = { '=a,"b"\n', "\255 1.0" } }
  data.meta.unit = "J/K"
  data:write(dir.path .. "/a." .. format)
  table.insert(ORIGINALS, shell.read(dir.path .. "/a." .. format))
end

local PIECES = {
  ",", ";", "\t", " ", "|", '"', '""', "\n", "\r", "\0", "#", "%", "//", "--", "NaN", "1e999", "1,234",
  "1.234", "1 234", "-", "−", "１", "(", ")", "[", "]", "{", "}", "[]", "{}", ":", "null", "\\", "\\ud800",
  "\\777", "\xFF\xFE", "\xEF\xBB\xBF", "\xEF\xBC", "\xC2", "\xCE\xC2\xB6\xC8", "[Data]\n", "T", "C", "B",
  "C/T", "T^2", "(mK)", "3 T", "err", "series", "Total", "±", "'bytes:%", "%s", ("9"):rep(900),
  (","):rep(300), ("("):rep(300), "<row>", "</row>", '<c t="s">', "</c>", "<v>9</v>", "<f/>", "_xD800_", "../",
  "FeSe", "A",
}
local OPTIONS = {
  { header = false }, { header = 2 }, { header = 99 }, { delimiter = " " }, { delimiter = ";" },
  { delimiter = "#" }, { decimal = "," }, { encoding = "UTF-16" }, { encoding = "UTF-7" },
  { delimiter = ", " }, { sheet = 1 }, { sheet = "b" },
}
local ROLES = { { T = 1 }, { C = 2 }, { T = 2, C = 1, B = 3 }, { series = 1 }, { C_err = 3, unit = "J/K^2" } }

local function pick(list)
  return list[math.random(#list)]
end

local MUTATIONS = {
  function(text, at) return text:sub(1, at - 1) .. string.char(math.random(0, 255)) .. text:sub(at + 1) end,
  function(text, at) return text:sub(1, at) .. text:sub(at + math.random(60)) end,
  function(text, at) return text:sub(1, at) .. text:sub(math.max(1, at - math.random(200))) end,
  function(text, at) return text:sub(1, at) .. pick(PIECES) .. text:sub(at + 1) end,
  function(text, at) return text:sub(1, at) end,
  function(text, at) return text:sub(at) end,
  function(text, at) return text:sub(1, at) .. pick(ORIGINALS):sub(math.random(100)) end,
  function(text)
    local piece, rarity = pick(PIECES), pick { 2, 10, 50 }
    local pattern = pick { "[%w.]+", "[,;\t ]", "\n" }
    return (text:gsub(pattern, function() return math.random(rarity) == 1 and piece end))
  end,
}

local function damaged(text)
  for _ = 1, math.random(4) do text = pick(MUTATIONS)(text, math.random(#text + 1)) end
  return text
end

local SHEETS = {
  { { "notes" }, { "mass (mg)", 5 } },
  { name = "b", { "T (K)", "C", "run" }, { 1.234, { "><f>1</f><v>2</v>" }, 'a\t"b"' }, { 2, false, "007" }, { 3, 4 } },
  { { 1, 2 }, { 3, { ' t="inlineStr"><is><t>4,5</t></is>' } } },
}
local PATHS = {}
for path in pairs(workbook.parts(SHEETS)) do table.insert(PATHS, path) end
table.sort(PATHS)

-- A checksum hides most damage to the archive, and Expat most to the XML, so values are damaged too.
local function damaged_workbook()
  local path, way = pick(PATHS), math.random(4)
  local xml = workbook.parts(SHEETS)[path]
  if way == 1 then return damaged(workbook.bytes(SHEETS)) end
  xml = way == 2 and damaged(xml) or xml:gsub('([">])([^"<>= ]+)', function(before, value)
    return math.random(8) == 1 and before .. pick { pick(PIECES), damaged(value), "", "0", "XFD9", "99999" }
  end)
  return workbook.bytes(SHEETS, { [path] = xml })
end

local function examine(read, text, given)
  local ok, data = pcall(read, text, given)
  if not ok then
    -- A refusal is placed at the call; any other position means that Lua itself stumbled.
    assert(data:find "^%S*support/reading%.lua:%d+: cannot read ", data)
    return 0
  end
  local path = dir.path .. "/b." .. pick(FORMATS)
  os.remove(path)
  data:write(path)
  assert(reading.summary(firn.read(path)) == reading.summary(data), path .. " does not read back")
  return 1
end

local function examine_both(text)
  return examine(reading.table, text, math.random(5) == 1 and pick(OPTIONS) or nil)
    | examine(reading.measurement, text, math.random(5) == 1 and pick(pick { OPTIONS, ROLES }) or nil)
end

local cases, read, deadline = 0, 0, os.time() + options.seconds
while cases ~= options.cases and os.time() < deadline do
  cases = cases + 1
  math.randomseed(options.seed, cases)
  local text = math.random(5) == 1 and damaged_workbook()
    or damaged(math.random(3) == 1 and laboratory() or pick(ORIGINALS))
  local ok, outcome = xpcall(examine_both, debug.traceback, text)
  if not ok then error(("seed %d, case %d: %s\n%q"):format(options.seed, cases, outcome, text), 0) end
  read = read + outcome
end
print(("%d cases, %d read, seed %d"):format(cases, read, options.seed))
