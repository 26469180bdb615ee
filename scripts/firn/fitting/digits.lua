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
---@param count? integer significant digits, 3 by default
---@return string
function digits.round(value, count)
  count = count or 3
  local size = math.abs(value)
  if size >= 10 ^ count - 0.5 and size < 1e6 then -- 1230 reads better than 1.23e+03
    return digits.format("%.0f", tonumber(("%." .. count .. "g"):format(value)))
  end
  return digits.format("%." .. count .. "g", value)
end

---A fitted value: six decimals near 1, else six digits, and more where its error is smaller still.
---@param value number
---@param spread number
---@return string
function digits.value(value, spread)
  local size = math.abs(value)
  local needed = spread > 0 and size > spread and math.log(size, 10) // 1 - math.log(spread, 10) // 1 + 2 or 0
  if size >= 0.1 and size < 10 and needed <= (size < 1 and 6 or 7) then return digits.format("%.6f", value) end
  return digits.round(value, math.tointeger(math.min(math.max(needed, 6), 15)))
end

---A value to the second digit of its error, and the error.
---@param value number
---@param spread number
---@return string
function digits.brief(value, spread)
  if not (spread > 0 and spread < math.huge and value ~= 0) then return digits.round(value, 4) end
  local count = math.log(math.abs(value), 10) // 1 - math.log(spread, 10) // 1 + 2
  return digits.round(value, math.tointeger(math.min(math.max(count, 1), 8))) .. " ± " .. digits.round(spread, 2)
end

return digits
