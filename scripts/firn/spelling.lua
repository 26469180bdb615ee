-- Takes markup and the many spellings of one symbol out of a name, so that it can be compared.
local spelling = {}

local SPELLINGS = {
  { "\u{3BC}", "µ" }, { "\u{39C}", "µ" }, { "\\mu ?", "µ" }, { "\\g%(m%)", "µ" }, { "Âµ", "µ" },
  { "ﾂｵ", "µ" }, { "\u{212A}", "K" }, { "\u{2206}", "Δ" }, { "\\Delta ?", "Δ" }, { "\\sigma", "σ" },
  { "\\%-(%b())", function(text) return "_" .. text:sub(2, -2) end }, -- Origin's subscripts
  { "\\%+(%b())", function(text) return "^" .. text:sub(2, -2) end },
  { "\\[ib](%b())", function(text) return text:sub(2, -2) end },
  { "<sub>", "_" }, { "<sup>", "^" }, { "</su[bp]>", "" },
  { "\\cdot", " " }, { "\\math%a+", "" }, { "\\text%a*", "" }, { "\\rm", "" }, { "\\[, ]", " " },
  { "[${}\\]", "" }, { "⁻", "-" }, { "\u{2212}", "-" }, { "\u{2013}", "-" }, { "¹", "1" }, { "²", "2" },
  { "³", "3" }, { "⁴", "4" }, { "·", " " }, { "\u{22C5}", " " }, { "\u{2219}", " " }, { "•", " " },
  { "×", " " }, { "÷", "/" }, { "\u{A0}", " " }, { "\u{2009}", " " }, { "\u{202F}", " " },
  { "\u{3000}", " " }, { "℃", "°C" }, { "º", "°" }, { "ₚ", "p" }, { "₀", "0" }, { "%*%*", "^" },
  { "\xEF[\xBC\xBD].", function(wide) -- full-width forms of ASCII
    local code = utf8.len(wide) and utf8.codepoint(wide) - 0xFEE0
    return code and code > 32 and code < 127 and string.char(code)
  end },
  { "мДж", "mJ" }, { "Дж", "J" }, { "моль", "mol" }, { "%s+", " " },
  { "[\x80-\xFF]+", { ["К"] = "K", ["мК"] = "mK", ["Т"] = "T", ["С"] = "C", ["Ср"] = "Cp", ["Тл"] = "T" } },
}

---Text without markup, and with one spelling for each symbol.
---@param text string
---@return string
function spelling.plain(text)
  if not text:find "[\\${}*<\t\r\n\x80-\xFF]" then return text end
  for _, entry in ipairs(SPELLINGS) do text = text:gsub(entry[1], entry[2]) end
  return text
end

local FOLDED = { ["Δ"] = "δ", ["Σ"] = "σ", ["ё"] = "е", ["Ё"] = "е" }
for letter, forms in pairs {
  a = "àáâãäåąÀÁÂÃÄÅĄ", c = "çćčÇĆČ", e = "èéêëęěÈÉÊËĘĚ", i = "ìíîïıÌÍÎÏİ", l = "łŁ", n = "ñńÑŃ",
  o = "òóôõöőøÒÓÔÕÖŐØ", s = "śšşŚŠŞ", u = "ùúûüÙÚÛÜ",
} do
  for form in forms:gmatch(utf8.charpattern) do FOLDED[form] = letter end
end
for code = 0x410, 0x42F do FOLDED[utf8.char(code)] = utf8.char(code + 0x20) end -- Cyrillic
for code = 0x300, 0x36F do FOLDED[utf8.char(code)] = "" end -- accents that stand apart

---In lower case and without accents, whatever the locale.
---@param text string
---@return string
function spelling.folded(text)
  text = text:gsub("[A-Z]", function(capital) return string.char(capital:byte() + 32) end)
  return (text:gsub("[\xC2-\xDF].", FOLDED))
end

---A test for the words of a list. One that ends in * is a beginning, and one that starts with it an ending.
---@param list string
---@return fun(word: string): boolean
function spelling.word_list(list)
  local whole, patterns = {}, {}
  for word in list:gmatch "%S+" do
    whole[word] = true
    if word:find "%*" then patterns[#patterns + 1] = ("^" .. word .. "$"):gsub("^^%*", ""):gsub("%*$$", "") end
  end
  return function(word)
    for _, pattern in ipairs(patterns) do
      if word:find(pattern) then return true end
    end
    return whole[word] == true
  end
end

---Whether a word ends a name of two words: surely, as in "Heat capacity", or perhaps, as in "Puck Temp".
spelling.ends_name = spelling.word_list "capacity units in of"
spelling.may_end_name = spelling.word_list "heat hc temp err error"

---Whether two words, joined by _, are one term.
spelling.is_phrase = spelling.word_list [[specific_heat molar_heat sample_temp* puck_temp* samp_hc std_err*
  standard_* time_stamp magnetic_field delta_c*]]

spelling.is_temperature = spelling.word_list [[t temp temps tmp tk ts tsample tsamp tav tavg tave tmean tempk
  *temperat* temprat* tempert* probentemp* sampletemp lampotila teplota sicaklik homerseklet температур*
  *温度* *溫度* 온도 *οκρασία]]

---Whether a word joins others to a sentence.
spelling.is_connective = spelling.word_list [[of vs versus for the from with and at by on our von der des
  de du]]

---Whether a word labels a row that sums up the others.
spelling.is_summary = spelling.word_list [[total totals sum mean average avg median stdev std summe gesamt
  mittelwert moyenne somme]]

return spelling
