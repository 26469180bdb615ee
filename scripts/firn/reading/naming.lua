-- Gives each column a name of its own.

---A column without a name is called by its number, and a repeated name is numbered.
---@param columns firn.SheetColumn[]
local function name_columns(columns)
  local taken, repeats = {}, {}
  for _, column in ipairs(columns) do
    if column.title ~= "" and not taken[column.title] then
      column.name, taken[column.title] = column.title, true
    end
  end
  for i, column in ipairs(columns) do
    local stem = column.title ~= "" and column.title or "column" .. i
    local name = column.name or stem
    while not column.name and taken[name] do
      repeats[stem] = (repeats[stem] or 1) + 1
      name = stem .. "_" .. repeats[stem]
    end
    column.name, taken[name] = name, true
  end
end

return name_columns
