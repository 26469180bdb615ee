-- Writes a measurement of random numbers with 17 digits. Arguments: the file, and the millions of rows.
local firn = require "firn"

local lists = { T = {}, C = {}, C_err = {} }
for _, list in pairs(lists) do
  for row = 1, 1e6 * tonumber(arg[2]) do list[row] = math.random() end
end
firn.table(lists):write(arg[1])
