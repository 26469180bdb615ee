-- The words that name a calorimeter's quantities, as `spelling.folded` gives them.
-- A word that ends in * is a beginning, and one that starts with it is an ending.

---@param text string
---@return fun(word: string): boolean
local function words(text)
  local whole, patterns = {}, {}
  for word in text:gmatch "%S+" do
    whole[word] = true
    if word:find "%*" then
      patterns[#patterns + 1] = ("^" .. word .. "$"):gsub("^^%*", ""):gsub("%*$$", "")
    end
  end
  return function(word)
    for _, pattern in ipairs(patterns) do
      if word:find(pattern) then return true end
    end
    return whole[word] == true
  end
end

return {
  temperature = words [[t temp temps tmp tk ts tsample tsamp tav tavg tave tmean tempk *temperat* temprat*
    tempert* probentemp* sampletemp lampotila teplota sicaklik homerseklet температур* *温度* *溫度* 온도
    *οκρασία]],
  heat = words [[c cp cv ch cs hc cm cmol cpm cpmol cmolar cmag cmagn cpmag cel ce c4f csch cexp cpexp
    cobs cpobs cmeas cpmeas cdata cvmag csp ctot ctotal cptot csample csamp samphc heatcap* specificheat
    specheat capacity capacit* capacidad* calor calore chaleur warme* waerme* warmte* *warmekapaz*
    molwarme varme* cieplo pojemnosc kapacita hokapacitas kapasitesi *lampokapas* теплоемкост* *比热* *比熱*
    *热容* *熱容* 비열 열용량]],
  field = words [[b h field fields bfield hfield µ0h mu0h u0h muh µh b0 bext hext bapp happ bappl happl bz
    bdc hdc µ0 feld magnetfeld feldstarke flussdichte champ campo veld pole поле 磁场* 磁場* 자기장 magneticfield
    magfield]],
  error = words [[err errs error errors errorbar* sigma sig σ δ ± delta std stdev stddev stderr sd se sem
    unc uncert* incert* *fehler* *unsicherheit erreur errore erro погрешность ошибка 误差 誤差 오차 deviation
    *abweichung ecart fout onzekerheid blad niepewnosc dc dcp dcv dy ey yerr yer ec δc δcp σc σcp]],
  series = words [[series serie dataset set run sample samp specimen label name id curve group source probe
    messreihe compound material batch]],
  -- What a study varies from one curve to the next, besides the field.
  setting = words "x doping concentration composition dilution angle gpa kbar",
  -- These make a column the sample's own, a second choice, or no choice at all.
  own = words "sample samp samphc sampletemp tsample csample probe proben* echantillon muestra",
  secondary = words [[puck system bath platform base set setpoint stage block start end min max fit fitted
    model calc calculated theory smooth smoothed lattice latt lat phonon ph nuclear room ambient]],
  foreign = words [[rise debye einstein curie critical addenda addendum offset background bg coupling step
    rate residual residuals drift time stamp entropy log ln inverse inv ratio diff difference status]],
  addenda = words "addenda addendum background bg",
  total = words "total tot ctot ctotal cptot gesamt",
  summary = words "total totals sum mean average avg median stdev std summe gesamt mittelwert moyenne somme",
  remark = words [[comment* kommentar* note* remark* bemerkung* date datum time* zeit* status flag* quality
    operator unit* file* valid ok]],
  other = words [[time zeit voltage current resist* rho pressure entropy enthalpy moment magneti* chi suscept*
    freq* power energy intensity wavelength kappa conductiv*]],
  title = words "data sample run measure* messung* of vs versus for the results export* crystal* powder",
  connective = words "of vs versus for the from with and at by on our von der des de du",
  -- What programs call a column that has no name.
  placeholder = words "x y col column var v spalte curve unnamed",
}
