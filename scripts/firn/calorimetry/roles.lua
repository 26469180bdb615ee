-- Gives a table's columns their roles: each curve's T and C, and with them its error, field and series.
-- A column that is left over, and could be a curve or tell curves apart, gets a warning.
local candidates = require "firn.calorimetry.candidates"
local headings = require "firn.calorimetry.headings"

local filter, has, listed, spread = candidates.filter, headings.has, candidates.listed, candidates.spread

local ROLES = { "C_err", "B", "series" }
local SHORTEST_CURVE = 4 -- rows
local ROWS_COMPARED = 1000

-- T and C. Names decide where they can; otherwise each column that could be a curve belongs to the T on its left.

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
local function pair_columns(all, given, report)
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

-- Errors, fields and series

---The columns that may name series: those called so, and those of text or of a setting with a few values.
---Some that vary come first.
---@param free firn.Candidate[]
---@return firn.Candidate[]
local function series_columns(free)
  local named = filter(free, function(one) return one.role == "series" and spread(one).distinct > 0 end)
  local varying = filter(named, function(one) return spread(one).distinct > 1 end)
  local others = filter(free, function(one)
    local is_setting = has(one.words, "setting") or has({ (one.unit or one.aside or ""):lower() }, "setting")
    local own = not (one.role or has(one.words, "remark")) and (one.is_text or is_setting) and spread(one)
    return own and own.distinct > 1 and 2 * own.distinct <= own.rows and not own.has_empty
  end)
  return varying[1] and varying or others[1] and others or { named[1] }
end

---The columns for a role that stand with a curve: in a file of several, those that follow its first.
---@param some firn.Candidate[]
---@param curves firn.CurveColumns[]
---@param i integer
---@param is_shared boolean whether a single such column serves every curve
---@return firn.Candidate[]
local function standing_with(some, curves, i, is_shared)
  if #curves == 1 or is_shared and #some == 1 then return some end
  local starts = { [#curves + 1] = math.huge }
  for _, k in ipairs { 1, i, curves[i + 1] and i + 1 } do
    local T, C = curves[k].T, curves[k].C
    starts[k] = T ~= (curves[k - 1] or curves[2]).T and math.min(T.index, C.index) or C.index
  end
  local lead = is_shared and some[1] and math.max(0, starts[1] - some[1].index) or 0
  local from, to = starts[i] - lead, starts[i + 1] - lead
  return filter(some, function(one) return one.index >= from and one.index < to end)
end

---The error of a C has a name that adds only a word for error to C's. Of several, it is the one with C's
---label, or else C's neighbour.
---@param all firn.Candidate[] the columns of errors
---@param near firn.Candidate[] those that stand with C
---@param C firn.Candidate
---@param has_rivals boolean whether there are unused columns of heat capacity
---@return firn.Candidate[]
local function errors_of(all, near, C, has_rivals)
  local own, labelled = {}, {}
  ---@param one firn.Candidate
  ---@return string[]
  local function words_of(one)
    return headings.words(table.concat(one.words, " ") .. " " .. (C.aside and one.aside or ""))
  end
  for _, word in ipairs(words_of(C)) do own[word] = true end
  ---@param one firn.Candidate
  ---@return boolean
  local function fits(one)
    local is_labelled = one.field ~= nil
    for _, word in ipairs(words_of(one)) do
      local is_plain = has({ word }, "neutral") or has({ word }, "error")
      if not (is_plain or own[word]) then return false end
      is_labelled = is_labelled or not is_plain
    end
    labelled[one] = is_labelled and one.field == C.field and one.T_power == C.T_power
    return not (one.field and C.field and one.field ~= C.field)
  end
  local same = filter(all, function(one) return fits(one) and labelled[one] end)
  local fitting = filter(near, fits)
  if #same == 1 and not fitting[1] then return same end
  if #fitting <= 1 and not has_rivals then return fitting end
  local beside = filter(fitting, function(one) return one.index == C.index + 1 end)
  return beside[1] and beside or #same == 1 and same
    or filter(fitting, function(one) return one.T_power == C.T_power and has(one.words, "heat") end)
end

---Labels the curves, unless their fields tell them apart: by caption or name, by an aside, or by number.
---@param curves firn.CurveColumns[]
local function label_curves(curves)
  for way = 1, 4 do
    local seen, is_distinct = { [""] = true }, true
    for i, curve in ipairs(curves) do
      local C, T = curve.C.source, curve.T.source
      local has_own_B = curve.B and curve.T ~= (curves[i - 1] or curves[2] or {}).T
      local title = C.title ~= "" and C.title or T.title
      local labels = { has_own_B and i or curve.field or "", C.captions[1] or T.captions[1] or title,
        curve.C.aside or title, tostring(i) }
      curve.label = way > 1 and curves[2] and tostring(labels[way]) or nil
      is_distinct, seen[labels[way]] = is_distinct and not seen[labels[way]], true
    end
    if is_distinct then return end
  end
end

---Whether a column's first two values each cover much the same temperatures. One fit to all would be wrong.
---@param one firn.Candidate
---@param T firn.Candidate
---@return boolean
local function divides_curves(one, T)
  local cells, Ts, row, low, high = one.source.cells, T.source.cells --[[@as number[] ]], 1, {}, {}
  for run = 1, 2 do
    local first = row
    low[run], high[run] = math.huge, -math.huge
    while row <= #cells and cells[row] == cells[first] do -- a T that is NaN changes neither
      low[run], high[run], row = math.min(low[run], Ts[row]), math.max(high[run], Ts[row]), row + 1
    end
    if row - first < SHORTEST_CURVE then return false end
  end
  local common = math.min(high[1], high[2]) - math.max(low[1], low[2])
  return 2 * common > math.max(high[1] - low[1], high[2] - low[2])
end

---Whether an unused column could be a curve of its own. C/T beside its C is none, nor are the total and the
---addenda beside the sample's own.
---@param one firn.Candidate
---@param curves firn.CurveColumns[]
---@return boolean
local function could_be_curve(one, curves)
  local C, is_part = curves[1].C, has(one.words, "addenda") or has(one.words, "total")
  local is_clear = one.role == "C_err" or one.words[1] and (one.role == "T" or one.unit)
    or one.is_other and not one.words[2]
  local is_named = one.role == "C" or is_part or one.is_label or not one.role and has(one.words, "heat")
    or C.role ~= "C" and not is_clear or C.rank == 1 and one.unit == C.unit and not (one.role or one.is_other)
  if not is_named or one.numbers == 0 or is_part and C.rank == 3 then return false end
  for _, curve in ipairs(one.role == "C" and curves or {}) do
    if one.label == curve.C.label and one.T_power ~= curve.C.T_power then return false end
  end
  return not one.may_be_over_T and spread(one).varies and not spread(one).is_counter
end

---@param unused firn.Candidate[]
---@param curves firn.CurveColumns[]
---@param options firn.CalorimetryReadOptions
---@param report firn.ReadReport
local function warn_of_unused(unused, curves, options, report)
  local first = curves[1]
  local dropped = filter(options.C and {} or unused, function(one) return could_be_curve(one, curves) end)
  if dropped[1] then
    report:warn("%s could be a heat capacity too, but is not read; option 'C' chooses", listed(dropped))
  end
  local is_divided = first.B or first.series or curves[#curves].T ~= first.T or options.B == false
    or options.series == false
  local dividing = is_divided and {}
    or filter(unused, function(one) return not one.role and divides_curves(one, first.T) end)
  if dividing[1] then
    report:warn("all rows are read as one curve, but column %s seems to tell several apart; option 'B' or "
      .. "option 'series' chooses it", listed { dividing[1] })
  end
end

---Says so where a curve's error is a guess, or where a column that looks like one was passed over.
---@param curve firn.CurveColumns
---@param near firn.Candidate[] the errors that stand with the curve
---@param report firn.ReadReport
local function warn_of_errors(curve, near, report)
  local chosen = curve.C_err
  if not chosen and near[1] then
    report:warn("it is not clear that %s is the error of C, so there is no column C_err; option 'C_err' "
      .. "chooses", listed(near))
  elseif chosen and chosen.index == curve.T.index + 1 and chosen.index < curve.C.index
    and not (chosen.unit or chosen.source.title:find "[Cc]") then
    report:warn("%s follows T, but is taken as the error of C; option 'C_err' chooses", listed { chosen })
  end
end

---@param sheet firn.Sheet
---@param options firn.CalorimetryReadOptions
---@param report firn.ReadReport
---@return firn.CurveColumns[]
return function(sheet, options, report)
  local all, given, used = candidates.of(sheet), {}, {}
  for _, role in ipairs { "C_err", "B", "series", "T", "C" } do
    given[role] = options[role] and candidates.named(all, options[role], role, report) or nil
    used[given[role] or role] = true
  end
  local curves = pair_columns(all, given, report)
  for _, curve in ipairs(curves) do used[curve.T], used[curve.C] = true, true end
  local free = filter(all, function(one) return not used[one] end)
  local fields, rivals = candidates.best(free, "B"), filter(free, function(one) return one.role == "C" end)
  local found = {
    C_err = filter(free, function(one) return one.role == "C_err" and one.numbers > 0 end),
    B = fields[1] and fields or filter(free, function(one) return one.role == "B" and one.is_text end),
    series = series_columns(free),
  }
  for i, curve in ipairs(curves) do
    for _, role in ipairs(ROLES) do
      local near = standing_with(found[role], curves, i, role ~= "C_err")
      local own = role == "C_err" and errors_of(found.C_err, near, curve.C, #rivals > 0) or near
      if options[role] == nil and own[2] then
        report:warn("%s is taken from the first of %s; option '%s' chooses", role, listed(own), role)
      end
      curve[role] = given[role] or options[role] == nil and (own[1] or curve[role]) or nil
      used[curve[role] or role] = true
    end
    if options.C_err == nil and not options.C then
      warn_of_errors(curve, standing_with(found.C_err, curves, i, false), report)
    end
  end
  warn_of_unused(filter(free, function(one) return not used[one] end), curves, options, report)
  label_curves(curves)
  return curves
end
