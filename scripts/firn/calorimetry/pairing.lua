-- Decides which columns are T and C. Names decide where they can, and otherwise the order of the columns:
-- each column that could be a curve belongs to the T on its left.
local candidates = require "firn.calorimetry.candidates"
local headings = require "firn.calorimetry.headings"

local filter, has, listed, spread = candidates.filter, headings.has, candidates.listed, candidates.spread

local pairing = {}

local ROWS_COMPARED = 1000

---@class firn.CurveColumns one set of columns
---@field T firn.Candidate
---@field C firn.Candidate
---@field C_err? firn.Candidate
---@field B? firn.Candidate
---@field series? firn.Candidate
---@field field? number from its names
---@field label? string what tells it from the others, unless its field does

---@class firn.Choice
---@field T firn.Candidate[]
---@field C firn.Candidate[]
---@field C_err? firn.Candidate
---@field guess? string a warning

---Whether a column has no name, or one that a program gave it: x, V1, "Column 2", Origin's A and B.
---@param one firn.Candidate
---@return boolean
local function is_unnamed(one)
  if one.source.title:find "^[AB]%(?[XY]?%)?$" then return one.source.title:byte() - 64 == one.index end
  local word, number = one.words[1], one.words[2] or "1"
  return not one.role and not one.unit and (not word or has({ word }, "placeholder") and number:find "^%d+$" ~= nil)
end

---Whether a column's name, such as "FeSe" or "3 T", says nothing against a heat capacity. A lone letter is
---taken for a quantity's symbol, unless it also labels samples or is a common element.
---@param one firn.Candidate
---@return boolean
function pairing.is_label(one)
  return not (one.role or one.unit or headings.is_other(one) or has(one.words, "remark") or has(one.words, "error")
    or has(one.words, "temperature") or (one.words[1] or ""):find "^[c-tz]$")
end

---The second or third of two columns that are T and C because nothing says otherwise: they have no names, or
---a title's words.
---@param sheet firn.Sheet
---@param x firn.Candidate
---@param y firn.Candidate
---@return boolean
local function is_bare_pair(sheet, x, y)
  if x.role == "T" and y.role == "C" or headings.is_other(x) or headings.is_other(y) then return false end
  local is_title = sheet.names_in_comment or has(x.words, "title") or has(y.words, "title")
  if is_title and not (x.unit or y.unit or #y.source.title == 1 and y.role ~= "C") then return true end
  if y.source.title:find "^B%f[%W]" and not x.source.title:find "^A" then return false end
  return (x.role == "T" or is_unnamed(x)) and (y.role == "C" or is_unnamed(y))
end

---Whether two columns have one label, as Origin exports them, or are a digitiser's x and y.
---@param x firn.Candidate
---@param y firn.Candidate
---@param is_alone boolean
---@return any
local function is_labelled_pair(x, y, is_alone)
  local a, b = x.source.title, y.source.title
  local both = (" %s %s | %s %s "):format(a, x.source.captions[1] or "", b, y.source.captions[1] or ""):lower()
  local is_one_label = ((a == "") ~= (b == "") or a == b and a ~= "" and x.role ~= "C")
    and (not is_alone or x.field or y.field)
  return (is_one_label or both:find "%Ax%A.*|.*%Ay%A") and y.role ~= "T" and not headings.is_other(y)
end

---@param numeric firn.Candidate[]
---@param sheet firn.Sheet
---@return firn.Choice?
local function as_pairs(numeric, sheet)
  local choice, is_alone = { T = {}, C = {} }, #numeric == 2
  for i = 1, #numeric, 2 do
    local x, y = numeric[i], numeric[i + 1]
    if not (y and (is_alone and is_bare_pair(sheet, x, y) or is_labelled_pair(x, y, is_alone))) then return nil end
    choice.T[#choice.T + 1], choice.C[#choice.C + 1] = x, y
  end
  for i, x in ipairs(choice.T) do -- a label such as "C/T (3 T)" speaks of the pair's second column
    local y = choice.C[i]
    if x.role == "C" and not y.role then y.unit, y.T_power, x.unit = y.unit or x.unit, x.T_power, nil end
  end
  return numeric[1] and choice
end

---Whether a column's numbers are positive and small beside those of C, in nine rows of ten.
---@param one firn.Candidate
---@param C firn.Candidate
---@return boolean
local function is_like_error(one, C)
  local small, rows, is_whole = 0, 0, true
  for i = 1, math.min(#one.source.cells, ROWS_COMPARED) do
    local value, size = one.source.cells[i] --[[@as number]], math.abs(C.source.cells[i] --[[@as number]])
    if value == value and size == size then
      rows, small, is_whole = rows + 1, small + (value > 0 and value < size / 2 and 1 or 0), is_whole and value % 1 == 0
    end
  end
  return small >= 0.8 * rows and rows > 0 and (spread(one).varies or not is_whole)
end

---The curves among the columns to the right of T, where none is named as a heat capacity.
---@param numeric firn.Candidate[]
---@param choice firn.Choice gets its C
local function take_labels(numeric, choice)
  local labels = filter(numeric, function(one)
    return one.index > choice.T[1].index and pairing.is_label(one) and not choice.T[one]
  end)
  local bare = filter(labels, function(one)
    return is_unnamed(one) and not one.field and not one.source.title:find "^[Cc]urve" and not one.source.title:find "^[Yy]%d"
  end)
  if #bare == #labels and #choice.T == 1 and bare[2] then
    choice.C_err = is_like_error(bare[2], bare[1]) and bare[2] or nil
    labels = filter(bare, function(one) return one ~= choice.C_err and (one == bare[1] or spread(one).varies) end)
    choice.C = (#labels == 1 or #labels == 2 and not choice.C_err and spread(bare[1]).rows > 3) and labels or {}
    choice.guess = ("the columns have no names, so %s is taken as T, and %s as C%s; option 'T', option 'C' and "
      .. "option 'C_err' choose"):format(listed(choice.T), listed(labels),
      choice.C_err and (", and %s, which is small and positive, as C_err"):format(listed { choice.C_err }) or "")
    return
  end
  local is_plain = filter(labels, function(one) return one.rank > 1 end)[1]
  choice.C = filter(labels, function(one)
    return one.field or (one.rank > 1 or not is_plain) and (spread(one).varies or not has(one.words, "setting")
      and one.source.title ~= "" and spread(one).rows < 4)
  end)
  local unclear = filter(choice.C, function(one) -- a formula or a field is a sure label, and a word is not
    return not (one.field or is_unnamed(one) or one.source.title:find "%u" and not one.source.title:find "%l%l")
  end)
  if unclear[1] then
    choice.guess = ("no column is named as a heat capacity, so C is taken from %s; option 'C' chooses")
      :format(listed(choice.C))
  end
end

---What a name says of the quantity, and what it says besides.
---@param one firn.Candidate
---@return string quantity
---@return string label
function pairing.name_parts(one)
  local quantity, label = {}, { one.aside, one.source.captions[1] }
  label = { label[1] or "", label[2] or "", tostring(one.field) }
  for _, word in ipairs(one.words) do
    local is_quantity = has({ word }, "heat") or has({ word }, "share")
    table.insert(is_quantity and quantity or label, is_quantity and word:match "^%D*" or word)
    if is_quantity and word:find "%d$" then table.insert(label, word) end
  end
  return table.concat(quantity, " "), table.concat(label, " ")
end

---@param sheet firn.Sheet
---@param free firn.Candidate[]
---@param T? firn.Candidate that an option names
---@return firn.Choice
local function choose(sheet, free, T)
  local numeric = filter(free, function(one) return one.numbers > 0 and one.role ~= "C_err" end)
  local choice = { T = T and { T } or candidates.best(free, "T"), C = candidates.best(free, "C") }
  if not choice.C[1] then choice.C = filter(free, function(one) return one.may_be_excess and one.numbers > 0 end) end
  if choice.T[1] and choice.C[1] then return choice end
  local stray = #numeric == 3 and numeric[3]
  if stray and stray.source.title == "" and 10 * stray.numbers < numeric[1].numbers then numeric[3] = nil end
  local paired = not T and as_pairs(numeric, sheet)
  if paired then return paired end
  if not filter(free, function(one) return one.role == "T" end)[1] and not T and numeric[1] then
    local is_index = #numeric > 2 and spread(numeric[1]).rows > 3
      and (spread(numeric[1]).is_counter and numeric[1].source.title:lower() ~= "x" or not spread(numeric[1]).varies)
    local first = numeric[is_index and 2 or 1]
    choice.T = { is_unnamed(first) and first ~= choice.C[1] and first or nil }
    if choice.T[1] and (is_index or choice.C[1] and #numeric > #choice.C + 1) then
      choice.guess = ("no column is named as the temperature, so %s is taken; option 'T' chooses"):format(listed(choice.T))
    end
  end
  if choice.T[1] and not filter(free, function(one) return one.role == "C" end)[1] and not choice.C[1] then
    take_labels(numeric, choice)
  end
  return choice
end

---Gives each C the T on its left, or on its right if a C comes first; nil if a T is then left over.
---@param Ts firn.Candidate[]
---@param Cs firn.Candidate[]
---@return firn.CurveColumns[]?
local function pair_up(Ts, Cs)
  local curves, used, count = {}, {}, 0
  for i, C in ipairs(Ts[1] and Cs or {}) do
    local left = filter(Ts, function(T) return T.index < C.index end)
    local T = not Ts[2] and Ts[1] or Ts[#left + (Cs[1].index < Ts[1].index and 1 or 0)]
    if not T then return nil end
    curves[i], count, used[T] = { T = T, C = C, field = C.field or T.field }, count + (used[T] and 0 or 1), true
  end
  return count > 0 and count == #Ts and curves or nil
end

---Several C beside one T are curves if they are one quantity under different labels, as Cp and Cmag are not.
---Of one curve in several units, the first is kept.
---@param curves firn.CurveColumns[]
---@return firn.CurveColumns[]?
local function tell_apart(curves)
  local kept, quantities, seen = {}, {}, {}
  for _, curve in ipairs(curves) do
    local quantity, label = pairing.name_parts(curve.C)
    if not curve.field and curve.C.role == "C" then
      if (quantities[curve.T] or quantity) ~= quantity and seen[curve.T.index .. label] then return nil end
      quantities[curve.T] = quantity
    end
    local twin = seen[curve.T.index .. label]
    if not (twin and twin.unit ~= curve.C.unit) then kept[#kept + 1] = curve end
    seen[curve.T.index .. label] = twin or curve.C
  end
  return kept
end

---@param choice firn.Choice gets a warning, if its T is a guess
---@return firn.CurveColumns[]?
local function curves_of(choice)
  local curves = pair_up(choice.T, choice.C)
  local plain = filter(choice.T, function(T) return #T.words == 1 and not T.words[1]:find "%d" and not T.aside end)
  if not curves and #plain == 1 and choice.T[2] then
    curves = pair_up(plain, choice.C)
    choice.guess = ("T is taken from %s, the plainest of %s; option 'T' chooses"):format(listed(plain), listed(choice.T))
  end
  curves = curves and tell_apart(curves)
  if curves then curves[1].C_err = choice.C_err end
  return curves
end

---@param all firn.Candidate[]
---@param choice firn.Choice
---@param report firn.ReadReport
local function refuse_as_unclear(all, choice, report)
  local problems, options = {}, {}
  for _, role in ipairs { "T", "C" } do
    local quantity, some = role == "T" and "temperature" or "heat capacity", choice[role]
    if #some ~= 1 or not some[1].role and not choice.C[1] then
      problems[#problems + 1] = some[2] and ("the %s may be any of %s"):format(quantity, listed(some))
        or ("no column of numbers is named as the sample's %s"):format(quantity)
      options[#options + 1] = ("option '%s'"):format(role)
    end
  end
  report:refuse("%s. Its columns are %s. Choose by name or number with %s",
    table.concat(problems, ", and "), listed(all), table.concat(options, " and "))
end

---The curves of a file. Options that name a T or a C of those pick its curves, and otherwise make new ones.
---@param sheet firn.Sheet
---@param all firn.Candidate[]
---@param free firn.Candidate[] those to which no other option gives a role
---@param T? firn.Candidate
---@param C? firn.Candidate
---@param report firn.ReadReport
---@return firn.CurveColumns[]
function pairing.find(sheet, all, free, T, C, report)
  if T and T == C then report:refuse("T and C cannot both be column %s", listed { T }) end
  local choice, curves = choose(sheet, free), {}
  for _, curve in ipairs(curves_of(choice) or {}) do
    if (T or curve.T) == curve.T and (C or curve.C) == curve.C then curves[#curves + 1] = curve end
  end
  if not curves[1] and (T or C) then
    local rest = filter(free, function(one) return one ~= T and one ~= C end)
    local numeric = filter(rest, function(one) return one.numbers > 0 and one.role ~= "C_err" end)
    choice = choose(sheet, rest, T)
    if C then
      local beside = filter(choice.T, function(one) return one.index == C.index - 1 end)
      choice = { T = beside[1] and beside or choice.T, C = { C } }
    end
    local open = choice.T[1] and "C" or "T"
    if not choice[open][1] and #numeric == 1 and not numeric[1].unit then choice[open] = numeric end
    curves = curves_of(choice) or {}
  end
  if not curves[1] then refuse_as_unclear(all, choice, report) end
  if T and C then curves[1].C_err = nil elseif choice.guess then report:warn("%s", choice.guess) end
  return curves
end

return pairing
