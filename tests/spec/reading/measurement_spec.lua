local expect = require "support.expect"
local reading = require "support.reading"
local shell = require "support.shell"

local read = require "firn".calorimetry.read

local TC = "T=2,4 C=10,30"
local ROWS = "\n2,10\n4,30\n"
local TWO_FIELDS = "T=2,4,3 C=10,30,20 B=0,0,3"

local function cases(topic, list)
  describe("a measurement with " .. topic, function()
    for _, case in ipairs(list) do
      it(case[1], function() reading.check(reading.measurement, case) end)
    end
  end)
end

local function named(list)
  for i, entry in ipairs(list) do
    local header = entry[1]:gsub("|", "\t")
    list[i] = { entry[1], header .. ROWS:gsub(",", "\t"), entry.gives or TC, unit = entry[2] }
  end
  return list
end

cases("names", named {
  { "T|C" }, { "t|cp" }, { "TEMP|CV" }, { "Temperature|Heat Capacity" }, { "temp.|specific heat" },
  { "Temperatur|Wärmekapazität" }, { "Température|Chaleur spécifique" }, { "Temperatura|Calor específico" },
  { "Температура|Теплоёмкость" }, { "温度|比热" }, { "SampleTemp|SampHC" }, { "T_sample|C_p" }, { "T|C(T)" },
  { "T|Cmag" }, { "T|ΔC" }, { "x|y" }, { "$T$ (K)|$C_\\mathrm{p}$" }, { "T|C\\-(p)" }, { "T1|C1" },
  { "temperature_kelvin|heat_capacity" }, { "Tsample|Csample" }, { "T|Cp,m" }, { "T|Heat_Cap" },
  { "TEMPÉRATURE|CAPACITÉ THERMIQUE" }, { "Tempe\u{301}rature|Cp" }, { "Probentemperatur|spez. Wärme" },
  { "Temperatuur|Soortelijke warmte" }, { "Temperatura|Ciepło właściwe" },
  { "ТЕМПЕРАТУРА|Удельная теплоемкость" }, { "A|B" }, { "A(X)|B(Y)" }, { "V1|V2" }, { "Column 1|Column 2" },
  { "T|Sp. heat" }, { "T|Molar heat" }, { "sampletemp|samphc" }, { "T_avg|Cp_mean" }, { "T [K]|C [pure]" },
  { "温度(K)|摩尔热容" }, { "Temp.|Sp.Ht." },
})

cases("units", named {
  { "T (K)|C (J/K)", "J/K" }, { "T [K]|C [uJ/K]", "µJ/K" }, { "T(K)|Cp(?J/K)", "µJ/K" },
  { "T|C (\u{3BC}J/K)", "µJ/K" }, { "T (K)|CP (\u{39C}J/K)", "µJ/K" }, { "T (K)|C (MJ/MOL K)", "mJ/(mol K)" },
  { "T/K|C/(J/mol K)", "J/(mol K)" }, { "T / K|Cp / J K-1 mol-1", "J/(mol K)" },
  { "T in K|C in mJ/(g K)", "mJ/(g K)" }, { "T, K|C, J/mole-K", "J/(mol K)" },
  { "T|C (J/molK)", "J/(mol K)" }, { "T_K|Cp_J_per_mol_K", "J/(mol K)" },
  { "T|C (J·mol⁻¹·K⁻¹)", "J/(mol K)" }, { "T|C (J/K/mol f.u.)", "J/(mol K)" },
  { "T|C (J/mol-Yb K)", "J/(mol Yb K)" }, { "T|C (J/K mol_Ce)", "J/(mol Ce K)" },
  { "T|C (J/Ce-mol K)", "J/(mol Ce K)" }, { "T|C (J/mol Fe2O3 K)", "J/(mol Fe2O3 K)" },
  { "T|Samp HC (µJ/mg-K)", "µJ/(mg K)" }, { "T|C_J/(mol K)", "J/(mol K)" },
  { "T|Samp HC (J/gat-K)", "J/(mol atoms K)" }, { "T|C (cal/g-K)", "cal/(g K)" },
  { "T|C (J/g °C)", "J/(g K)" }, { "T|C/R", "R" }, { "T|C (arb. units)", "arb. units" }, { "K|J/K", "J/K" },
  { "T|NiS2 (J/K)", "J/K" }, { "T (K)|C (J mol$^{-1}$ K$^{-1}$)", "J/(mol K)" },
  { "Т, К|Cp, Дж/(моль·К)", "J/(mol K)" }, { "T (mK)|C", gives = "T=0.002,0.004 C=10,30" },
  { "T_mK|C", gives = "T=0.002,0.004 C=10,30" }, { "TEMP (MK)|C", gives = "T=0.002,0.004 C=10,30" },
  { "T (°C)|C", gives = "T=275.15,277.15 C=10,30" }, { "Temp (C)|Cp", gives = "T=275.15,277.15 C=10,30" },
  { "T|C (10^-3 J/K)", "J/K", gives = "T=2,4 C=0.01,0.03" }, { "T|C/T", gives = "T=2,4 C=20,120" },
  { "T|Cp_over_T", gives = "T=2,4 C=20,120" },
  { "T|C / T (mJ/mol K^2)", "mJ/(mol K)", gives = "T=2,4 C=20,120" }, { "t|c/t", gives = "T=2,4 C=20,120" },
  { "T|C (J/mol K²)", "J/(mol K)", gives = "T=2,4 C=20,120" },
  { "T|C/T (J/mol/K/K)", gives = "T=2,4 C=20,120" },
  { "T|Cmag/T [J K-2 mol-1]", "J/(mol K)", gives = "T=2,4 C=20,120" },
  { "T|(C/T)", gives = "T=2,4 C=20,120" },
  { "T (mK)|C/T (J/K^2)", "J/K", gives = "T=0.002,0.004 C=0.02,0.12" },
  { "T|C/RT", gives = "T=2,4 C=20,120" }, { "T^2 (K^2)|C/T", gives = "T=1.41421356237,2 C=14.1421356237,60" },
  { "T|C/T^3 (J/K^4)", "J/K", gives = "T=2,4 C=80,1920" }, { "TmK|C", gives = "T=0.002,0.004 C=10,30" },
  { "T|C T^-1", gives = "T=2,4 C=20,120" }, { "T²|C/T", gives = "T=1.41421356237,2 C=14.1421356237,60" },
  { "T|gamma (mJ/mol K2)", "mJ/(mol K)", gives = "T=2,4 C=20,120" },
  { "T|C_OVER_T", gives = "T=2,4 C=20,120" }, { "Temperature..K.|Cp..J.mol.K.", "J/(mol K)" },
  { "T（K）|C（J/K）", "J/K" }, { "T|C/NkB", "kB" }, { "T|C (J/Kg K)", "J/(kg K)" },
  { "T|C (J/K-mol)", "J/(mol K)" }, { "T|Cp (J/deg mole)", "J/(mol K)" },
  { "T|Cp (J K<sup>-1</sup>)", "J/K" }, { "T|C (J/K2 mol)", "J/(mol K)", gives = "T=2,4 C=20,120" },
  { "T|C (J K^-1 mol^-1 Dy^-1)", "J/(mol Dy K)" }, { "T|C (J/(mol*K))", "J/(mol K)" },
  { "T|C (j/mol k)", "J/(mol K)" }, { "T2|C/T", gives = "T=1.41421356237,2 C=14.1421356237,60" },
})

cases("more columns", {
  { "in another order", "Cp,time,T\n10,1,2\n30,2,4\n", TC },
  { "time as t", "t,T,C\n0,2,10\n1,4,30\n", TC },
  { "the puck's and the total", "Puck Temp,Sample Temp,Total HC,Addenda HC,Samp HC\n1,2,3,4,10\n1,4,3,4,30\n",
    TC },
  { "C beside C/T and T squared", "T^2,C/T,T,C\n4,5,2,10\n16,7.5,4,30\n", TC },
  { "a fit and an entropy", "T,C_fit,C,S (J/mol K)\n2,1,10,1\n4,1,30,1\n", TC },
  { "errors", "T,dT,C,dC\n2,9,10,1\n4,9,30,2\n", TC .. " C_err=1,2" },
  { "errors named alone", "T,C,sigma\n2,10,1\n4,30,2\n", TC .. " C_err=1,2" },
  { "errors as a function of C", "T,err(T),C_p,u(C_p)\n2,9,10,1\n4,9,30,2\n", TC .. " C_err=1,2" },
  { "a factor in a name", "T/Tc,10^3 C\n2,10\n4,30\n", TC, warns = "'10^3 C' suggests a factor" },
  { "a field too large for most magnets", "T,C,Field\n2,10,90\n4,30,90\n", TC .. " B=90,90",
    warns = "read as tesla" },
  { "errors in German", "Temperatur;Cp;Fehler\n2;10;0,5\n4;30;2\n", TC .. " C_err=0.5,2" },
  { "an error after T and another after C", "T,err,C,err\n2,9,10,1\n4,9,30,2\n", TC .. " C_err=1,2" },
  { "an error between T and C", "T,err,C\n2,1,10\n4,2,30\n", TC .. " C_err=1,2", warns = "follows T" },
  { "an error of T alone", "T,T err,C\n2,9,10\n4,9,30\n", TC },
  { "an error of something else", "T,C,M,M err\n2,10,1,1\n4,30,1,1\n", TC,
    warns = "not clear that 4 'M err'" },
  { "errors in brackets", "T,C\n2,10.0(5)\n4,3.00(25)e1\n", TC .. " C_err=0.5,2.5" },
  { "errors after a sign", "T;C\n2;10 ± 0,5\n4;30+/-2\n", TC .. " C_err=0.5,2" },
  { "errors after a sign, between spaces", "T C\n2 10 ± 0.5\n4 30 ± 2\n", TC .. " C_err=0.5,2" },
  { "a sign between C and its error", "T C err\n2 10 +/- 0.5\n4 30 +/- 2\n", TC .. " C_err=0.5,2" },
  { "units in the cells", "T,C\n2000 mK,10 J/K\n4000 mK,30 J/K\n", TC, unit = "J/K" },
  { "units in the cells, between spaces", "T C\n2000 mK 10 J/K\n4000 mK 30 J/K\n", TC, unit = "J/K" },
  { "the total and the addenda", "T,C total,C addenda,C\n2,1,1,10\n4,1,1,30\n", TC },
  { "no column but the total", "T,C total,C addenda\n2,10,1\n4,30,1\n", TC, warns = "include the addenda" },
  { "a slash that was lost", "T,Cp.T\n2,10\n4,30\n", TC, warns = "if it is C/T" },
  { "a slash that was lost, beside C", "T,C_T,C\n2,5,10\n4,7.5,30\n", TC },
  { "several dopings", "x,T,C\n0.1,1,1\n0.1,2,2\n0.2,3,3\n0.2,4,4\n",
    "T=1,2,3,4 C=1,2,3,4 series=0.1,0.1,0.2,0.2" },
  { "an enthalpy", "T,C,H\n" .. ("1,1,%d\n"):rep(8):format(1, 2, 3, 4, 5, 6, 7, 8),
    "T=1,1,1,1,1,1,1,1 C=1,1,1,1,1,1,1,1" },
  { "numbers in JSON's quotes", '[{"T": "2", "C": "10"}, {"T": "4", "C": "30"}]', TC },
  { "a unit for T alone", "T,C\nmK,\n2000,10\n4000,30\n", TC },
  { "a row of units that starts with tesla", "B,Temp,C\nT,mK,\n1,2000,10\n1,4000,30\n", TC .. " B=1,1" },
  { "errors in another unit", "T,C (J/K),C err (mJ/K)\n2,10,500\n4,30,250\n", TC .. " C_err=0.5,0.25" },
  { "errors in per cent", "T,C,error (%)\n2,10,10\n4,30,5\n", TC .. " C_err=1,1.5" },
  { "errors of C/T", "T,C/T,err\n2,5,1\n4,7.5,1\n", TC .. " C_err=2,4" },
  { "errors that are all 0", "T,C,err\n2,10,0\n4,30,0\n", TC, warns = "no column C_err" },
  { "a field in oersted", "H (Oe),T,C\n999.7,2,10\n1000.1,4,30\n-0.3,3,20\n",
    "T=2,4,3 C=10,30,20 B=0.1,0.1,0" },
  { "small fields", "Field (Oe),T,C\n0.2,2,10\n10.1,4,30\n-49.8,3,20\n",
    "T=2,4,3 C=10,30,20 B=0,0.001,-0.005" },
  { "close fields", "B,T,C\n2.5,2,10\n2.51,4,30\n", TC .. " B=2.5,2.51" },
  { "a field in tesla", "T,C,µ0H (T)\n2,10,0\n4,30,0\n3,20,3\n", TWO_FIELDS },
  { "a field in a row of units", "T,C,B\nK,J/K,mT\n2,10,0\n4,30,0\n3,20,3000\n", TWO_FIELDS, unit = "J/K" },
  { "a field as text", "T,C,field\n2,10,0 T\n4,30,0 T\n3,20,3 T\n", TWO_FIELDS },
  { "a large field without a unit", "T,C,H\n2,10,0\n4,30,0\n3,20,30000\n", TWO_FIELDS,
    warns = "read as oersted" },
  { "a series", "Sample,T,C\na,2,10\na,4,30\n", TC .. " series='a','a'" },
  { "text that tells series apart", "kind,T,C\na,1,1\na,2,2\nb,3,3\nb,4,4\n",
    "T=1,2,3,4 C=1,2,3,4 series='a','a','b','b'" },
  { "remarks and row numbers", "id,T,C,comment\n1,2,10,ok\n2,4,30,ok\n", TC },
  { "units in a row", "Temperature,Heat capacity\nmK,mJ/mol K\n2000,10\n4000,30\n", TC, unit = "mJ/(mol K)" },
  { "units between spaces", "T C\nmK J/mol K\n2000 10\n4000 30\n", TC, unit = "J/(mol K)" },
  { "units in a comment", "# T C\n# mK J/K\n2000 10\n4000 30\n", TC, unit = "J/K" },
  { "units after spaces", "T / mK C / J K-1 mol-1\n2000 10\n4000 30\n", TC, unit = "J/(mol K)" },
  { "quoted numbers", 'T,C\n"2","10"\n"4","30"\n', TC },
  { "rows that lack T or C", "T,C\n2,10\n3,--\n,20\n4,30\n", TC, warns = "1 row left out: C is missing" },
  { "a cell that cannot be read", "T,C\n2,10\n3,2O\n4,30\n", TC, warns = "(line 3: '2O')" },
})

local function third_column(rows, summary, titles)
  local list = {}
  for title in titles:gmatch "[^|\n]+" do
    list[#list + 1] = { title, "T\tCp\t" .. title:match "^ *(.*)" .. rows, summary }
  end
  return list
end

cases("an error called", third_column("\n2\t10\t1\n4\t30\t2\n", TC .. " C_err=1,2", [[
  dC|dCp|dC_p|d_Cp|dHC|dCp (J/K)|eCp|sCp|s(Cp)|u_Cp|U(Cp)|Cp_u|DeltaC|sigmaC|errC|stdC|Cperror|cerr|hcerr
  Standard deviation|S.D.|s.e.|Standardabweichung|Écart-type|C(yEr±)|błąd|ошибка]]))

cases("a field called", third_column("\n2\t10\t0\n4\t30\t0\n3\t20\t3\n", TWO_FIELDS, [[
  FieldT|µ0*H|Bz|Happl|Hdc|H_dc (T)|DC field|H//c (T)|H ⊥ c|Field (set)|H (10^4 Oe)]]))

cases("a field in other units called", third_column("\n2\t10\t0\n4\t30\t0\n3\t20\t30\n", TWO_FIELDS, [[
  B (kilogauss)|Field (kilo-oersted)|FieldkOe|H (10^3 Oe)|H (кЭ)]]))

cases("something in doubt:", {
  { "a unit of T", "T (Rankine),C" .. ROWS, TC, warns = "unknown unit 'Rankine'; it is read in K" },
  { "a unit of T in a row", "T,C\n<b>mK</b>,J/K" .. ROWS, TC, warns = "unknown unit" },
  { "no unit of T, but a remark", "T (sample),C" .. ROWS, TC },
  { "a unit of field", "T,C,Field (Ørsted)\n2,10,0\n4,30,0\n3,20,30000\n", TWO_FIELDS,
    warns = "unknown unit 'Ørsted'; it is read as oersted" },
  { "a field that is not magnetic", "T,C,Field (V/m)\n2,10,0\n4,30,5\n", TC },
  { "a time, and no error", "T,C,sec\n2,10,1\n4,30,2\n", TC },
  { "Origin's short names", "A(X),B(Y),C(yEr±)\n2,10,1\n4,30,2\n", TC .. " C_err=1,2" },
  { "dCp alone", "T,dCp" .. ROWS, TC },
  { "C over T in words", "T,Heat capacity over temperature\n2,5\n4,7.5\n", TC },
  { "a column that tells curves apart", "T,C,q\n1,1,0\n2,1,0\n3,1,0\n4,1,0\n1,2,5\n2,2,5\n3,2,5\n4,2,5\n",
    "T=1,2,3,4,1,2,3,4 C=1,1,1,1,2,2,2,2", warns = "column 3 'q' seems to tell several apart" },
  { "a column that tells ranges apart", "T,C,q\n1,1,0\n2,1,0\n3,1,0\n4,1,0\n5,2,5\n6,2,5\n7,2,5\n8,2,5\n",
    "T=1,2,3,4,5,6,7,8 C=1,1,1,1,2,2,2,2" },
  { "a damaged first row under fields", "\t0 T\t\t3 T\nabout 1.5\t5\t3\t20\n2\t10\t\t\n4\t30\t\t\n",
    TWO_FIELDS, warns = "'about 1.5'" },
})

cases("no names", {
  { "two columns", ROWS, TC },
  { "a title", "Heat capacity data" .. ROWS, TC },
  { "a title of two words", "My sample\n2 10\n4 30\n", TC },
  { "a title with a comma", "NiS2 single crystal, second run" .. ROWS, TC },
  { "a comment of two words", "# NiS2 crystal\n2 10\n4 30\n", TC },
  { "a temperature in a comment", "# measured down to 50 mK" .. ROWS, TC },
  { "a first column too large for T", "20000,1\n30000,2\n", "T=20000,30000 C=1,2", warns = "option 'T'" },
})

cases("curves side by side", {
  { "fields above C", "\t0 T\t\t3 T\n2\t10\t3\t20\n4\t30\t--\t--\n", TWO_FIELDS },
  { "fields above T", "0T,,3T,\n2,10,3,20\n4,30,,\n", TWO_FIELDS },
  { "fields above both", "B = 0 T;B = 0 T;B = 3 T;B = 3 T\n2;10;3;20\n4;30;;\n", TWO_FIELDS },
  { "fields above the names", "0 T,,30 kOe,\nT (K),C (J/K),T (K),C (J/K)\n2,10,3,20\n4,30,,\n", TWO_FIELDS,
    unit = "J/K" },
  { "fields below the units", "T\tCp\tT\tCp\nK\tJ/K\tK\tJ/K\n\tZF\t\t3 T\n2\t10\t3\t20\n4\t30\t\t\n",
    TWO_FIELDS },
  { "fields above units alone", ",0 T,,3 T\nK,J/K,K,J/K\n2,10,3,20\n4,30,,\n", TWO_FIELDS, unit = "J/K" },
  { "fields in the names", "T_0T,C_0T,T_3T,C_3T\n2,10,3,20\n4,30,,\n", TWO_FIELDS },
  { "fields in brackets", "T,C (0 T),T,C (3 T)\n2,10,3,20\n4,30,,\n", TWO_FIELDS },
  { "fields as arguments", "T,C(H=0),C(H=3 T)\n2,10,\n4,30,\n3,,20\n", TWO_FIELDS, warns = "C is missing" },
  { "fields between spaces", " 0 T  3 T\n2 10 3 20\n4 30 -- --\n", TWO_FIELDS },
  { "blocks that are series", "T,C\nSeries 1\n2,10\n# Series 2\n4,30\n",
    TC .. " series='Series 1','Series 2'", warns = "left out" },
  { "an empty column between", "T,0 T,,T,3 T\n2,10,,3,20\n4,30,,,\n", TWO_FIELDS },
  { "shorter rows at the end", "\t0 T\t\t3 T\n2\t10\t3\t20\n4\t30\n", TWO_FIELDS, warns = "fewer cells" },
  { "one T for all", "T,0 T,0.5 T\n2,10,11\n4,30,31\n", "T=2,4,2,4 C=10,30,11,31 B=0,0,0.5,0.5" },
  { "errors", "T,C 0T,err,T,C 3T,err\n2,10,1,3,20,3\n4,30,2,,,\n", "T=2,4,3 C=10,30,20 C_err=1,2,3 B=0,0,3" },
  { "labels", "pure,,doped,\nX,Y,X,Y\n2,10,3,20\n", "T=2,3 C=10,20 series='pure','doped'" },
  { "no labels", "T,C,T,C\n2,10,3,20\n", "T=2,3 C=10,20 series='1','2'" },
  { "different units", "T (K),C (J/K),T (mK),C (mJ/K)\n2,10,3000,20\n",
    "T=2,3 C=10,0.02 series='C (J/K)','C (mJ/K)'" },
  { "blocks under comments", "# B = 0 T\n2 10\n4 30\n\n# B = 3 T\n3 20\n", TWO_FIELDS },
  { "blocks under titles", "0 T\nT,C\n2,10\n4,30\n3 T\nT,C\n3,20\n", TWO_FIELDS, warns = "left out" },
  { "blocks under titles, between spaces", "T C\n0 T\n2 10\n4 30\n3 T\n3 20\n", TWO_FIELDS,
    warns = "left out" },
})

cases("an instrument's layout", {
  { "PPMS columns with the comment first",
    "[Header]\n; a note\n[Data]\nComment,Time Stamp (sec),Magnetic Field (Oe),"
    .. "Sample Temp (K),Samp HC (J/K)\nstart,1,,,\n,2,0,2,10\n,3,0,4,30\n", TC .. " B=0,0",
    warns = "1 row left out" },
  { "NETZSCH",
    "#FORMAT:NETZSCH5\n#SAMPLE MASS /mg:20.5\n\n##Temp./°C;Time/min;Cp/(J/(g*K))\n 2,0;0,5;10\n 4,0;1,0;30\n",
    "T=275.15,277.15 C=10,30", unit = "J/(g K)" },
  { "TA Instruments",
    "Size\t5.2\tmg\nNsig\t3\nSig1\tTime (min)\nSig2\tTemperature (K)\nSig3\tHeat Capacity (mJ/°C)\n"
    .. "StartOfData\n0.1\t2\t10\n0.2\t4\t30\n", TC, unit = "mJ/K" },
  { "LabVIEW",
    "LabVIEW Measurement\t\nWriter_Version\t2\n***End_of_Header***\t\n\t\nChannels\t2\t\t\nSamples\t1\t1\t\n"
    .. "X0\t0.0E+0\t0.0E+0\t\nDelta_X\t1.0\t1.0\t\n***End_of_Header***\t\t\t\n"
    .. "X_Value\tT\tC\tComment\n\t2\t10\n\t4\t30\n", TC },
  { "Igor", "IGOR\nWAVES/D\ttemp\tCp\nBEGIN\n\t2\t10\n\t4\t30\nEND\n", TC, warns = "'BEGIN'" },
  { "Grace", '@ title "mine"\n@ xaxis label "T"\n@type xy\n2 10\n4 30\n&\n', TC },
  { "JANAF", "Nickel (Ni)\tNi1(cr)\nT(K)\tCp\tS\t-[G-H(Tr)]/T\tH-H(Tr)\tlog Kf\n"
    .. "2\t10\t0.\tINFINITE\t-4.7\t0.\n"
    .. "4\t30\t7.4\t52.9\t-4.5\t0.\n", TC },
  { "Origin with its row labels",
    "Long Name\tTemperature\tCp\nUnits\tmK\tJ/K\nComments\t\t\n1\t2000\t10\n2\t4000\t30\n",
    TC, unit = "J/K", warns = "'Comments" },
  { "a digitiser", "Default Dataset,\nX,Y\n2, 10\n4, 30\n", TC },
  { "a digitiser with decimal commas", "2,0; 10,0\n4,0; 30,0\n", TC },
  { "a LaTeX table",
    "\\begin{tabular}{rr}\n\\hline\n$T$ (K) & $C$ (J/K) \\\\\n\\hline\n2 & 10 \\\\\n4 & 30 \\\\\n", TC,
    warns = "hline" },
  { "names on two lines", "Sample\tHeat\nTemperature\tcapacity\n(mK)\t(J/K)\n2000\t10\n4000\t30\n", TC,
    unit = "J/K" },
  { "a date and a time under one name", "Timestamp T C\n2024-03-01 12:00 2 10\n2024-03-01 12:05 4 30\n", TC },
  { "a title over names in a comment", "Heat capacity of our crystal\n# C T date\n10 2 1.3.24\n30 4 2.3.24\n",
    TC },
  { "a comment of prose that names the columns",
    "# temperature (mK) vs. heat capacity (J/K)\n2000 10\n4000 30\n", TC },
  { "a comment with C first", "# C vs T\n2 10\n4 30\n", TC },
  { "a title with C first", "Specific heat versus temperature\n2 10\n4 30\n", TC },
  { "a format in a comment", "# format: T(mK), C(J/K)\n2000 10\n4000 30\n", TC },
  { "a unit in a comment above the names", "# T in mK\nT,C\n2000,10\n4000,30\n", TC },
  { "units in a comment above the names", "# units: mK, J/K\nT,C\n2000,10\n4000,30\n", TC, unit = "J/K" },
  { "a mention of mK above the names", "# the mK fridge\nT,C\n2,10\n4,30\n", TC, warns = "mentions mK" },
  { "a temperature above the names", "# base T = 50 mK\nT,C\n2,10\n4,30\n", TC },
  { "C/T in a comment", "# first T in K, then C/T in J/K^2\n2 5\n4 7.5\n", TC, unit = "J/K" },
  { "a message below the units", "T,C\nmK,J/K\nwaiting\n2000,10\n4000,30\n", TC, warns = "'waiting'" },
  { "notes beside the table", "T,C,,mass,5.2\n2,10,,field,3\n4,30,,,\n", TC },
  { "notes beside bare columns", "2,10,,first run\n4,30,,\n", TC },
  { "a header of pandas that counts", "0,1\n2.0,10.0\n4.0,30.0\n", TC, warns = "left out" },
})

cases("options", {
  { "columns by name", "a,b,c\n1,2,10\n1,4,30\n", TC, options = { T = "b", C = "c" } },
  { "columns by number", "1,10,2\n2,30,4\n", TC .. " C_err=1,2", options = { T = 3, C = 2, C_err = 1 } },
  { "one of two C", "T,C1,C2\n2,1,10\n4,1,30\n", TC, options = { C = "C2" } },
  { "one of two pairs", ",0 T,,3 T\n1,1,2,10\n1,1,4,30\n", TC .. " B=3,3", options = { C = "3 T" } },
  { "units", "2000,5,0\n4000,7.5,0\n3000,1,30\n", "T=2,4,3 C=10,30,3 B=0,0,3", unit = "J/K",
    options = { T = 1, C = 2, B = 3, T_unit = "mK", B_unit = "kOe", unit = "J/K^2" } },
  { "a field from a column that is none", "T,C,Temp Rise (K)\n2,10,1\n4,30,2\n", TC .. " B=1,2",
    options = { B = 3, B_unit = "T" }, warns = "use --field" },
  { "columns to ignore", "T,C,err,B\n2,10,1,1\n4,30,1,1\n", TC, options = { C_err = false, B = false } },
})

describe("a measurement", function()
  for _, case in ipairs {
    { "two columns of C", "T,Cp,Cmag\n1,2,3\n", "2 'Cp', 3 'Cmag'", "option 'C'" },
    { "two columns of T", "T1,T2,C\n1,2,3\n", "1 'T1', 2 'T2'", "option 'T'" },
    { "three bare columns", "1,2,3\n4,5,6\n", "3 'column3'", "option 'T' and option 'C'" },
    { "names of other things", "time voltage\n1 2\n", "1 'time', 2 'voltage'" },
    { "another quantity against T", "T (K),M (emu)\n1,2\n", "heat capacity" },
    { "a susceptibility at several fields", "T,chi 1 T,chi 2 T\n1,2,3\n", "heat capacity" },
    { "a magnetisation in a comment", "# T M\n1 2\n", "heat capacity" },
    { "the sample's own column empty", "T,Samp HC,Total HC\n1,,2\n", "2 'Samp HC' (empty)", "option 'C'" },
    { "T in another unit", "T (meV),C\n1,2\n", "'T (meV)'" },
    { "bare columns under a hint", "# temperatures are in mK here\n1 2\n", "mentions mK", "option 'T_unit'" },
    { "a header alone", "T,C\n", "no rows" },
  } do
    it("is refused with " .. case[1], function()
      local ok, message = pcall(reading.measurement, case[2])
      assert.is_false(ok)
      for i = 3, #case do assert.matches(case[i], message, 1, true) end
    end)
  end

  it("refuses bad options at the caller's line", function()
    local dir <close> = shell.scratch()
    local path = shell.write(dir.path .. "/a.csv", "T,Cp,note\n1,2,x\n")
    expect.refusal(function() read(path, { C = "Cpp" }) end, "'Cpp'", "did you mean 'Cp'")
    expect.refusal(function() read(path, { C = 9 }) end, "column 9", "2 'Cp'")
    expect.refusal(function() read(path, { C = "note" }) end, "holds text")
    expect.refusal(function() read(path, { T = 1, C = 1 }) end, "both")
    expect.refusal(function() read(path, { T = 1.5 }) end, "option 'T'", "1.5")
    expect.refusal(function() read(path, { T_unit = "eV" }) end, "option 'T_unit'", "'eV'")
  end)

  it("takes the mass and the formula weight from the lines above it", function()
    local notes = "# Sample mass: 0.0052 g\n# molar mass (g/mol) = 122,8\n"
    local meta = reading.measurement(notes .. "T,C" .. ROWS).meta
    expect.close(meta.mass, 5.2, 1e-15)
    assert.equal(122.8, meta.molar_mass)
    meta = reading.measurement("# m = 5.2 mg, M = 122.8 g/mol\nT,C" .. ROWS).meta
    assert.same({ 5.2, 122.8 }, { meta.mass, meta.molar_mass })
    assert.is_nil(reading.measurement("# mass 5\nT,C" .. ROWS).meta.mass)
  end)

  it("comes back from each format that firn writes", function()
    local dir <close> = shell.scratch()
    local data = reading.measurement "# mass 5 mg\nrun,T,C (mJ/K),err,B\na,2,10,1,0\na,4,30,2,3\n"
    for _, extension in ipairs { "csv", "tsv", "dat", "json" } do
      data:write(dir.path .. "/a." .. extension)
      local again = read(dir.path .. "/a." .. extension)
      assert.equal(reading.summary(data), reading.summary(again))
      if extension == "dat" or extension == "json" then
        assert.same({ "mJ/K", 5 }, { again.meta.unit, again.meta.mass })
      end
    end
  end)
end)
