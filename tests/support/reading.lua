-- Reads text as a file, and compares what comes out.
local firn = require "firn"
local shell = require "support.shell"

local reading = {}

local function reader(read)
  return function(text, options)
    local path = os.tmpname()
    local _ <close> = setmetatable({}, { __close = function() os.remove(path) end })
    local quiet = { quiet = true }
    for name, value in pairs(options or {}) do quiet[name] = value end
    return (read(shell.write(path, text), quiet))
  end
end

reading.table = reader(firn.read)
reading.measurement = reader(firn.calorimetry.read)

-- A table on one line, such as "T=1.5,2.5 name='a','b'". Numbers show 12 digits.
function reading.summary(data)
  local parts = {}
  for i, name in ipairs(data:columns()) do
    local cells = {}
    for j, cell in ipairs(data:column(name)) do
      cells[j] = type(cell) == "string" and "'" .. cell .. "'"
        or cell ~= cell and "NaN" or ("%.12g"):format(cell)
    end
    parts[i] = name .. "=" .. table.concat(cells, ",")
  end
  return table.concat(parts, " ")
end

-- Each case is { what it is, the file, its summary }, with `options`, the `unit` expected, and what it
-- `warns` of. Without `warns` there must be no warning.
function reading.check(read, case)
  local data = read(case[2], case.options)
  local summary, warnings = reading.summary(data), table.concat(data.meta.warnings, "\n")
  if summary ~= case[3] then error(("got      %s\nexpected %s\n%s"):format(summary, case[3], warnings), 0) end
  if not (case.warns and warnings:find(case.warns, 1, true) or not case.warns and warnings == "") then
    error(("expected the warning %s, got: %s"):format(case.warns or "(none)", warnings), 0)
  end
  if case.unit and data.meta.unit ~= case.unit then
    error(("expected the unit %s, got %s"):format(case.unit, data.meta.unit), 0)
  end
end

function reading.utf16(text, order)
  return (text:gsub(utf8.charpattern, function(c) return string.pack(order .. "I2", utf8.codepoint(c)) end))
end

return reading
