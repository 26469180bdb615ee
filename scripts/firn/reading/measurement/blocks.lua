-- Curves that stand one below the other, each under a line such as "B = 3 T" or "Series 2".
local field_labels = require "firn.reading.names.field_labels"
local vocabulary = require "firn.reading.names.vocabulary"

local blocks = {}

local LONGEST_LABEL = 30

---@param line string
---@return number? tesla
function blocks.field(line)
  local field, rest = field_labels.find(line)
  local is_label = field and #rest:gsub("%A", "") <= LONGEST_LABEL and not field_labels.find(rest)
  return is_label and not line:find "Error" and field or nil
end

---@param line string
---@return string?
function blocks.series(line)
  local label, word = line:sub(1, 200):match '^[#%%!/ \t"]*((%a+)[: ]+[%w.-]+)[%s",;:]*$'
  return label and #label <= LONGEST_LABEL and vocabulary.series(word:lower()) and label or nil
end

---The label of each block by its first row, where two blocks or more have one, the first included.
---@param sheet firn.Sheet
---@param label_in fun(line: string): firn.Cell?
---@return table<integer, firn.Cell>?
function blocks.find(sheet, label_in)
  local labels, count = {}, 0
  ---@param row integer
  ---@param line string
  local function consider(row, line)
    local label = label_in(line)
    if label then labels[row], count = label, count + (labels[row] and 0 or 1) end
  end
  for i = math.max(1, #sheet.preamble - 2), #sheet.preamble do consider(1, sheet.preamble[i]) end
  for _, line in ipairs(sheet.header_lines) do consider(1, line) end
  for _, remark in ipairs(sheet.remarks) do consider(remark.rows + 1, remark.text) end
  return count > 1 and labels[1] and labels or nil
end

return blocks
