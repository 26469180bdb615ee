-- Finds T and C by their places, where the names do not tell.
local candidates = require "firn.reading.measurement.candidates"
local quantities = require "firn.reading.names.quantities"

local filter, has = candidates.filter, quantities.has

---@param candidate firn.Candidate
---@return boolean
local function names_other_quantity(candidate)
  return has(candidate.words, "other") or has(candidate.words, "foreign")
end

---Whether a column has no name, or one that a program gave it: x, V1, "Column 2", Origin's A and B.
---@param candidate firn.Candidate
---@return boolean
local function is_unnamed(candidate)
  if candidate.source.title:find "^[AB]%(?[XY]?%)?$" then
    return candidate.source.title:byte() - 64 == candidate.index
  end
  local word, number = candidate.words[1], candidate.words[2] or "1"
  return not candidate.role and not candidate.unit_text
    and (not word or has({ word }, "placeholder") and number:find "^%d+$" ~= nil)
end

---Whether the names say nothing against T and C: there are none, or they are a title's words.
---@param sheet firn.Sheet
---@param first firn.Candidate
---@param second firn.Candidate
---@return boolean
local function is_bare_pair(sheet, first, second)
  if first.role == "T" and second.role == "C" then return false end -- they were passed over for a reason
  if names_other_quantity(first) or names_other_quantity(second) then return false end
  local is_title = sheet.names_in_comment or has(first.words, "title") or has(second.words, "title")
  local is_symbol = #second.source.title == 1 and second.role ~= "C" -- as in "# T M"
  if is_title and not (first.unit_text or second.unit_text or is_symbol) then return true end
  if second.source.title:find "^B" and not first.source.title:find "^A" then return false end
  return (first.role == "T" or is_unnamed(first)) and (second.role == "C" or is_unnamed(second))
end

---Pairs of columns with one label each, as Origin exports them, or each an x and a y.
---@param numeric firn.Candidate[]
---@return boolean
local function are_labelled_pairs(numeric)
  if #numeric % 2 == 1 then return false end
  for i = 1, #numeric, 2 do
    local x, y = numeric[i], numeric[i + 1]
    local a, b = x.source.title, y.source.title
    local is_one_label = (a == "") ~= (b == "") or a == b and a ~= ""
    local is_xy = a:lower():find "^x%d*$" and b:lower():find "^y%d*$"
    if not (is_one_label and (#numeric > 2 or x.field or y.field) or is_xy) then return false end
    if x.role == "C" or y.role == "T" or names_other_quantity(y) then return false end
  end
  return true
end

---Whether a name is a field, with at most a sample's name beside it: "3 T", but not "M 3 T".
---@param candidate firn.Candidate
---@return any
local function is_named_by_field(candidate)
  return candidate.field and not (candidate.role or candidate.unit_text or names_other_quantity(candidate))
    and #(candidate.words[1] or "") ~= 1
end

---The columns of numbers, without a few stray cells beside a pair.
---@param all firn.Candidate[]
---@return firn.Candidate[]
local function numeric_columns(all)
  local numeric = filter(all, function(candidate)
    return candidate.numbers > 0 and not candidate.is_taken and candidate.role ~= "C_err"
  end)
  local third = #numeric == 3 and numeric[3]
  if third and third.source.title == "" and 10 * third.numbers < numeric[1].numbers then numeric[3] = nil end
  return numeric
end

---@param sheet firn.Sheet
---@param all firn.Candidate[]
---@param found firn.Found filled in
---@param options firn.CalorimetryReadOptions
return function(sheet, all, found, options)
  local numeric = numeric_columns(all)
  local by_field = filter(numeric, is_named_by_field)
  if #numeric == 2 and (options.T or options.C) then
    local given, other = options.T and "T" or "C", options.T and "C" or "T"
    local rest = filter(numeric, function(candidate) return candidate ~= found[given][1] end)
    if #rest == 1 and not found[other][1] and not rest[1].unit_text then found[other] = rest end
  elseif found.T[1] and not found.C[1] and by_field[1] then
    found.C = by_field
  elseif #numeric == 2 and is_bare_pair(sheet, numeric[1], numeric[2]) or are_labelled_pairs(numeric) then
    local Ts, Cs = {}, {}
    for i = 1, #numeric, 2 do Ts[#Ts + 1], Cs[#Cs + 1] = numeric[i], numeric[i + 1] end
    found.T, found.C, found.by_place = options.T and found.T or Ts, options.C and found.C or Cs, true
  end
end
