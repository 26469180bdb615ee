-- Forms that are easily misread: compounds as names, gaps in aligned headers, and digitisers' output.
local expect = require "support.expect"
local firn = require "firn"
local reading = require "support.reading"

describe("the forms in the fixtures", function()
  local SERIES = { "FeSe FeTe", "Ce La", "CeSe LaSe", "0 T ErSe 0 T LuSe", "Cp (annealed) Cp (as grown)",
    "C Yb2Se3 (J/mol K) C Lu2Se3 (J/mol K)" }
  for _, labels in ipairs(SERIES) do SERIES[labels] = true end
  for line in io.lines "tests/fixtures/forms/expected.csv" do
    local file, points, sum_T, sum_C, note = line:match "^(.-),(%d+),(.-),(.-),(.*)$"
    if file then
      it("include " .. file, function()
        local data = firn.calorimetry.read("tests/fixtures/forms/" .. file, { quiet = true })
        local T, C = 0, 0
        for row in data:rows() do T, C = T + row.T, C + row.C end
        assert.equal(tonumber(points), #data)
        expect.close(T, tonumber(sum_T), 1e-9)
        expect.close(C, tonumber(sum_C), 1e-9)
        local labels = data.series and data.series[1] .. " " .. data.series[#data]
        assert.equal(note:find "two series" and true, SERIES[labels])
        assert.equal(note:find "two series" ~= nil, labels ~= nil)
        assert.equal(note:find "C_err" ~= nil, data.C_err ~= nil)
        assert.equal(note:find "warning" and 1 or 0, #data.meta.warnings)
        if note:find "no unit" or note:find "without a unit" then assert.is_nil(data.meta.unit) end
      end)
    end
  end
end)

local function cases(topic, read, list)
  describe(topic, function()
    for _, case in ipairs(list) do
      it(case[1], function() reading.check(read, case) end)
    end
  end)
end

local TC, TWO = "T=2,4 C=10,30", "T=2,4,2,4 C=10,30,11,31"
local ROWS = "\n2\t10\t11\n4\t30\t31\n"

local labelled = {}
for a, b in ([[FeSe|ErSe Ce|La Cs|Dy Se|Tb Bi2Se3|Cs2CuCl4 B4C|NbC C60|C70 Ce$_2$O$_3$|CeB_6 Y|U A|B
  C_Ce|C_Se CpErSe|CpLuSe C(FeSe)|C(FeTe) Cp(exp)|Cp(fit) Cp[A]|Cp[C] Cp(x=0)|Cp(10%) Cp|Cp(annealed)
  Curve1|Curve2 Cu(NO3)2|CuSO4 Cp(K)|Cp(V) Cp(Au)|Cp(W) C_V2O3|C_VO2 TTF-TCNQ|CeB6 Ce|Cs]]):gmatch "(%S+)|(%S+)" do
  table.insert(labelled, { a .. " and " .. b, ("T\t%s\t%s%s"):format(a, b, ROWS),
    ("%s series='%s','%s','%s','%s'"):format(TWO, a, a, b, b) })
end
cases("one T beside the series", reading.measurement, labelled)

local AB, UV = TWO .. " series='a','a','b','b'", TWO .. " series='u','u','v','v'"
cases("a measurement with", reading.measurement, {
  { "words as labels", "T,annealed,grown\n2,10,11\n", "T=2,2 C=10,11 series='annealed','grown'",
    warns = "C is taken from 2 'annealed', 3 'grown'" },
  { "lettered samples", "T,Sample A,Sample B,Sample C\n2,10,11,12\n",
    "T=2,2,2 C=10,11,12 series='Sample A','Sample B','Sample C'", warns = "no column is named" },
  { "a polytype, which is no field", "T,C 1T'-MoTe2\n2,10\n4,30\n", TC },
  { "an element of one letter", "T\tNa\tK" .. ROWS, TWO .. " series='Na','Na','K','K'", warns = "2 'Na', 3 'K'" },
  { "Ce as the one heat capacity", "Ce/T,T,B\n5,2,0\n7.5,4,0\n", TC .. " B=0,0" },
  { "T after its curves", "FeSe,FeTe,T\n10,11,2\n30,31,4\n", TWO .. " series='FeSe','FeSe','FeTe','FeTe'" },
  { "labels alone in brackets", "T\t(a)\t(b)\n2\t10\t1\n", "T=2,2 C=10,1 series='(a)','(b)'",
    warns = "option 'C'" },
  { "one name over two labels", "T\tCp (J/K)\t\n\tu\tv" .. ROWS, UV, unit = "J/K" },
  { "a field at the top of its rows", "B,T,C\n0,1,1\n,2,2\n,3,3\n5,1,4\n,2,5\n,3,6\n",
    "T=1,2,3,1,2,3 C=1,2,3,4,5,6 B=0,0,0,5,5,5", warns = "taken for the rows below" },
  { "an entropy or a compound in C's unit", "T\tFeSe (J/K)\tS (J/K)" .. ROWS, TC, warns = "3 'S (J/K)' could be" },
  { "a T that is named after its curve", "T_Cp,Cp\n2,10\n4,30\n", TC },
  { "a mean temperature", "Tm (K),Cp\n2,10\n4,30\n", TC },
  { "labels below the units", "T\tCp\tCp\nK\tJ/K\tJ/K\n\ta\tb" .. ROWS, AB, unit = "J/K" },
  { "labels in the row of units", "T\tCp\tCp\n(K)\t(a)\t(b)" .. ROWS, AB },
  { "a label beside the unit", "T,Cp (J/K) (annealed)\n2,10\n4,30\n", TC, unit = "J/K" },
  { "a label after T too", "T (a),Cp (a)\n2,10\n4,30\n", TC },
  { "errors named by their curves", "T,FeSe,FeTe,FeSe err,FeTe err\n2,10,11,1,2\n",
    "T=2,2 C=10,11 C_err=1,2 series='FeSe','FeTe'" },
  { "labels and a column of fields", "T,FeSe,FeTe,B (T)\n2,10,11,3\n", "T=2,2 C=10,11 B=3,3 series='FeSe','FeTe'" },
  { "labels and a column of series", "run,T,Ce,La\nx,2,10,11\n", "T=2,2 C=10,11 series='Ce x','La x'" },
  { "moles of different things", "T,Ce (J/mol Ce K),La (J/mol La K)\n2,10,11\n",
    "T=2,2 C=10,11 series='Ce (J/mol Ce K)','La (J/mol La K)'", warns = "taken as J/(mol Ce K)" },
  { "one of the labels on request", "T\tFeSe\tFeTe" .. ROWS, "T=2,4 C=11,31", options = { C = "FeTe" } },
  { "an element and its error", "T,Ce,dCe\n2,10,1\n4,30,2\n", TC .. " C_err=1,2" },
  { "a compound beside C", "T\tCp\tFeSe" .. ROWS, TC, warns = "3 'FeSe' could be a heat capacity too" },
  { "a fit beside C", "T\tC\tC_fit" .. ROWS, TC, warns = "3 'C_fit' could be" },
  { "C in two units", "T\tCp (J/K)\tCp (J/g K)" .. ROWS, TC, warns = "3 'Cp (J/g K)' could be" },
  { "a symbol beside compounds", "T\tFeSe\tS" .. ROWS, TC, warns = "3 'S' could be" },
  { "a dual-slope export", "[Header]\n[Data]\nTemperature (K), HCTotal (uJ/K), HCSample (µJ/K), Field (Oe),"
    .. "Wire Heat Loss (W), T minus Tb (K), Heating Rate (K/s)\n2,15,10,0.1,1,0.3,5\n4,36,30,0.1,2,0.4,6\n",
    TC .. " B=0,0", unit = "µJ/K" },
  { "several temperatures", "T,C,T heater\n2,10,3\n4,30,5\n", TC, warns = "the plainest name" },
  { "a digitiser's named curve", "x,FeSe\n2,10\n4,30\n", TC },
  { "a digitiser's curves in blocks", "x,Ce\n2,10\n4,30\n\nx,La\n2,11\n4,31\n",
    TWO .. " series='Ce','Ce','La','La'" },
  { "a digitiser's numbered lines", "Line #1\n2 10\n4 30\n\nLine #2\n2 11\n4 31\n",
    TWO .. " series='Line #1','Line #1','Line #2','Line #2'" },
  { "a digitiser's x before each curve", "x,u,x,v\n2,10,2,11\n4,30,4,31\n", UV },
  { "a digitiser's x after its curve", "Curve1,x\n10,2\n30,4\n", TC },
  { "a digitiser's curves that do not overlap", "x,Curve1,Curve2\n1,0.5,\n2,1.5,\n3,,2.5\n4,,3.5\n",
    "T=1,2,3,4 C=0.5,1.5,2.5,3.5 series='Curve1','Curve1','Curve2','Curve2'", warns = "C is missing" },
  { "a digitiser's sets called by letters", "A,,B,\nX,Y,X,Y\n2,10,4,30\n", TC .. " series='A','B'" },
  { "a digitiser's sets called by numbers", "0,,5,\nX,Y,X,Y\n2,10,2,11\n4,30,4,31\n",
    TWO .. " series='1','1','2','2'" },
  { "a digitiser's set called C/T", "C/T 0 T,,C/T 3 T,\nX,Y,X,Y\n2,5,4,7.5\n", TC .. " B=0,3" },
  { "a third bare column that is small", "2 10 0.5\n4 30 0.5\n", TC .. " C_err=0.5,0.5", warns = "as C_err" },
  { "a third bare column that is not", "1 1 5\n2.5 2 6\n3 3 7\n4 4 8\n",
    "T=1,2.5,3,4,1,2.5,3,4 C=1,2,3,4,5,6,7,8 series='1','1','1','1','2','2','2','2'", warns = "option 'C'" },
  { "a third bare column that is steady", "1.5 10 3\n2 20 3\n3 30 3\n4 40 3\n", "T=1.5,2,3,4 C=10,20,30,40",
    warns = "option 'C'" },
  { "bare columns after row numbers", "1 2 10\n2 4 30\n3 5 40\n4 6 50\n", "T=2,4,5,6 C=10,30,40,50",
    warns = "2 'column2' is taken" },
  { "Origin's letters", "A,B,C\n2,10,0.5\n4,30,1\n", TC .. " C_err=0.5,1", warns = "as C_err" },
  { "units aligned to the right", "Point     T        C\n         mK  J/mol K\n    1  2000       10\n"
    .. "    2  4000       30\n", TC, unit = "J/(mol K)" },
  { "a gap between units", "T      No.   C\nmK           J/K\n2000   1     10\n4000   2     30\n", TC, unit = "J/K" },
  { "a unit that is not known", "No.  R      T     C\n     kOhm   mK\n1    7      2000  10\n2    7      4000  30\n",
    TC },
  { "a unit that fills its column", "No. T    C     B\n    mK   mJ/K kOe\n1   2000 10    30\n2   4000 30    30\n",
    TC .. " B=3,3", unit = "mJ/K" },
  { "one unit, in a comment", "# No.  T     C\n#      mK\n  1    2000  10\n  2    4000  30\n", TC },
  { "units after tabs that align", "Point\tT\tC\n\tmK\tJ/K\n1       2000    10\n2       4000    30\n", TC },
  { "tesla first among the units", "Field   Temp   C\nT       mK\n3       2000   10\n3       4000   30\n",
    TC .. " B=3,3" },
  { "a unit of several words beside a gap", "C            T     No.\nJ K-1 mol-1  mK\n10           2000  1\n"
    .. "30           4000  2\n", TC, unit = "J/(mol K)" },
  { "a unit for the first column alone, in a comment", "# T     C\n# mK\n  2000  10\n  4000  30\n", TC },
  { "a unit that runs under the next name", "T     C    err\nK     J/(mol K)\n2     10   1\n4     30   2\n",
    TC .. " C_err=1,2", unit = "J/(mol K)" },
  { "units after the word in", "No.  T       C\n     in mK   in J/K\n1    2000    10\n2    4000    30\n", TC,
    unit = "J/K" },
  { "mK under another column", "T,C,drift\n,,mK\n2,10,1\n4,30,1\n", TC, warns = "mentions mK" },
  { "too few units, not aligned", "Point T C\nmK J/K\n1 2000 10\n2 4000 30\n", TC, warns = "start at column 2" },
})

local ERR = "T=2,4 C=10,30 err=1,2"
cases("firn.read and", reading.table, {
  { "an empty last column between tabs", "T\tC\terr\tWeight\n2\t10\t1\n4\t30\t2\n", ERR .. " Weight=NaN,NaN" },
  { "an empty last column between spaces", "T C err Flag\n2 10 1\n4 30 2\n", ERR .. " Flag=NaN,NaN" },
  { "an empty last column in a comment", "# T C err Remark\n2 10 1\n4 30 2\n", ERR .. " Remark=NaN,NaN" },
  { "an empty last column after row numbers", ",T,C,extra\n0,2,10,\n1,4,30,\n",
    "column1=0,1 " .. TC .. " extra=NaN,NaN" },
  { "an empty last column after a first without a name", ",T,C,extra\n7,2,10,\n9,4,30,\n",
    "column1=7,9 " .. TC .. " extra=NaN,NaN" },
  { "an empty last column after names of two words", "T    Heat capacity  C err  Notes\n2    10             1\n",
    "T=2 Heat capacity=10 C err=1 Notes=NaN" },
  { "an empty column of errors", "T C err\n2 10\n4 30\n", TC .. " err=NaN,NaN" },
  { "aligned names that a comment's mark has shifted", "# T       Heat Capacity\n2.5     10.125\n",
    "T=2.5 Heat Capacity=10.125" },
  { "an empty column among aligned ones", "T   Flag   C    err\n2          10   1\n4          30   2\n",
    ERR .. " Flag=NaN,NaN" },
  { "the name of an error in two words", "T C C err\n2 10 1\n4 30 2\n", TC .. " C err=1,2" },
  { "a name that fills its column", "    T my value\n    2       10\n    4       30\n", "T=2,4 my value=10,30" },
  { "decimal commas and a comma and a space", "T, C\n0,5, 0,178\n1, 2,5E-3\n", "T=0.5,1 C=0.178,0.0025" },
  { "the same under a plain header", "T,C\n0,5, 1,25,\n0,6, 2,\n", "T=0.5,0.6 C=1.25,2" },
  { "whole numbers with a space after some commas", "a,b, c\n1,2, 3\n4,5, 6\n", "a=1,4 b=2,5 c=3,6" },
  { "a comma and a space on request", "1,5, a\n2,5, b\n", "column1=1.5,2.5 column2='a','b'",
    options = { delimiter = ", " } },
})
