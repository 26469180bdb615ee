local expect = require "support.expect"
local reading = require "support.reading"

local TC = "T=1.5,2.5 C=10.25,20"
local BARE = "column1=1.5,2.5 column2=10.25,20"
local MICRO = "T=1.5 C (µJ/K)=-2.5"

local function cases(topic, list)
  describe("firn.read and " .. topic, function()
    for _, case in ipairs(list) do
      it("reads " .. case[1], function() reading.check(reading.table, case) end)
    end
  end)
end

cases("encodings", {
  { "UTF-8", "T,C (µJ/K)\n1.5,−2.5\n", MICRO },
  { "a byte-order mark", "\u{FEFF}T,C (µJ/K)\n1.5,-2.5\n", MICRO },
  { "bytes that the encoding lacks", "a,b\n1,x\xB5\n", "a=1 b='x\u{FFFD}'", options = { encoding = "UTF-8" },
    warns = "1 of its characters could not be read as UTF-8" },
  { "UTF-16 that is cut inside a character", reading.utf16("a,b\n1,xy", "<"):sub(1, -2), "a=1 b='x\u{FFFD}'",
    warns = "could not be read as UTF-16LE" },
  { "UCS-2 with half a pair", reading.utf16("a,b\n1,", "<") .. "\0\xD8" .. reading.utf16("x\n", "<"),
    "a=1 b='\u{FFFD}x'", options = { encoding = "UCS-2LE" }, warns = "1 of its characters" },
  { "cells padded with zero bytes", "a,b\n1\0\0,x\0\n2,y\n", "a=1,2 b='x','y'" },
  { "Latin-1", "T,C (\xB5J/K)\n1.5,-2.5\n", MICRO },
  { "Windows-1252", "T,C (\xB5J/K)\n1.5,\x962.5\n", MICRO },
  { "UTF-8 with a byte of Latin-1", "T,C (\xB5J/K)\n1.5,−2.5\n", MICRO },
  { "UTF-16LE", reading.utf16("\u{FEFF}T\tC (µJ/K)\r\n1.5\t−2.5\r\n", "<"), MICRO },
  { "UTF-16BE", reading.utf16("\u{FEFF}T,C (µJ/K)\n1.5,-2.5", ">"), MICRO },
  { "UTF-16LE without a mark", reading.utf16("T,C (µJ/K)\n1.5,-2.5", "<"), MICRO },
  { "UTF-16BE without a mark", reading.utf16("T,C (µJ/K)\n1.5,-2.5\n", ">"), MICRO },
  { "UTF-16 cut inside a character", reading.utf16("\u{FEFF}T,C\n1.5,2\n2.5,3", "<") .. "5",
    "T=1.5,2.5 C=2,NaN",
    warns = "1 cell of column 'C'" },
  { "a named encoding", "\xCE\xC2\xB6\xC8,C\n1,2\n", "温度=1 C=2", options = { encoding = "GBK" } },
  { "GBK, by its word for temperature", "\xCE\xC2\xB6\xC8,C\n1,2\n", "温度=1 C=2" },
  { "another code page, with a warning", "\xB1\xC8\xC8\xC8,C\n1,2\n", "±ÈÈÈ=1 C=2",
    warns = "option 'encoding'" },
  { "an encoding that holds its last letter back", "C,a\n1,b", "C=1 a='b'",
    options = { encoding = "CP1258" } },
  { "CR line ends", "T,C\r1.5,10.25\r2.5,20\r", TC },
  { "mixed line ends", "T,C\r\n1.5,10.25\r\r\n2.5,20", TC },
  { "padding after the last line", "T,C\r\n1.5,10.25\r\n2.5,20\r\n\26\0\0", TC },
  { "a zero byte in a cell of text", "name,C\nsome\0text,1\nother,2\n", "name='some\0text','other' C=1,2" },
})

cases("delimiters", {
  { "semicolons", "T;C\n1.5;10.25\n2.5;20\n", TC },
  { "tabs", "T\tC\n1.5\t10.25\n2.5\t20\n", TC },
  { "aligned spaces", "   T      C\n 1.5  10.25\n 2.5     20\n", TC },
  { "spaces and tabs mixed", "T\tC\n1.5 10.25\n2.5\t20\n", TC },
  { "tabs that align", "T\t\tC\n1.5\t10.25\n2.5\t\t20\n", TC },
  { "more tabs in the rows than in the header", "T (K)\tC\n1.5\t\t10.25\n2.5\t\t20\n",
    "T (K)=1.5,2.5 C=10.25,20" },
  { "a comma and a space", "T, C\n1.5, 10.25\n2.5, 20\n", TC },
  { "a comma and a tab", "T,\tC\n1.5,\t10.25\n2.5,\t20\n", TC },
  { "trailing delimiters", "T,C,\n1.5,10.25,\n2.5,20,\n", TC },
  { "a leading empty column", ",T,C\n,1.5,10.25\n,2.5,20\n", TC },
  { "Excel's sep line", "sep=;\nT;C\n1,5;10,25\n2,5;20\n", TC },
  { "Markdown", "| T | C |\n| --- | --- |\n| 1.5 | 10.25 |\n| 2.5 | 20 |\n", TC },
  { "a header with commas over rows with spaces", "T, C\n1.5 10.25\n2.5 20\n", TC },
  { "names with commas between semicolons", "T, K;C, J/K\n1,5;10,25\n", "T, K=1.5 C, J/K=10.25" },
  { "whole numbers between commas", "1,2\n3,4\n", "column1=1,3 column2=2,4" },
  { "whole numbers between spaces", "100 200\n300 400\n", "column1=100,300 column2=200,400" },
  { "text with spaces between tabs", "run 1\t1.5\nrun 2\t2.5\n", "column1='run 1','run 2' column2=1.5,2.5" },
  { "text with numbers between commas", "name,x\nlot 1 2 3,1.5\nlot 4 5 6,2\n",
    "name='lot 1 2 3','lot 4 5 6' x=1.5,2" },
  { "text between spaces", "name x\nab 1,5\ncd 2,5\n", "name='ab','cd' x=1.5,2.5" },
  { "text alone", "name,street\nAl,Route 66 West\nBo,High St\n",
    "name='Al','Bo' street='Route 66 West','High St'" },
  { "one column", "T\n1.5\n2.5\n", "T=1.5,2.5" },
  { "one column with decimal commas", "T\n1,5\n2,5\n", "T=1.5,2.5" },
  { "a named delimiter", "T:C\n1.5:10.25\n2.5:20\n", TC, options = { delimiter = ":" } },
})

cases("numbers", {
  { "decimal commas between semicolons", "T;C\n1,5;10,25\n2,5;20\n", TC },
  { "decimal commas between tabs", "1,5\t10,25\n2,5\t20\n", BARE },
  { "decimal commas between spaces", "1,5 10,25\n2,5 20\n", BARE },
  { "decimal commas in quotes", 'T,C\n"1,5","10,25"\n"2,5",20\n', TC },
  { "a mark for each column", "T;C\n1.5;10,25\n2.5;20\n", TC },
  { "three decimals after a comma", "T;C\n1,500;10,250\n2,500;20,000\n", TC },
  { "three decimals, which another cell settles", "T\tC\n1,500\t10,25\n2,500\t20\n", TC },
  { "three decimals alone, with a warning", "T\tC\n1,500\t10,250\n2,500\t20,000\n", TC,
    warns = "read as 1.234" },
  { "thousands", 'a,b\n"1,234.5",1\n"1,234,567",2\n', "a=1234.5,1234567 b=1,2" },
  { "thousands beside decimal points", 'a,b\n"1,234",0.5\n950,2\n', "a=1234,950 b=0.5,2",
    warns = "read as 1234" },
  { "thousands as the option says", 'a,b\n"1,234",1\n950,2\n', "a=1234,950 b=1,2",
    options = { decimal = "." } },
  { "points and spaces between thousands", "a;b\n1.234,5;1 234,5\n2,5;1\u{202F}000\n",
    "a=1234.5,2.5 b=1234.5,1000" },
  { "Fortran's exponents", "a b\n1.0D-3 1.5d+02\n0.1234-105 -.5E1\n", "a=0.001,1.234e-106 b=150,-5" },
  { "typeset numbers", "a;b\n−1,5E−3;2×10^3\n+5.;1.5*^-2\n", "a=-0.0015,5 b=2000,0.015" },
  { "full-width digits", "a,b\n－０．５,1\n2,３\n", "a=-0.5,2 b=1,3" },
  { "infinities", "a,b\ninf,-Infinity\n1e999,1\n", "a=inf,inf b=-inf,1" },
  { "each word for missing", "a,b\n1,--\n2,NaN\n3,#N/A\n4,\n5,n/a\n6,-nan\n#N/A,7\n",
    "a=1,2,3,4,5,6,NaN b=NaN,NaN,NaN,NaN,NaN,NaN,7" },
  { "a cell that is no number as missing", "T,C\n1,1.2.3\n2,0x10\n3,5\n4,6\n", "T=1,2,3,4 C=NaN,NaN,5,6",
    warns = "2 cells of column 'C' could not be read as a number, and count as missing "
      .. "(first on line 2: '1.2.3')" },
  { "a damaged first row", "T,C\nabout 1,2\n3,4\n5,6\n", "T=NaN,3,5 C=2,4,6", warns = "line 2" },
  { "a damaged first row of three", "a,b,c\nxx,2,3\n3,4,5\n5,6,7\n", "a=NaN,3,5 b=2,4,6 c=3,5,7",
    warns = "line 2" },
  { "a damaged first row without a header", "1.5,1O\n2,3\n4,5\n", "column1=1.5,2,4 column2=NaN,3,5",
    warns = "line 1" },
  { "a first row that starts with a word", "about 1.5,7\n2,3\n4,5\n", "column1=NaN,2,4 column2=7,3,5",
    warns = "line 1" },
  { "code as text", 'a,b\n1,os.exit(3)\n2,"error()"\n', "a=1,2 b='os.exit(3)','error()'" },
  { "a column as text on request", "id,x\n007,1\n010,2\n", "id='007','010' x=1,2",
    options = { text = { "id" } } },
})

cases("quotes", {
  { "quotes that mark text", 'a,b\n"1.0",1\n"--",2\n', "a='1.0','--' b=1,2" },
  { "quotes on every cell", '"T","C"\n"1.5","10.25"\n"2.5","20"\n', TC },
  { "quotes on every cell, and no header", '"1.5";"10.25"\n"2.5";"20"\n', BARE },
  { "an empty quoted cell among numbers", '"T","C"\n1.5,""\n2.5,20\n', "T=1.5,2.5 C=NaN,20" },
  { "delimiters, quotes and lines in quotes", 'a,b\n"x,""y""\nz",1\nw,2\n', "a='x,\"y\"\nz','w' b=1,2" },
  { "a quote that never closes", 'a,b\n"x,1\ny,2\n', "a='\"x','y' b=1,2" },
  { "ditto marks, with a warning", 'T,C,note\n1,2,a\n2,3,"\n3,4,"\n', "T=1,2 C=2,3 note='a','\n3,4,'",
    warns = "quotes around several lines" },
  { "R's row names", '"T" "C"\n"1" 1.5 10.25\n"2" 2.5 20\n', "column1='1','2' " .. TC },
  { "the index of pandas", ",T,C\n0,1.5,10.25\n1,2.5,20\n", "column1=0,1 " .. TC },
  { "what pandas prints", "     T      C\n0  1.5  10.25\n1  2.5  20.00\n", "column1=0,1 " .. TC },
})

cases("headers", {
  { "no header", "1.5,10.25\n2.5,20\n", BARE },
  { "a header alone", "T;C\n", "T= C=" },
  { "a title", "My sample at 3 T\n\nT,C\n1.5,10.25\n2.5,20\n", TC },
  { "a title without a header", "Heat capacity of my sample\n1.5 10.25\n2.5 20\n", BARE },
  { "a title of two words over names in a comment", "Raw data\n# T C\n1.5 10.25\n2.5 20\n", TC },
  { "a title over unknown names in a comment", "Table S1\n\n#x,y\n1.5,10.25\n2.5,20\n", "x=1.5,2.5 y=10.25,20" },
  { "unknown names over a comment", "x    y\n# temperature ramp\n1.5  10.25\n2.5  20\n", "x=1.5,2.5 y=10.25,20" },
  { "a term of two words as a title", "# Low temperature\n1.5 10.25\n2.5 20\n", BARE },
  { "the name of a quantity as a title", "Specific heat\n1.5,10.25\n2.5,20\n", BARE },
  { "two names that could be one term", "Sample Temp\nA 1.5\nB 2.5\n", "Sample='A','B' Temp=1.5,2.5" },
  { "two symbols that could be one term", "Delta Cp\n1.5 10.25\n2.5 20\n", "Delta=1.5,2.5 Cp=10.25,20" },
  { "names two spaces apart, one of whose words starts over a column",
    "Sample Temp (Kelvin)  C\n1.500  10.25\n2.500  20.00\n", "Sample Temp (Kelvin)=1.5,2.5 C=10.25,20" },
  { "names two spaces apart, one of whose words follows a column",
    "temp(K)  Heat capacity  sigma\n2.000  1.1000  0.0100\n", "temp(K)=2 Heat capacity=1.1 sigma=0.01" },
  { "an error's name of two words after an unknown name", "T[K] cp C err time\n1.5 10.25 0.5 7\n",
    "T[K]=1.5 cp=10.25 C err=0.5 time=7" },
  { "a term with an underscore as a name of its own", "T K specific_heat\n1.5 10.25\n2.5 20\n",
    "T K=1.5,2.5 specific_heat=10.25,20" },
  { "a padded title", "My sample,,\n,,\nT,C,\n1.5,10.25,\n2.5,20,\n,,\n", TC },
  { "settings", "Sample,NiS2\nMass,5.2\nField,3\nRuns,2\nT,C\n1.5,10.25\n2.5,20\n", TC },
  { "settings without a header", "Mass: 5.2\nField: 3\n1.5 10.25\n2.5 20\n", BARE },
  { "settings that are numbers", "mass,weight\n5.2,122.8\n\nT,C\n1.5,10.25\n2.5,20\n", TC },
  { "a count of rows", "2\n1.5 10.25\n2.5 20\n", BARE },
  { "comments of every kind", "# a\n% b\n! c\n// d\nT,C\n# e, f\n1.5,10.25 # g\n#2,3\n2.5,20\n", TC },
  { "names in a comment", "# my own file\n# T C\n# ------\n1.5 10.25\n2.5 20\n", TC },
  { "names in a comment above another", "#T,C\n# first run, zero field\n1.5,10.25\n2.5,20\n", TC },
  { "names after a comment's tab", "#\tT\tC\n1.5\t10.25\n2.5\t20\n", TC },
  { "a comment for each column", "# column 1: T\n# column 2: C\n1.5 10.25\n2.5 20\n", TC },
  { "a column named #", "#,T,C\n1,1.5,10.25\n2,2.5,20\n", "#=1,2 " .. TC },
  { "labels that start with #", "id,T\n#1,1.5\n#2,2.5\n", "id='#1','#2' T=1.5,2.5" },
  { "a label that starts with #, with a warning", "id,T\nA,1.5\n#2,2.5\n", "id='A' T=1.5",
    warns = "as a comment does" },
  { "a column named #, between spaces", "# T C\n1 1.5 10.25\n2 2.5 20\n", "#=1,2 " .. TC },
  { "fewer names in a comment than columns", "# T C\n1.5 10.25 7\n2.5 20 8\n", TC .. " column3=7,8",
    warns = "more cells" },
  { "prose with a word for each column", "# C vs T\n1.5 10.25 7\n2.5 20 8\n", BARE .. " column3=7,8" },
  { "a date above whole numbers", "2024-03-01\n1,2\n3,4\n", "column1=1,3 column2=2,4" },
  { "a rule under the names", "T    C\n---- -----\n1.5  10.25\n2.5  20\n", TC },
  { "units", "T,C\nK,J/K\n1.5,10.25\n2.5,20\n", TC },
  { "units in brackets", "T C\n(K) (J/mol K)\n1.5 10.25\n2.5 20\n", TC },
  { "units that it does not know", "a,b,c\n-,furlong,ell\nx,1,2\ny,3,4\n", "a='x','y' b=1,3 c=2,4" },
  { "units beside a column of text", "name,T\ntext,K\nx,1.5\n", "name='x' T=1.5" },
  { "Origin's three lines", "T\tC\nK\tJ/K\nrun a\trun a\n1.5\t10.25\n2.5\t20\n", TC },
  { "names with spaces between spaces", "Sample Temp (K) Heat capacity (J/mol K)\n1 2\n",
    "Sample Temp (K)=1 Heat capacity (J/mol K)=2" },
  { "names set apart by wider gaps", "my first   my second\n1   2\n", "my first=1 my second=2" },
  { "a comma in a name's brackets", "T,C (J/mol,K)\n1.5,2.5\n", "T=1.5 C (J/mol,K)=2.5" },
  { "numbers as names", "T,0,1,3\n1.5,2,3,4\n", "T=1.5 0=2 1=3 3=4" },
  { "repeated and missing names", "T,C,T,\n1,2,3,4\n", "T=1 C=2 T_2=3 column4=4" },
  { "a named line as the header", "x\nname,2020\na,1\n", "name='a' 2020=1", options = { header = 2 } },
  { "no header on request", "a,b\nc,d\n", "column1='a','c' column2='b','d'", options = { header = false } },
})

cases("rows out of the ordinary", {
  { "blank lines", "\nT,C\n\n1.5,10.25\n  \n,\n2.5,20\n\n", TC },
  { "a message", "T,C\n1.5,10.25\nError: no, 5, signal\n2.5,20\n", TC,
    warns = "1 row left out: text or a message" },
  { "a message before the first row", "T,C\nwaiting\n1.5,10.25\n2.5,20\n", TC,
    warns = "(line 2: 'waiting')" },
  { "a message between spaces", "T C\n1.5 10.25\nstep 2 was lost\n2.5 20\n", TC, warns = "left out" },
  { "a footer", "T,C\n1.5,10.25\n2.5,20\n=====\nEnd of data\n", TC, warns = "1 row left out" },
  { "a row of totals", "n,x\na,1\nb,2\nTotal,3\n", "n='a','b' x=1,2", warns = "a summary" },
  { "a row of means under numbers", "T,C\n1.5,10.25\n2.5,20\nMean:,15\n", TC, warns = "a summary" },
  { "a series called total", "n,x\na,1\na,2\na,3\ntotal,4\ntotal,5\n",
    "n='a','a','a','total','total' x=1,2,3,4,5" },
  { "a setting or a damaged row", "Run,7\n1.5,10.25\n2.5,20\n", BARE, warns = "(line 1: 'Run,7')" },
  { "dashes for units", "T,C\n-,-\n1.5,10.25\n2.5,20\n", TC },
  { "a first row of Origin's dashes", "T,C\n--,--\n1,2\n", "T=NaN,1 C=NaN,2" },
  { "the header again in other spelling", "# T (K) C (J/K)\n1.5 10.25\n# T/K C [J K^-1]\n2.5 20\n",
    "T (K)=1.5,2.5 C (J/K)=10.25,20" },
  { "the header again", "T,C\nK,J/K\n1.5,10.25\n\u{FEFF}T,C\nK,J/K\n2.5,20\n", TC,
    warns = "2 rows left out: the header" },
  { "a last row that is cut short", "T,C\n1.5,10.25\n2.5,20\n3.5", "T=1.5,2.5,3.5 C=10.25,20,NaN",
    warns = "fewer cells" },
  { "more cells than names", "T,C\n1.5,10.25\n2.5,20,7\n", TC .. " column3=NaN,7",
    warns = "more cells than" },
  { "more names than cells", "T,C,note\n1.5,10.25\n2.5,20\n", TC .. " note=NaN,NaN" },
  { "a comma typed for a point", "T,C\n1.5,10\n2,1,15.5\n2.5,20\n3.5,30\n", "T=1.5,2.5,3.5 C=10,20,30",
    warns = "as if a number had a comma" },
  { "a gap in aligned columns", "  a    b    c\n1.5  2.5  3.5\n4.5       6.5\n7.5  8.5  9.5\n",
    "a=1.5,4.5,7.5 b=2.5,NaN,8.5 c=3.5,6.5,9.5" },
  { "a gap between single spaces", "a b c\n1 22.5 3\n40  6\n7 8 9\n", "a=1,40,7 b=22.5,NaN,8 c=3,6,9" },
  { "gaps between tabs", "a\tb\tc\n1\t\t3\n4\t5\n\t8\t9\n", "a=1,4,NaN b=NaN,5,8 c=3,NaN,9",
    warns = "fewer cells" },
  { "a gap in the first row", "a,b\n,2\n3,4\n", "a=NaN,3 b=2,4" },
  { "a note far down", "T,note\n" .. ("\n"):rep(3000) .. "1,\n2,late\n", "T=1,2 note='','late'" },
})

cases("JSON", {
  { "an object of lists", '{"T": [1.5, 2.5], "C": [10.25, 20]}', TC },
  { "a list of rows", '[{"T": 1.5, "C": 10.25},\n {"C": 20, "T": 2.5}]', TC },
  { "a row on each line", '{"T": 1.5, "C": 10.25}\n{"T": 2.5, "C": 20}\n', TC },
  { "a list of lists", "[[1.5, 10.25], [2.5, 20]]", BARE },
  { "names and lists", '{"columns": ["T", "C"], "data": [[1.5, 10.25], [2.5, 20]]}', TC },
  { "what pandas writes", '{"T": {"0": 1.5, "1": 2.5}, "C": {"0": 10.25, "1": 20}}', TC },
  { "Python's infinity", '[{"a": Infinity}, {"a": -Infinity}]', "a=inf,-inf" },
  { "words among numbers", '{"a": [1, "n/a", "3", "x"]}', "a=1,NaN,3,NaN", warns = "(row 4: 'x')" },
  { "a comment", '// mine\n{"T": [1.5, 2.5], "C": [10.25, 20]}', TC },
  { "null, NaN and text", '{"a": [null, NaN, 1], "b": ["x\\u00b5", null, true]}',
    "a=NaN,NaN,1 b='xµ','','true'" },
})

describe("firn.read", function()
  it("keeps units, the lines above the table and the count of rows left out", function()
    local meta = reading.table "My title\nT,C\nK,J/K\n1,2\noops\n3,4\n".meta
    assert.same({ T = "K", C = "J/K" }, meta.units)
    assert.equal("My title", meta.preamble)
    assert.equal(1, meta.left_out)
  end)

  for _, case in ipairs {
    { "an empty file", "", "empty" },
    { "comments alone", "# nothing\n\n", "only comments" },
    { "a workbook", "PK\3\4\20\0", "spreadsheet" },
    { "binary data", ("\1\2\0\3\200"):rep(20), "binary" },
    { "a comma that may mean either", 'a,b\n"1,234",1\n950,2\n', "may mean 1234 or 1.234",
      "option 'decimal'" },
    { "commas inside and between numbers", "T,C\n1,5,2,25\n2,5,3,75\n", "inside and between" },
    { "a second table", "T,C\n1,2\n3,4\nC,T\n5,6\n", "second table", "line 4" },
    { "a second row of other units", "T,C\nK,J/K\n1,2\nT,C\nmK,J/K\n3,4\n", "second table", "line 5" },
    { "other units in a comment", "# T (K) C (J/K)\n1 2\n# T (mK) C (J/K)\n3 4\n", "second table", "line 3" },
    { "a line of too many cells", "1,2\n" .. (","):rep(20000) .. "\n", "limit of 16384" },
    { "a file that would blow up", ("1\n"):rep(3000) .. ("1\t"):rep(9000), "nearly all empty" },
    { "broken JSON", '{"a": [1, 2\n,}', "not valid JSON" },
    { "JSON nested without end", '{"a": ' .. ("["):rep(300000), "not valid JSON" },
    { "lists of different lengths", '{"a": [1], "b": [1, 2]}', "differ in length" },
  } do
    it("refuses " .. case[1], function()
      local ok, message = pcall(reading.table, case[2])
      assert.is_false(ok)
      for i = 3, #case do assert.matches(case[i], message, 1, true) end
    end)
  end

  it("refuses bad arguments at the caller's line", function()
    local firn = require "firn"
    expect.refusal(function() firn.read() end, "the path", "nil")
    expect.refusal(function() firn.read "a\0b" end, "the path")
    expect.refusal(function() firn.read "/no/such/file.csv" end, "/no/such/file.csv", "No such file")
    expect.refusal(function() firn.read "/" end, "directory")
    expect.refusal(function() firn.read("x", { delimeter = "," }) end, "did you mean 'delimiter'")
    expect.refusal(function() firn.read("x", { delimiter = "ab" }) end, "'delimiter'", "'ab'")
    expect.refusal(function() firn.read("x", { header = 0 / 0 }) end, "'header'", "NaN")
    expect.refusal(function() firn.read("/dev/null", { encoding = "Klingon" }) end, "Klingon")
  end)
end)
