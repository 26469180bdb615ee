-- Curves that stand one below the other, each under a line that names its field.
local quantities = require "firn.reading.names.quantities"

local LONGEST_LABEL = 30 -- letters

---The field of each block of rows, where lines such as "B = 3 T" head two blocks or more.
---@param sheet firn.Sheet
---@return table<integer, number>? fields by the block's first row
local function block_fields(sheet)
  local starts, count = {}, 0
  ---@param row integer
  ---@param line string
  local function consider(row, line)
    local field, rest = quantities.field_in(line)
    local is_label = field and #rest:gsub("%A", "") <= LONGEST_LABEL and not quantities.field_in(rest)
    if not is_label or line:find "Error" then return end
    starts[row], count = field, count + (starts[row] and 0 or 1)
  end
  for i = math.max(1, #sheet.preamble - 2), #sheet.preamble do consider(1, sheet.preamble[i]) end
  for _, line in ipairs(sheet.header_lines) do consider(1, line) end
  for _, remark in ipairs(sheet.remarks) do consider(remark.rows + 1, remark.text) end
  return count > 1 and starts[1] and starts or nil
end

return block_fields
