-- What to offer in place of a name that does not exist.

---The restricted Damerau-Levenshtein distance: the edits that turn one word into the other, where swapping two
---neighbours counts as one.
---@param a string
---@param b string
---@return integer
local function edit_distance(a, b)
  local before, above = nil, {}
  for j = 0, #b do above[j] = j end
  for i = 1, #a do
    local row = { [0] = i }
    for j = 1, #b do
      local change = a:byte(i) == b:byte(j) and 0 or 1
      row[j] = math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + change)
      if i > 1 and j > 1 and a:byte(i) == b:byte(j - 1) and a:byte(i - 1) == b:byte(j) then
        row[j] = math.min(row[j], before[j - 2] + 1)
      end
    end
    before, above = above, row
  end
  return above[#b]
end

---The end of a message about an unknown name: "did you mean 'level'?", or else all the choices.
---@param name any
---@param choices string[] in the order to show them
---@return string
local function suggest(name, choices)
  if #choices == 0 then return "there are none to choose from" end
  if type(name) == "string" then
    local best, fewest = nil, math.min(#name, 2 + #name // 5)
    for _, choice in ipairs(choices) do
      if math.abs(#choice - #name) < fewest then
        local edits = edit_distance(name:lower(), choice:lower())
        if edits < fewest then best, fewest = choice, edits end
      end
    end
    if best then return ("did you mean '%s'?"):format(best) end
  end
  return "choose from '" .. table.concat(choices, "', '") .. "'"
end

return suggest
