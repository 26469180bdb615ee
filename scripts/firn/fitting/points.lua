-- The points at which a model is evaluated: chosen rows of a table, or values that the user gives.
local check = require "firn.check"
local column = require "firn.tables.column"
local core = require "firn.core"
local errors = require "firn.errors"

local points = {}

---@class firn.Points
---@field vs string the name of the variable
---@field T number[] its values
---@field temperatures? number[] where the variable is the field, and the model reads both
---@field y? number[]
---@field sigma? number[]
---@field rows? firn.Row[] where the model reads them
---@field positions? integer[] in the user's table
---@field missing? integer rows left out for a missing value

---@class firn.Selection
---@field vs string
---@field y string
---@field sigma? string|number
---@field relative? number|boolean
---@field range? number[][]
---@field exclude? number[][]

---A column of a table that must hold numbers.
---@param data firn.TableState
---@param name string
---@return firn.Column
function points.numbers(data, name)
  local cells = data.handle:column(name)
  if type(cells[1]) == "string" then check.refuse("row 1 of column " .. errors.describe(name), "a number", cells[1]) end
  return cells
end

---What a model asks of its points.
---@param model firn.ModelState
---@return { rows: boolean, columns: string[], field: boolean, T: boolean, temperature: boolean }
function points.needs(model)
  local needs = { rows = false, columns = {}, field = false, T = false, temperature = false }
  for _, part in ipairs(model.parts) do
    for _, name in ipairs(part.term.columns or {}) do
      needs.columns[#needs.columns + 1], needs.field = name, needs.field or name == "B"
    end
    needs.rows = needs.rows or part.term.uses_rows or #needs.columns > 0
    needs.T = needs.T or not part.term.ignores_T
    needs.temperature = needs.temperature or part.term.units ~= nil
  end
  return needs
end

---Whether a value lies in one of the ranges, ends included.
---@param value number
---@param ranges? number[][]
---@return boolean
function points.within(value, ranges)
  for i = 1, ranges and #ranges or 0 do
    if value >= ranges[i][1] and value <= ranges[i][2] then return true end
  end
  return false
end

---@param position integer
---@param name string
---@param expected string
---@param value number
local function refuse_cell(position, name, expected, value)
  check.refuse(("%s in row %d"):format(name, position), expected, value)
end

---@param selection firn.Selection
---@param temperature boolean
---@param position integer
---@param T number
---@param y number
---@param sigma? number
local function check_point(selection, temperature, position, T, y, sigma)
  if T - T ~= 0 then refuse_cell(position, errors.describe(selection.vs), "finite", T) end
  if temperature and T < 0 then
    refuse_cell(position, errors.describe(selection.vs), "a temperature of at least 0", T)
  end
  if y - y ~= 0 then refuse_cell(position, errors.describe(selection.y), "finite", y) end
  if sigma and (sigma <= 0 or sigma == math.huge) then
    refuse_cell(position, ("sigma (%s)"):format(errors.describe(selection.sigma)), "finite and above 0",
      sigma)
  end
end

---@param selection firn.Selection
---@param position integer
---@param y number
---@param sigma? number
---@return number?
local function with_relative(selection, position, y, sigma)
  if not selection.relative then return sigma end
  local own = math.abs(y) * (selection.relative == true and 1 or selection.relative)
  local larger, smaller = math.max(own, sigma or 0), math.min(own, sigma or 0)
  if not (larger > 0 and larger < math.huge) then
    errors.raise("%s in row %d is %s, so option 'relative' gives it no weight; leave the row out with option "
      .. "'exclude'", errors.describe(selection.y), position, y)
  end
  return larger * math.sqrt(1 + (smaller / larger) ^ 2)
end

---Along B, a model of both T and B takes its T from the rows.
---@param set firn.Points
---@return firn.Points set
local function with_temperatures(set)
  set.temperatures = {}
  for i, row in ipairs(set.rows) do set.temperatures[i] = row.T + 0.0 end
  return set
end

---@param columns firn.Column[]
---@param position integer
---@return boolean
local function any_missing(columns, position)
  for i = 1, #columns do
    local cell = columns[i][position]
    if cell ~= cell then return true end
  end
  return false
end

---The rows that lie in the range and have every value that the fit needs.
---@param model firn.ModelState
---@param data firn.TableState
---@param selection firn.Selection
---@param among? integer[] all rows by default
---@return firn.Points
function points.select(model, data, selection, among)
  local needs, others = points.needs(model), {}
  local along_field = needs.field and needs.T and selection.vs == "B" and (needs.temperature or data.by_name.T)
  if along_field then table.insert(needs.columns, "T") end
  local Ts, ys = points.numbers(data, selection.vs), points.numbers(data, selection.y)
  local sigmas = type(selection.sigma) == "string" and points.numbers(data, selection.sigma)
  for i, name in ipairs(needs.columns) do
    if not data.by_name[name] then
      errors.raise("the data have no column '%s', which the model needs%s", name,
        name == "B" and "; if they are in zero field, add a column of zeros, as `firn fit --field 0` does" or "")
    end
    others[i] = points.numbers(data, name)
  end
  local chosen = { vs = selection.vs, T = {}, y = {}, positions = {}, missing = 0,
    sigma = (selection.sigma or selection.relative) and {} or nil, rows = needs.rows and {} or nil }
  local count = 0
  for i = 1, among and #among or data.count do
    local position = among and among[i] or i
    local T, y, sigma = Ts[position], ys[position], sigmas and sigmas[position] or selection.sigma
    local outside = selection.range and T == T and not points.within(T, selection.range)
      or points.within(T, selection.exclude)
    if not outside and (T ~= T or y ~= y or sigma ~= sigma or any_missing(others, position)) then
      chosen.missing = chosen.missing + 1
    elseif not outside then
      if selection.relative and sigma == 0 then sigma = nil end
      check_point(selection, needs.temperature and not along_field, position, T, y, sigma)
      count = count + 1
      chosen.T[count], chosen.y[count], chosen.positions[count] = T + 0.0, y + 0.0, position
      if chosen.sigma then chosen.sigma[count] = with_relative(selection, position, y, sigma) end
      if needs.rows then chosen.rows[count] = core.table_row(data.names, data.columns, position) end
    end
  end
  return along_field and with_temperatures(chosen) or chosen
end

---Points at the user's values of the variable, all with the same other cells.
---@param model firn.ModelState
---@param T any a number or a list
---@param row any
---@param defaults? table<string, firn.Cell|false> cells for what `row` leaves out; false where they varied
---@param vs? string
---@return firn.Points
function points.at(model, T, row, defaults, vs)
  local needs = points.needs(model)
  local along_field = needs.field and needs.T and vs == "B"
  local kind = needs.temperature and not along_field and check.nonnegative or check.number
  local at = { vs = vs or "T" }
  local listed = check.is_plain_table(T) or column.kind(T)
  at.T = listed and check.list(kind)(T, at.vs) or { kind(T, at.vs) }
  for i, value in ipairs(at.T) do at.T[i] = value + 0.0 end
  row = row == nil and {} or check.map(check.cell)(row, "the row")
  for name, cell in pairs(defaults or {}) do row[name] = row[name] or cell or nil end
  along_field = along_field and (needs.temperature or row.T or defaults and defaults.T == false)
  if along_field then table.insert(needs.columns, "T") end
  for _, name in ipairs(needs.columns) do
    if name == at.vs then row[name] = 0 end
    if not row[name] then errors.raise("the model needs a row with %s, such as { %s = 1 }", name, name) end
    check.finite(row[name], ("'%s' in the row"):format(name))
  end
  at.rows = needs.rows and {} or nil
  for i = 1, needs.rows and #at.T or 0 do
    at.rows[i] = {}
    for name, cell in pairs(row) do at.rows[i][name] = cell end
    at.rows[i][at.vs] = at.T[i]
  end
  return along_field and with_temperatures(at) or at
end

local LISTS = { "T", "temperatures", "y", "sigma", "rows", "positions" }

---@param sets firn.Points[]
---@return firn.Points
function points.join(sets)
  if #sets == 1 then return sets[1] end
  local joined = { vs = sets[1].vs }
  for _, name in ipairs(LISTS) do
    joined[name] = sets[1][name] and {}
    for _, set in ipairs(joined[name] and sets or {}) do
      table.move(set[name], 1, #set.T, #joined[name] + 1, joined[name])
    end
  end
  return joined
end

---The indices of the points, by rising T.
---@param set firn.Points
---@return integer[]
function points.order(set)
  local order, T, sorted = {}, set.T, true
  for i = 1, #T do order[i], sorted = i, sorted and (i == 1 or T[i - 1] <= T[i]) end
  if not sorted then table.sort(order, function(a, b) return T[a] < T[b] or T[a] == T[b] and a < b end) end
  return order
end

---At most `most` of the points, spread evenly among them.
---@param set firn.Points
---@param most integer
---@return firn.Points
function points.thin(set, most)
  if #set.T <= most then return set end
  local order, thinned = points.order(set), { vs = set.vs }
  for _, name in ipairs(LISTS) do
    thinned[name] = set[name] and {}
    for i = 1, set[name] and most or 0 do
      thinned[name][i] = set[name][order[1 + (i - 1) * (#order - 1) // (most - 1)]]
    end
  end
  return thinned
end

---@param values number[]
---@param above? number leave out values up to this
---@return number low
---@return number high
function points.span(values, above)
  local low, high = math.huge, -math.huge
  for _, value in ipairs(values) do
    if value < low and value > (above or -math.huge) then low = value end
    if value > high then high = value end
  end
  return low, high
end

---@param values number[] one or more
---@return number
function points.median(values)
  local sorted = table.move(values, 1, #values, 1, {})
  table.sort(sorted)
  return sorted[(#sorted + 1) // 2] / 2 + sorted[#sorted // 2 + 1] / 2
end

local WILDEST_T = 1e100 -- keeps guesses from overflowing
local WIDEST_SPAN = 1e8 -- of T, and so the number of guesses

---The range of T over which to guess.
---@param Ts number[]
---@return number low
---@return number high
function points.scale(Ts)
  local low, high = points.span(Ts, 0)
  high = low > high and 1 or math.min(math.max(high, 1 / WILDEST_T), WILDEST_T)
  return math.min(math.max(low, high / WIDEST_SPAN), high), high
end

---Energies that the temperatures could show, each `ratio` times the last.
---@param Ts number[]
---@param least number the first energy, over the lowest T
---@param most number the last, or just below it, over the highest T
---@param ratio number
---@return number[]
function points.energies(Ts, least, most, ratio)
  local values, low, high = {}, points.scale(Ts)
  low, high = least * low, most * high
  for step = 0, math.ceil(math.log(high / low, ratio)) do values[step + 1] = low * ratio ^ step end
  return values
end

---The temperatures at each field.
---@param Ts number[]
---@param rows? firn.Row[] none for zero field
---@return { B: number, T: number[], positions: integer[] }[]
function points.by_field(Ts, rows)
  local groups, group_of = {}, {}
  for i, T in ipairs(Ts) do
    local B = rows and rows[i].B or 0
    if not group_of[B] then
      group_of[B] = { B = B, T = {}, positions = {} }
      groups[#groups + 1] = group_of[B]
    end
    table.insert(group_of[B].T, T)
    table.insert(group_of[B].positions, i)
  end
  return groups
end

return points
