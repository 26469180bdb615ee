-- What a column's heading says: the quantity, its unit, and the field at which it was measured.
-- A role needs a whole word, so the Se of FeSe is no standard error.
local spelling = require "firn.spelling"
local units = require "firn.units"

local LONGEST_NAME = 200

local word_list = spelling.word_list

-- Words as `spelling.folded` gives them.
local WORDS = {
  temperature = spelling.is_temperature,
  heat = word_list [[c cp cv ch hc cm cmol cpm cpmol cmolar cmag cmagn cpmag cel c4f csch cexp cpexp cobs
    cpobs cmeas cpmeas cdata cvmag csp ctot ctotal cptot csample csamp samphc hcsample hctotal heatcap*
    specificheat specheat capacit* capacidad* calor calore chaleur warme* waerme* warmte* *warmekapaz*
    molwarme varme* cieplo pojemnosc kapacita hokapacitas kapasitesi *lampokapas* теплоемкост* *比热* *比熱*
    *热容* *熱容* 비열 열용량]],
  field = word_list [[b h field fields bfield hfield µ0h mu0h u0h muh µh b0 bext hext bapp happ bappl happl bz
    bdc hdc µ0 feld magnetfeld feldstarke flussdichte champ campo veld pole поле 磁场* 磁場* 자기장 magneticfield
    magfield]],
  error = word_list [[err errs error errors errorbar* sigma sig σ δ ± delta std stdev stddev stderr sd se sem
    unc uncert* incert* *fehler* *unsicherheit erreur errore erro погрешность ошибка 误差 誤差 오차 deviation
    *abweichung ecart fout onzekerheid blad niepewnosc dc dcp dcv dy ey yerr yer ec δc δcp σc σcp]],
  series = word_list [[series serie dataset set run sample samp specimen label name id curve group source
    probe messreihe compound material batch]],
  -- What a study varies from one curve to the next, besides the field.
  setting = word_list "x doping concentration composition dilution angle gpa kbar",
  -- These make a column the sample's own, a second choice, or no choice at all.
  own = word_list "sample samp samphc hcsample sampletemp tsample csample probe proben* echantillon muestra",
  secondary = word_list [[puck system bath platform base set setpoint stage block start end min max fit fitted
    model calc calculated theory smooth smoothed lattice latt lat phonon ph nuclear room ambient]],
  foreign = word_list [[rise debye einstein curie critical addenda addendum cadd offset background bg coupling
    step rate residual residuals drift time stamp entropy log ln inverse inv ratio diff difference status
    minus tb correction]],
  addenda = word_list "addenda addendum cadd background bg",
  total = word_list "total tot ctot ctotal cptot hctotal gesamt",
  -- Shares of a heat capacity, which are other quantities and not other samples.
  share = word_list "mag magn magnetic el electronic 4f sch schottky total tot",
  remark = word_list [[comment* kommentar* note* remark* bemerkung* date datum time* zeit* status flag*
    quality operator unit* file* valid ok]],
  other = word_list [[time zeit voltage current resist* rho pressure entropy enthalpy moment magneti[sz]* chi
    suscept* freq* power energy intensity wavelength kappa conductiv* smag mass weight* index idx point
    no nr count* tau]],
  title = word_list "data sample run measure* messung* of vs versus for the results export* crystal* powder line",
  -- What programs call a column that has no name.
  placeholder = word_list "x y z col column var v spalte curve unnamed",
  -- What the name of C's error may have beside C's own words.
  neutral = word_list "c cp hc y standard dev type bar bars abs absolute rel relative of in on 1",
}
local is_unit_word = word_list "j mj uj µj kj nj joule* cal erg ev mev btu mol mole kb r per unit* arb au"

---@class firn.Heading
---@field role? "T"|"C"|"C_err"|"B"|"series"
---@field rank integer among the columns of its role: 3 the sample's own, 2 plain, 1 a second choice
---@field words string[]
---@field unit? string
---@field aside? string what stands in a unit's place and is none, as in "Cp (annealed)"
---@field field? number in tesla
---@field T_power integer the power of T that C is divided by
---@field squared? boolean whether T is squared
---@field may_be_excess? boolean whether it is called ΔC, which is an error only beside another C
---@field may_be_over_T? boolean whether a slash seems to be lost, as in C_T
---@field is_scaled? any whether its name has a factor, as "10^3 C" and "T/Tc" have

---Whether one of the words is of a kind, perhaps with a number after it.
---@param words string[]
---@param kind string a list in WORDS
---@return boolean
local function has(words, kind)
  for _, word in ipairs(words) do
    if WORDS[kind](word) or WORDS[kind](word:match "^(%D+)%d+$" or "") then return true end
  end
  return false
end

-- In this order. The c of a direction (H//c) and the dc of a steady field say nothing of C. A capital
-- starts a word only before two small letters, which keeps a formula whole.
local WORD_BREAKS = {
  { "// ?c%f[%W]", " " }, { "|| ?c%f[%W]", " " }, { "∥ ?c%f[%W]", " " }, { "⊥ ?c%f[%W]", " " },
  { "%f[%a]([BH])[ _][Dd][Cc]%f[%W]", "%1" }, { "%f[%a][Dd][Cc][ _]([Ff]ield)", "%1" },
  { "%f[%a]([Ss])%. ?([DEde])%f[%A]", "%1%2" }, { "%f[%a]([Cc])_([PpVv])%f[%W]", "%1%2" }, { "yEr", "yer" },
  { "(%l)(%u%l%l)", "%1 %2" }, { "(%l)(C[pv])", "%1 %2" }, { "(C[pv])(%u%l)", "%1 %2" },
  { "(C[pv])(S[DE])", "%1 %2" },
  { "HC(%u%l)", "HC %1" }, { "(%l%l)HC", "%1 HC" }, { "%+/?%-", "±" }, { "±", " ± " }, { "_0", "0" },
  { "%((%u%w*)%)(%d)", "x%1x%2" }, -- a group in a formula, such as (NO3)2
  { "%f[%w]%u%l%f[^%a]", { Se = "selenium", Dy = "dysprosium", Tb = "terbium" } },
}

---@param name string
---@return string[]
local function words_of(name)
  local words, letter, symbol, rest = {}, name:match "^ *([desu])[ _]?([CH]%a*)(.*)" -- as in dCp and u_C
  if not letter then symbol, letter, rest = name:match "^ *([CH]%a*)_(u)( *)$" end
  if letter and (WORDS.heat(symbol:lower()) or symbol:find "^C%l$") then
    name = (letter == "d" and "Δ " or "err ") .. symbol .. rest
  end
  for _, entry in ipairs(WORD_BREAKS) do name = name:gsub(entry[1], entry[2]) end
  for word in spelling.folded(name):gmatch "[%w\x80-\xFF]+" do
    for _, heat in ipairs(WORDS.error(word) and {} or { "cp", "cv", "hc", "c" }) do -- as in sigmaC and cperr
      local other = word:match("^" .. heat .. "(%a%a%a+)$") or word:match("^(%a%a%a+)" .. heat .. "$")
      if other and WORDS.error(other) then words[#words + 1], word = other, heat end
    end
    words[#words + 1] = word
  end
  return words
end

---Parts a name from what stands in the place of its unit.
---@param text string
---@return string name
---@return string? unit
local function split_unit(text)
  text = text:gsub("^%(([^()]*/[^()]*)%)", "%1"):gsub("/ ?%(?R ?T%f[%A]%)?", "/T (R)")
  text = text:gsub("^( *[Cc]%a* ?)%(T%)", "%1"):gsub("^%u?%(yEr[^)]*%)$", "yEr") -- Origin's error bars
  local word, argument, rest = text:match "^([^ (]+) ?%((C[%w_/]*)%)(.*)" -- as in err(C), or GUM's u(C)
  local is_error = word and (word:find "^[suU]$" or WORDS.error(spelling.folded(word)))
  text = is_error and "err " .. argument .. rest or text
  local name, unit = units.split(text)
  if unit then return name:gsub("%(T%)", ""), unit end
  local stem = text:match "^(.-)[ _/,.:-]+[Tt][ ._]*$" -- B/T is in tesla, but C/T is not
  if stem and WORDS.field(stem:lower():match "[^ _/,.]*$") then return stem, "T" end
  for from in text:match "^%a*":gmatch ".()" do -- as in TmK and FieldOe
    local start, joined = text:sub(1, from - 1):lower(), text:sub(from)
    if joined:find "%u" and (WORDS.temperature(start) and units.temperature(joined)
      or #start > 1 and WORDS.field(start) and units.field(joined)) then
      return start, joined
    end
  end
  local before, group = text:match "^(.-)(%b()) *$"
  if not group then before, group = text:match "^(.-)(%b[]) *$" end
  if group and group:find "[^%s()]" then return before, group:sub(2, -2) end
  return text
end

---Whether text in a unit's place is one, though perhaps not one that firn knows. "2 GPa" is a label.
---@param text string
---@return boolean
local function is_unit(text)
  if units.identity(text) or text == "%" then return true end
  if text:find "^[%d.]+ ?[%a%%]" or text:find "=" or text == "A" then return false end
  for word in text:lower():gmatch "[%aµ]+" do
    if is_unit_word(word) then return true end
  end
  return units.is_unit(text) or text:find "^[^/]+/[%l%d]?%a?[%d^)]*$" ~= nil and not text:find "^%u%l/"
end

local DIVISORS = {
  "/ ?[Tt][Ee][Mm][Pp]%a*", "/ ?[Tt]", "[ _]?[Oo][Vv][Ee][Rr][ _]?[Tt]", "[ _]?[Bb]y[ _]?T", "_?div_?T",
  "[ _]over[ _][Tt]emp%a*", "[ _]by[ _][Tt]emp%a*", "[ _]per[ _]T", " ?%*? ?T^?%-%f[%d]",
}

---Takes "/T" off a name, and gives the power of T.
---@param name string
---@return string
---@return integer
local function split_divisor(name)
  for _, divisor in ipairs(DIVISORS) do
    local from, to, power = name:find(divisor .. "^?(%d?)%f[%W]")
    if from then return name:sub(1, from - 1) .. " " .. name:sub(to + 1), tonumber(power, 10) or 1 end
  end
  local stem = name:match "^(Cp?)oT *$"
  return stem or name, stem and 1 or 0
end

---The role that a heading's words give it, or else its unit.
---@param heading firn.Heading
---@param name string
---@return string?
local function role_of(heading, name)
  local words, unit = heading.words, heading.unit or heading.aside ~= "K" and heading.aside or ""
  local phrase, heat = table.concat(words, " "), units.heat(unit)
  local is_heat = has(words, "heat") or phrase:find "sp%a* heat" or phrase:find "heat cap"
    or phrase:find "molar heat" or phrase:find "^sp%a* ht"
  local in_degrees = units.temperature(unit) or unit == "C" and (not is_heat or has(words, "temperature"))
  local is_of_T = #words == 2 and WORDS.temperature(words[1]) and not heat -- as in T_Cp; T_C may be in Celsius
  if has(words, "foreign") or name:find "^ *T[%l%d]* ?%- ?T" or is_of_T and words[2] == "c" and not in_degrees then
    return nil
  end
  if has(words, "error") then
    local of_other = has(words, "temperature") or has(words, "field") or in_degrees or units.field(unit)
    heading.may_be_excess = (phrase:find "^δ ?c" or phrase:find "^delta c") ~= nil
    return (is_heat or not of_other) and "C_err" or nil
  elseif is_heat and not in_degrees and not is_of_T then
    heading.may_be_over_T = heading.T_power == 0 and not heat and phrase:find " t$" ~= nil
    return "C"
  elseif has(words, "temperature") and heading.T_power == 0 then
    heading.squared = (name:find "[Tt]%^2 *$" or name:find "[Ss]quared" or unit:find "K^?2$") ~= nil
    local is_time = words[1] == "t" and not in_degrees and unit ~= "" and units.is_unit(unit)
    return not is_time and not name:find "^ *%d+ ?/" and "T" or nil
  end
  local is_spelled = phrase:find "%a%a%a"
  if has(is_spelled and words or { words[1] }, "field")
    and (unit == "" or units.field(unit) or is_spelled and not units.is_unit(unit)) then
    return "B"
  end
  if has(words, "series") and unit == "" and #words <= 2 and not has(words, "remark") then return "series" end
  if has(words, "other") or words[1] == "s" then return nil end
  local role = heat and heat.kelvins <= 2 and "C" or units.field(unit) and "B"
    or in_degrees and (#(words[1] or "any") > 2 or words[1]:find "^t[^cn]") and "T" or nil
  heading.rank = role and 1 or heading.rank
  return role
end

---@param title string
---@param row_unit? string from a row of units
---@return firn.Heading
local function read(title, row_unit)
  local field, text = units.field_in(#title <= LONGEST_NAME and title:gsub("([Tt])²", "%1^2") or "")
  local name, unit = split_unit(text)
  local is_element = unit and unit:find "^[KVWA]u?$" and WORDS.heat(spelling.folded(name):match "%S*") -- no unit of C
  local aside = unit and (is_element or not is_unit(unit)) and unit or nil
  if row_unit and (row_unit == "%" or row_unit:find "%w") then
    unit = spelling.plain(row_unit):gsub("^[(%[](.*)[)%]]$", "%1")
    aside = row_unit:find "^[(%[]" and not is_unit(unit) and unit or aside
  end
  local remark = words_of(aside or "")
  if has(remark, "error") or #remark == 1 and has(remark, "addenda") then name = name .. " " .. aside end
  local stem, power = split_divisor(name)
  local words, heat = words_of(stem), units.heat(unit or "")
  local is_own = has(words, "own") and not stem:find "[Ss]ample[ _#]*[%u%d]%f[%W]" -- "sample 2" is a label
  local heading = {
    field = field, unit = unit ~= aside and unit or nil, aside = aside, words = words,
    T_power = power == 0 and heat and heat.kelvins - 1 or power,
    rank = has(words, "secondary") and 1 or is_own and 3 or 2,
  }
  heading.role = role_of(heading, stem)
  heading.is_scaled = stem:find "10 ?%^" or stem:find(heading.role == "T" and "[*/] ?%w" or "[*x/] ?100")
  return heading
end

---Whether a cell is surely a column's name: a short one of T or C, or one with a unit.
---@param cell string
---@return boolean
local function is_familiar(cell)
  local heading = read(cell)
  local words = heading.words
  if heading.unit and words[1] then return units.identity(heading.unit) ~= nil and #words <= 4 end
  return (heading.role == "T" or heading.role == "C") and #words <= 2
    and (heading.role == "T" and heading.rank == 3 or not has(words, "title"))
end

return { read = read, is_familiar = is_familiar, words = words_of, has = has }
