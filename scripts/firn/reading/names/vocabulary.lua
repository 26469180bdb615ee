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
  temperature = words [[t temp temps tmp tk ts tsample tsamp tavg tave tmean tempk *temperat* probentemp*
    sampletemp lampotila teplota sicaklik homerseklet температур* *温度* *溫度* 온도 θερμοκρασία]],
  heat = words [[c cp cv ch cs hc cm cmol cpm cpmol cmolar cmag cmagn cpmag cel ce c4f csch cexp cpexp ctot
    ctotal cptot csample csamp samphc heatcap* specificheat specheat capacity capacit* capacidad* calor calore
    chaleur warme* waerme* warmte* *warmekapaz* molwarme varme* cieplo pojemnosc kapacita *lampokapas*
    теплоемкост* *比热* *比熱* *热容* *熱容* 비열]],
  field = words [[b h field fields bfield hfield µ0h mu0h u0h muh µh b0 bext hext bapp happ feld magnetfeld
    feldstarke champ campo veld pole поле 磁场* 磁場* magneticfield magfield]],
  error = words [[err errs error errors errorbar* sigma sig σ δ ± delta std stdev stddev stderr sd se sem unc
    uncert* incert* *fehler* *unsicherheit standardabw* erreur errore erro погрешность 误差 誤差 dc dcp dcv dy
    cerr cperr hcerr yerr yer ec δc δcp σc σcp]],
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
