-- Numbers as a report shows them, with a decimal point in every locale.
local digits = {}

---@param format string
---@param value number
---@return string
function digits.format(format, value)
  if value ~= value then return "NaN" end
  return (format:format(value):gsub("[^%w+-]+", "."))
end

---@param value number
---@param count integer significant digits
---@param flag string "#" keeps trailing zeros
---@return string
local function significant(value, count, flag)
  local size = math.abs(value)
  if size >= 10 ^ (count - 1) and size < 999999 then -- 1230 reads better than 1.23e+03
    return digits.format("%.0f", tonumber(("%." .. count .. "g"):format(value)))
  end
  return (digits.format("%" .. flag .. "." .. count .. "g", value):gsub("%.%f[e\0]", ""))
end

---@param value number
---@param count? integer the most significant digits, 3 by default
---@return string
function digits.round(value, count)
  return significant(value, count or 3, "")
end

---The power of ten of a number's first digit.
---@param value number
---@return number
local function place(value)
  return math.log(math.abs(value), 10) // 1
end

---@param value number
---@param last number the power of ten of the last digit to show
---@return string
local function down_to(value, last)
  if value == 0 then return "0" end
  return significant(value, math.tointeger(math.min(math.max(place(value) - last + 1, 1), 15)), "#")
end

---A value and its error, in full: six decimals near 1 and six digits elsewhere, but at least one and
---at most three digits beyond the error's first.
---@param value number
---@param spread number
---@return string
function digits.full(value, spread)
  if not (spread > 0 and spread < math.huge) then return digits.round(value, 6) end
  local usual = (place(value) == 0 or place(value) == -1) and -6 or place(value) - 5
  local last = math.min(math.max(usual, place(spread) - 3), place(spread) - 1)
  return down_to(value, last) .. " ± " .. significant(spread, 3, "#")
end

---A value and its error, to the error's second digit.
---@param value number
---@param spread number
---@return string
function digits.brief(value, spread)
  if not (spread > 0 and spread < math.huge) then return digits.round(value, 4) end
  return down_to(value, place(spread) - 1) .. " ± " .. significant(spread, 2, "#")
end

return digits
