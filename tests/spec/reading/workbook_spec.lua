local expect = require "support.expect"
local firn = require "firn"
local reading = require "support.reading"
local shell = require "support.shell"
local workbook = require "support.workbook"

local book = workbook.bytes
local SHEET, STRINGS = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"
local TABLE = { { "T", "C" }, { 1.5, 10.25 }, { 2.5, 20 } }
local TC = "T=1.5,2.5 C=10.25,20"

local function named(name, rows)
  return table.move(rows, 1, #rows, 1, { name = name })
end

local function with_sheet(xml)
  return book({ TABLE }, { [SHEET] = xml })
end

local function deflated(command)
  return workbook.deflated(shell.run(command .. " | gzip -1n").stdout)
end

local SEVERAL = book {
  named("Notes", { { "Measured by relaxation" }, { "mass", 5.2 } }), named("Empty", {}), named("0 T", TABLE),
  named("2024", { { "T", "C" }, { 3, 4 }, { 5, 6 } }),
}

describe("firn.read and workbooks", function()
  for _, case in ipairs {
    { "a table", book { TABLE }, TC },
    { "a deflated sheet", with_sheet(deflated("printf %s " .. shell.quote(workbook.parts { TABLE }[SHEET]))), TC },
    { "a title, units, and a margin", book { { { "My sample" }, {}, { false, "T", "C" }, { false, "K", "J/K" },
      { false, 1.5, 10.25 }, { false, 2.5, 20 } } }, TC },
    { "cells that are left out", book { { { "a", "b", "c" }, { 1, false, 3 }, { 4, 5 }, { false, 8, 9 } } },
      "a=1,4,NaN b=NaN,5,8 c=3,NaN,9" },
    { "the values of formulas, errors and truth", book { { { "a", "b", "c" },
      { { "><f>1+1</f><v>2</v>" }, { ' t="e"><f>1/0</f><v>#DIV/0!</v>' }, { ' t="b"><v>1</v>' } },
      { 3, 4, { ' t="str"><f>"x"</f><v>x</v>' } }, { 5, { ' t="e"><v>#SPILL!</v>' }, "y" } } },
      "a=2,3,5 b=NaN,4,NaN c='TRUE','x','y'" },
    { "a formula that has no value", book { { { "a", "b" }, { 1, { "><f>A2</f><v/>" } }, { 2, 3 } } },
      "a=1,2 b=NaN,3", warns = "no value was saved with 1 of its formulas" },
    { "numbers that were typed as text", book { { { "T", "C" }, { "1,5", 10.25 }, { "2,5", "20" } } }, TC },
    { "a point that no option makes a mark of thousands", book { { { "a", "b" }, { 1.234, "2,5" } } },
      "a=1.234 b=2.5", options = { decimal = "," } },
    { "text with tabs, quotes, lines and leading zeros",
      book { { { "a", "b", "id" }, { 1, 'x\t"y"\n<z>_x0021_', "007" }, { 2, "w", "010" } } },
      "a=1,2 b='x\t\"y\"\n<z>!','w' id='007','010'" },
    { "text in several styles, without its pronunciation", book({ TABLE }, { [STRINGS] =
      "<sst><si><r><t>温</t></r><r><t>度</t></r><rPh><t>オンド</t></rPh></si><si><t>C</t></si></sst>" }),
      "温度=1.5,2.5 C=10.25,20" },
    { "prefixes, text in the cells, and no references", with_sheet [[<x:worksheet xmlns:x="x"><x:sheetData>
      <x:row><x:c t="inlineStr"><x:is><x:t>a</x:t></x:is></x:c><x:c t="inlineStr"><x:is><x:t>b</x:t></x:is></x:c>
      </x:row><x:row><x:c><x:v>1</x:v></x:c> <x:c><x:v>2E-3</x:v></x:c></x:row></x:sheetData></x:worksheet>]],
      "a=1 b=0.002" },
    { "lines of CSV in one column", book { { { "T,C" }, { "1.5,10.25" }, { "2.5,20" } } }, TC },
    { "a row's number as the header", book { { { "x", "y" }, {}, { "name", 2020 }, { "a", 1 } } },
      "name='a' 2020=1", options = { header = 3 } },
    { "the first sheet with a table, and names the other", SEVERAL, TC,
      warns = "sheet '0 T' is read, but there is a table in '2024' too" },
    { "a sheet by its name", SEVERAL, TC, options = { sheet = "0 t" } },
    { "a sheet by its number", SEVERAL, "T=3,5 C=4,6", options = { sheet = 4 } },
    { "a sheet by its number in text", SEVERAL, "T=3,5 C=4,6", options = { sheet = "4" } },
    { "a table, and not the settings before it", book { { { "T range", 2, 300 }, { "B range", 0, 9 } }, TABLE }, TC,
      warns = "sheet 'Sheet2' is read" },
    { "a table whose rows have labels", book { { { "id", "x", "y" }, { "a", 1, 2 }, { "b", 3, 4 } }, TABLE },
      "id='a','b' x=1,3 y=2,4", warns = "a table in 'Sheet2' too" },
    { "a sheet whose name is a number", SEVERAL, "T=3,5 C=4,6", options = { sheet = 2024 } },
    { "a sheet of text alone", book { {}, { { "a", "b" }, { "x", "y" } } }, "a='x' b='y'" },
  } do
    it("reads " .. case[1], function() reading.check(reading.table, case) end)
  end

  local huge = { bytes = "<a/>", method = 0, crc = 0, size = (1 << 30) + 1 }
  local locked = { bytes = ("x"):rep(20), method = 0, crc = 0, size = 8, flags = 1 }
  for _, case in ipairs {
    { "one that is cut short", book { TABLE }:sub(1, -40), "damaged or cut short" },
    { "a wrong checksum", book { TABLE }:gsub("10%.25", "10.26"), "sheet1.xml' cannot be unpacked" },
    { "broken XML", with_sheet "<worksheet><sheetData>", "is not valid XML" },
    { "a missing sheet", with_sheet(false), "sheet1.xml' is missing" },
    { "missing text", book({ TABLE }, { [STRINGS] = false }), "a faulty cell in row 1" },
    { "a column beyond the last", with_sheet(workbook.sheet '<row><c r="ZZZZ1"><v>1</v></c></row>'), "faulty cell" },
    { "a row beyond the last", with_sheet(workbook.sheet '<row r="9999999"><c><v>1</v></c></row>'), "faulty number" },
    { "a sheet that would blow up", with_sheet(workbook.sheet '<row r="999999"><c r="XFD1"><v>1</v></c></row>'),
      "limit of 1 GiB" },
    { "a part that claims to be too large", with_sheet(huge), "unpacked, it is larger than the limit of 1 GiB" },
    { "a cell longer than Excel's", book { { { ("x"):rep(200000), 1 } } }, "a cell without end" },
    { "nesting without end", with_sheet(("<a>"):rep(200)), "nested too deeply" },
    { "an empty one", book { {} }, "'Sheet1' is empty" },
    { "an encrypted archive", with_sheet(locked), "encrypted" },
    { "an old or encrypted one", "\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1" .. ("\0"):rep(600), "(.xls) or encrypted" },
    { "another archive", workbook.zip { ["content.xml"] = "<a/>" }, "no .xlsx workbook" },
    { "a sheet that it lacks", SEVERAL, "its sheets are 'Notes', 'Empty', '0 T', '2024'", options = { sheet = 5 } },
    { "a sheet of a text file", "T,C\n1,2\n", "option 'sheet' is for workbooks", options = { sheet = 1 } },
  } do
    it("refuses " .. case[1], function()
      local ok, message = pcall(reading.table, case[2], case.options)
      assert.is_false(ok)
      assert.matches(case[3], message, 1, true)
    end)
  end

  it("counts the bytes that come out of a part that claims to be small", function()
    local part = deflated "(echo '<a>'; yes \"<b c='$(printf %9000s)'/>\" | head -c 1080000000)"
    part.size = 100
    assert.error_matches(function() reading.table(with_sheet(part)) end, "limit of 1 GiB")
  end)

  it("follows no entity and no link", function()
    local dir <close> = shell.scratch()
    local outside = shell.write(dir.path .. "/outside.xml", workbook.parts { TABLE }[SHEET])
    local entity = ('<!DOCTYPE a [<!ENTITY e SYSTEM "%s">]><a>&e;</a>'):format(outside)
    assert.error_matches(function() reading.table(with_sheet(entity)) end, "declares a document type")
    for _, mode in ipairs { "", ' TargetMode="External"' } do
      local links = ('<a><Relationship Id="r1" Type="x/worksheet" Target="%s"%s/></a>'):format(outside, mode)
      local bytes = book({ TABLE }, { ["xl/_rels/workbook.xml.rels"] = links })
      assert.error_matches(function() reading.table(bytes) end, "is missing")
    end
  end)

  it("takes one from a pipe", function()
    local dir <close> = shell.scratch()
    local path = shell.write(dir.path .. "/a.xlsx", book { TABLE })
    local result = shell.run(("cat %s | %s -e \"print(firn.read '/dev/stdin'.C[2])\""):format(path, shell.firn))
    assert.equal("20.0\n", result.stdout)
  end)

  it("refuses a bad option", function()
    expect.refusal(function() firn.read("x", { sheet = 1.5 }) end, "option 'sheet'", "1.5")
  end)
end)

describe("a measurement in a workbook", function()
  it("has its units, its mass and the name of its sheet", function()
    local sheet = named("run 2", { { "Sample mass (mg)", 5.2 }, {}, { "T (mK)", "FeSe (J/K)", "FeTe (J/K)" },
      { 2000, 10, 11 }, { 4000, 30, 31 } })
    local data = reading.measurement(book { TABLE, sheet }, { sheet = "run 2" })
    assert.matches("^T=2,4,2,4 C=10,30,11,31 series='FeSe", reading.summary(data))
    assert.same({ "J/K", 5.2, "run 2" }, { data.meta.unit, data.meta.mass, data.meta.sheet })
  end)

  it("names the other sheets where the first table is none", function()
    local bytes = book { { { "time", "voltage" }, { 1, 2 }, { 3, 4 } }, named("Cp", TABLE) }
    assert.error_matches(function() reading.measurement(bytes) end, "a table in 'Cp' too; option 'sheet'")
  end)
end)
