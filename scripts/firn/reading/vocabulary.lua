-- The words that name a calorimeter's quantities, in lower case. A word that ends in * is a beginning.

---@param text string
---@return fun(word: string): boolean
local function words(text)
  local whole, beginnings = {}, {}
  for word in text:gmatch "%S+" do
    if word:find "%*$" then beginnings[#beginnings + 1] = word:sub(1, -2) else whole[word] = true end
  end
  return function(word)
    for _, beginning in ipairs(beginnings) do
      if word:sub(1, #beginning) == beginning then return true end
    end
    return whole[word] == true
  end
end

return {
  temperature = words [[t temp temps tmp tk ts tsample tsamp tavg tave tmean temperat* températ* tempÉrat*
    probentemp* lämpötila teplota sıcaklık hőmérséklet температур* Температур* 温度* 溫度* 온도 样品温度*]],
  heat = words [[c cp cv ch cs hc cm cmol cpm cpmol cmolar cmag cmagn cpmag cel ce c4f csch cexp cpexp ctot ctotal cptot
    csample csamp heatcap* specificheat specheat capacity capacit* capacidad* calor calore chaleur wärme* waerme*
    warme* wÄrme* warmte* värme* varme* ciepło pojemność kapacita теплоемкост* теплоёмкост* Теплоемкост*
    Теплоёмкост* 比热* 比熱* 热容* 熱容* 비열]],
  field = words [[b h field fields bfield hfield µ0h mu0h u0h muh µh b0 bext hext bapp happ feld magnetfeld
    champ campo veld pole поле Поле 磁场* 磁場* magneticfield]],
  error = words [[err errs error errors sigma σ Δ δ ± delta std stdev stddev sd se sem unc uncert* incert* fehler*
    unsicherheit erreur errore erro погрешность 误差 誤差 dc dcp dcv dy cerr cperr yerr yer ec Δc Δcp δc δcp σc σcp]],
  series = words [[series serie série dataset set run sample samp specimen label name id curve group source probe
    messreihe compound material batch]],
  -- These make a column the sample's own, a second choice, or no choice at all.
  own = words "sample samp probe échantillon muestra",
  secondary = words [[puck system bath platform base set setpoint stage block start end min max fit fitted model calc
    calculated theory smooth smoothed lattice latt phonon ph nuclear]],
  foreign = words [[rise debye einstein curie critical addenda addendum offset background bg coupling step rate
    residual residuals drift time stamp entropy log ln inverse inv ratio diff difference status]],
  remark = words "comment* kommentar* note* remark* bemerkung* date datum time* zeit* status flag* quality operator unit* file*",
  other = words [[time zeit voltage current resist* rho pressure entropy enthalpy moment magneti* chi suscept* freq*
    power energy intensity wavelength]],
  title = words "data sample run measure* measured messung* of vs versus for the results export*",
}
