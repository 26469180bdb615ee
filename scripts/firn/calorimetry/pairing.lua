-- Decides which columns are T and C. Names decide where they can, and otherwise the order of the columns:
-- each column that could be a curve belongs to the T on its left.
local candidates = require "firn.calorimetry.candidates"
local headings = require "firn.calorimetry.headings"

local filter, has, listed, spread = candidates.filter, headings.has, candidates.listed, candidates.spread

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

---Pairs of columns that have one label each, as Origin exports them, or that are a digitiser's x and y.
---@param numeric firn.Candidate[]
---@return firn.Choice?
local function labelled_pairs(numeric)
  local choice = { T = {}, C = {} }
  for i = 1, #numeric, 2 do
    local x, y = numeric[i], numeric[i + 1] or numeric[i]
    local a, b = x.source.title, y.source.title
    local is_xy = (a .. " " .. (x.source.captions[1] or "")):find "%f[%a][Xx]%f[%A]"
      and (b .. " " .. (y.source.captions[1] or "")):find "%f[%a][Yy]%f[%A]"
      or a:find "^[Xx]%d*$" and numeric[3] and y.is_label or a:gsub("^[Xx]", "y"):lower() == b:lower() and a ~= b
    local has_one_label = numeric[3] and ((a == "") ~= (b == "") or a == b and a ~= "" and x.role ~= "C")
    if x == y or y.role == "T" or y.is_other or not (has_one_label or is_xy) then return nil end
    table.insert(choice.T, x)
    table.insert(choice.C, y)
  end
  for i, x in ipairs(choice.T) do -- a label such as "C/T (3 T)" speaks of the pair's second column
    local y = choice.C[i]
    if x.role == "C" and not y.role then y.unit, y.T_power, x.unit = y.unit or x.unit, x.T_power, nil end
  end
  return numeric[1] and choice
end

---Whether a column's numbers are positive and small beside those of C, in four rows of five.
---@param one firn.Candidate
---@param C firn.Candidate
---@return boolean
local function is_like_error(one, C)
  local small, rows = 0, 0
  for i = 1, math.min(#one.source.cells, ROWS_COMPARED) do
    local value, size = one.source.cells[i] --[[@as number]], math.abs(C.source.cells[i] --[[@as number]])
    if value == value and size == size then rows = rows + 1 end
    if value > 0 and value < size / 2 then small = small + 1 end
  end
  return small >= 0.8 * rows and small > 0 and (spread(one).varies or not spread(one).is_whole)
end

---Takes the columns beside T for curves, where none is named as a heat capacity. Of columns without a name
---the second may be the error of the first, and a third leaves too much in doubt.
---@param numeric firn.Candidate[]
---@param choice firn.Choice gets its C
local function take_labels(numeric, choice)
  local T = choice.T[1]
  local labels = filter(numeric, function(one)
    local is_placed = one.index > T.index or T == numeric[#numeric] and one.source.title:find "^[^x]"
    return is_placed and one.is_label and (one.source.title ~= "" or 10 * one.numbers >= T.numbers)
  end)
  local bare = filter(labels, function(one)
    local title = one.source.title:lower()
    return one.is_unnamed and not (one.field or title:find "^curve" or title:find "^y%d")
  end)
  local is_bare = #bare == #labels and bare[2]
  local has_plain = filter(labels, function(one) return one.rank > 1 end)[1]
  choice.C_err = is_bare and is_like_error(bare[2], bare[1]) and bare[2] or nil
  choice.C = filter(labels, function(one)
    return one ~= choice.C_err and (one.field or not labels[2] or (one.rank > 1 or not has_plain)
      and (spread(one).varies or spread(one).rows < 4 and not has(one.words, "setting")))
  end)
  if is_bare and choice.C[2] and (bare[3] or spread(T).rows < 4) then choice.C = {} end
  local unclear = filter(choice.C, function(one) -- a formula or a field is a sure label, and a word is not
    local title = one.source.title
    return not (one.field or one.is_unnamed) and (title:find "%l%l" or title:find "^%U" or title:find "^[F-S]$")
  end)
  if choice.C_err then
    choice.guess = ("%s is taken as C, and %s, which is small and positive, as C_err; option 'C_err' chooses")
      :format(listed(choice.C), listed { choice.C_err })
  elseif is_bare or unclear[1] then
    choice.guess = ("no column is named as a heat capacity, so C is taken from %s; option 'C' chooses")
      :format(listed(choice.C))
  end
end

---@param free firn.Candidate[]
---@param T? firn.Candidate that an option names
---@return firn.Choice
local function choose(free, T)
  local numeric, named = filter(free, function(one) return one.numbers > 0 and one.role ~= "C_err" end), {}
  local choice = { T = T and { T } or candidates.best(free, "T"), C = candidates.best(free, "C") }
  local follows_label = false -- whose error a dC then is
  for i, one in ipairs(choice.C[1] and {} or free) do
    follows_label = follows_label or i > 1 and one.is_label and one.rank > 1
    if one.may_be_excess and one.numbers > 0 and not follows_label then table.insert(choice.C, one) end
  end
  for _, one in ipairs(free) do named[one.role or ""] = true end
  if choice.T[1] and choice.C[1] then return choice end
  local paired = not T and labelled_pairs(numeric)
  if paired then return paired end
  if not (named.T or T) and numeric[1] then -- row numbers or a setting may stand before T
    local first = spread(numeric[1])
    local is_index = numeric[3] and first.rows > 3
      and (first.is_counter and numeric[1].source.title:lower() ~= "x" or first.is_steady and not first.varies)
    T = numeric[(is_index or #numeric == 2 and numeric[2].source.title:lower() == "x") and 2 or 1]
    choice.T = { T.is_unnamed and not (T.field and numeric[3]) and T or nil }
    if choice.T[1] and (is_index or choice.C[1] and #numeric > #choice.C + 1) then
      choice.guess = ("no column is named as the temperature, so %s is taken; option 'T' chooses")
        :format(listed { T })
    end
  end
  if choice.T[1] and not (named.C or choice.C[1]) then take_labels(numeric, choice) end
  return choice
end

---Gives each C the T on its left, or on its right if a C comes first; nil if a T is then left over. Several C
---beside one T are curves if their labels differ, as those of Cp and Cmag do not. Of one curve in several
---units, the first is kept.
---@param Ts firn.Candidate[]
---@param Cs firn.Candidate[]
---@return firn.CurveColumns[]?
local function pair_up(Ts, Cs)
  local curves, seen, count = {}, {}, 0
  for _, C in ipairs(Ts[1] and Cs or {}) do
    local left = #filter(Ts, function(T) return T.index < C.index end)
    local T = Ts[Ts[2] and left + (Cs[1].index < Ts[1].index and 1 or 0) or 1]
    if not T then return nil end
    count, seen[T] = count + (seen[T] and 0 or 1), seen[T] or {}
    local twin = seen[T][C.label] or C
    if table.concat(twin.words):gsub("%d", "") ~= table.concat(C.words):gsub("%d", "") then return nil end
    if twin.unit == C.unit then curves[#curves + 1] = { T = T, C = C, field = C.field or T.field } end
    seen[T][C.label] = twin
  end
  return count > 0 and count == #Ts and curves or nil
end

---@param choice firn.Choice gets a warning, if its T is a guess
---@return firn.CurveColumns[]
local function curves_of(choice)
  local curves = pair_up(choice.T, choice.C)
  local plain = filter(choice.T, function(T) return #T.words == 1 and T.words[1]:find "%D$" and not T.aside end)
  if not curves and #plain == 1 and choice.T[2] then
    curves = pair_up(plain, choice.C)
    choice.guess = ("T is taken from the plainest name of %s; option 'T' chooses"):format(listed(choice.T))
  end
  if curves then curves[1].C_err = choice.C_err end
  return curves or {}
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
---@param all firn.Candidate[]
---@param given table<string, firn.Candidate> the columns that options name, by role
---@param report firn.ReadReport
---@return firn.CurveColumns[]
return function(all, given, report)
  local T, C = given.T, given.C
  if T and T == C then report:refuse("T and C cannot both be column %s", listed { T }) end
  local free = filter(all, function(one) return one ~= given.C_err and one ~= given.B and one ~= given.series end)
  local choice, curves = choose(free), {}
  for _, curve in ipairs(curves_of(choice)) do
    if (T or curve.T) == curve.T and (C or curve.C) == curve.C then curves[#curves + 1] = curve end
  end
  if not curves[1] and (T or C) then
    local rest = filter(free, function(one) return one ~= T and one ~= C and one.numbers > 0 end)
    local only = filter(rest, function(one) return one.role ~= "C_err" end)
    choice = choose(rest, T)
    local beside = filter(choice.T, function(one) return C and one.index == C.index - 1 end)
    if C then choice = { T = beside[1] and beside or choice.T, C = { C } } end
    local open = choice.T[1] and "C" or "T"
    if not choice[open][1] and #only == 1 and not only[1].unit then choice[open] = only end
    curves = curves_of(choice)
  end
  if not curves[1] then refuse_as_unclear(all, choice, report) end
  if T and C then curves[1].C_err = nil elseif choice.guess then report:warn("%s", choice.guess) end
  return curves
end
