-- Assertions that the specs share.
local expect = {}

function expect.close(actual, expected, relative, absolute, context)
  local allowed = (relative or 0) * math.abs(expected) + (absolute or 0)
  local agrees = actual == expected or math.abs(actual - expected) <= allowed and allowed < math.huge
  if not agrees then
    local format = "%s: got %.17g, expected %.17g within %.3g"
    error(format:format(context or "value", actual, expected, allowed), 2)
  end
end

-- `action` must raise an error placed at one of its own lines, with every fragment in its message.
function expect.refusal(action, ...)
  local ok, message = pcall(action)
  if ok then error("no error was raised", 2) end
  local source = debug.getinfo(action, "S")
  local file, line = message:match "^(.-):(%d+): "
  line = tonumber(line)
  if file ~= source.short_src or line < source.linedefined or line > source.lastlinedefined then
    error("the error is not at the caller's line: " .. message, 2)
  end
  for _, fragment in ipairs { ... } do
    if not message:find(fragment, 1, true) then error(("'%s' is not in: %s"):format(fragment, message), 2) end
  end
  return message
end

return expect
