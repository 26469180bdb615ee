-- Variable projection (Golub and Pereyra): the parameters that enter a model linearly are solved for at every
-- trial, so that a search covers only the others. Those that it solves for always lie within their bounds.
local constraints = require "firn.fitting.constraints"
local core = require "firn.core"
local curve = require "firn.fitting.curve"

local projection = {}

---A fit with a negative peak, or a tie beyond its bounds, must be this much better in chi2 to be preferred.
local PENALTY = 25

---@class firn.Summand what depends on one set of parameters: a term or, under ties, the whole model
---@field parts firn.Part[]
---@field linear integer[] the positions of its unknown parameters that enter linearly
---@field others integer[] those of the rest
---@field zeros number how often it has been 0 without the linear ones; NaN once it has not
---@field last? { values: number[], offset: number[], basis: number[][] }

---@class firn.Projection
---@field curve firn.Curve
---@field known firn.Constraints
---@field summands firn.Summand[]
---@field linear integer[] the positions of the unknown parameters that enter linearly
---@field nonlinear integer[] those of the other unknown ones
---@field peaks table<integer, boolean> the amplitudes of heat capacities that have a shape to seek
---@field values number[] where the search begins
local Projection = {}
Projection.__index = Projection

---@param values number[]
---@param changes table<integer, number>
---@return number[]
function projection.changed(values, changes)
  local copy = table.move(values, 1, #values, 1, {})
  for position, value in pairs(changes) do copy[position] = value end
  return copy
end

---@param self firn.Projection
---@param summand firn.Summand
---@param values number[]
---@param changes table<integer, number>
---@return number[]
local function evaluate(self, summand, values, changes)
  values = constraints.tie(self.curve.model, self.known.tied, projection.changed(values, changes))
  return summand.parts[2] and self.curve:evaluate(values) or self.curve:term(summand.parts[1], values)
end

---How much a summand rises, and how much it bends, when all the given parameters grow together.
---@param self firn.Projection
---@param summand firn.Summand
---@param positions integer[]
---@param base number[] the values of the others
---@return number rise
---@return number bend
local function probe(self, summand, positions, base)
  local shapes = {}
  for step = 1, 3 do
    local changes = {}
    for i, position in ipairs(positions) do changes[position] = 1 + (step - 1) / math.sqrt(i) end
    shapes[step] = evaluate(self, summand, base, changes)
  end
  local rise, bend = 0, 0
  for i, middle in ipairs(shapes[2]) do
    rise = rise + math.abs(shapes[3][i] - shapes[1][i])
    bend = bend + math.abs(shapes[3][i] - 2 * middle + shapes[1][i])
  end
  return rise, bend
end

---Whether the last of the parameters enters linearly, as those before it do. Where it has no effect, or
---overflows, it is probed again with the others at the scale of T, and of 1/T.
---@param self firn.Projection
---@param summand firn.Summand
---@param part firn.Part the last parameter's
---@return boolean
local function is_linear(self, summand, part)
  local T, positions = self.curve.points.T, summand.linear
  local middle = math.abs(T[(#T + 1) // 2] or 1)
  for attempt, scale in ipairs { 1, middle, 1 / middle } do
    local base = projection.changed(self.values, {})
    for _, position in pairs(attempt > 1 and scale < math.huge and part.index or {}) do
      base[position] = self.known.start[position] or constraints.clamp(self.known, position, scale)
    end
    local own_rise, own_bend = probe(self, summand, { positions[#positions] }, base)
    if own_rise > 0 and own_rise < math.huge then
      local rise, bend = probe(self, summand, positions, base)
      return own_bend < 1e-3 * own_rise and bend < 1e-9 * rise
    end
  end
  return false
end

---Sorts a term's parameters. Amplitudes are taken at their word, unless a tie may have bent them; a term that
---names none is probed.
---@param self firn.Projection
---@param summand firn.Summand
---@param part firn.Part
local function classify(self, summand, part)
  local term, known, is_amplitude = part.term, self.known, {}
  for _, name in ipairs(term.amplitudes) do is_amplitude[name] = true end
  for _, param in ipairs(term.params) do
    local position = part.index[param]
    local unknown = not (known.start[position] or known.tied[position])
    local can_probe = is_amplitude[param]
      or not term.amplitudes[1] and known.lower[position] <= 0 and known.upper[position] >= 3
    table.insert(summand.linear, position)
    if unknown and (is_amplitude[param] and not next(known.tied) or can_probe and is_linear(self, summand, part)) then
      self.linear[#self.linear + 1], self.peaks[position] = position, term.guesses and term.units and true
    else
      table.insert(summand.others, table.remove(summand.linear))
      self.nonlinear[#self.nonlinear + 1] = unknown and position or nil
    end
  end
end

---@param model firn.ModelState
---@param points firn.Points
---@param known firn.Constraints
---@return firn.Projection
function projection.new(model, points, known)
  local self = { curve = curve.new(model, points, "rough"), known = known, summands = {}, linear = {}, nonlinear = {},
    peaks = {}, values = {} }
  for position = 1, #model.params do
    local lower, upper = known.lower[position], known.upper[position]
    local off_centre = (lower >= 1 or upper <= 1) and upper - lower < math.huge
    self.values[position] = known.start[position] or off_centre and lower / 2 + upper / 2
      or constraints.clamp(known, position, 1)
  end
  for i, part in ipairs(model.parts) do
    if i == 1 or not next(known.tied) then
      local parts = next(known.tied) and model.parts or { part }
      table.insert(self.summands, { parts = parts, linear = {}, others = {}, zeros = 0 })
    end
    classify(self, self.summands[#self.summands], part)
  end
  return setmetatable(self, Projection)
end

---A summand without its linear parameters, and what one unit of each adds.
---@param self firn.Projection
---@param summand firn.Summand
---@param values number[] with the linear parameters at 0
---@return number[] offset empty for 0
---@return number[][] basis
local function expand(self, summand, values)
  local last = summand.last
  for _, position in ipairs(summand.others) do
    if last and last.values[position] ~= values[position] then last = nil end
  end
  if last then return last.offset, last.basis end
  -- Most terms vanish with their amplitude. Believing that after two trials halves the work, and at worst
  -- spoils a start.
  local offset, basis = summand.zeros >= 2 and {} or evaluate(self, summand, values, {}), {}
  summand.zeros = summand.linear[1] and summand.zeros + 1 or 0 / 0
  for _, value in ipairs(offset) do
    if value ~= 0 then summand.zeros = 0 / 0 end
  end
  for i, position in ipairs(summand.linear) do
    basis[i] = evaluate(self, summand, values, { [position] = 1.0 })
    if summand.zeros ~= summand.zeros then
      basis[i] = curve.accumulate(curve.accumulate({}, 1, basis[i]), -1, offset)
    end
  end
  summand.last = { values = projection.changed(values, {}), offset = offset, basis = basis }
  return offset, basis
end

---Sets the linear parameters in `values` to their best. One that would pass a bound is put on it, and the
---rest are solved for again.
---@param values number[]
---@return number[] predicted
function Projection:solve(values)
  local y, predicted, basis, open = self.curve.points.y, {}, {}, projection.changed(self.linear, {})
  for i = 1, #y do predicted[i] = 0.0 end
  for _, position in ipairs(open) do values[position] = 0.0 end
  for _, summand in ipairs(self.summands) do
    local offset, own = expand(self, summand, values)
    curve.accumulate(predicted, 1.0, offset)
    table.move(own, 1, #own, #basis + 1, basis)
  end
  while open[1] do
    local target, outside = {}, nil
    for i = 1, #y do target[i] = y[i] - predicted[i] end
    local amplitudes = core.fit_linear(basis, target, self.curve.points.sigma) or {}
    for i, position in ipairs(open) do
      local amplitude = amplitudes[i] and amplitudes[i] - amplitudes[i] == 0 and amplitudes[i] or 0.0
      values[position] = constraints.clamp(self.known, position, amplitude)
      outside = outside or values[position] ~= amplitude and i or nil
    end
    for i = outside or 1, outside or #open do curve.accumulate(predicted, values[open[i]], basis[i]) end
    if not outside then break end
    table.remove(open, outside)
    table.remove(basis, outside)
  end
  return predicted
end

---Solves for the linear parameters in `values`, and gives chi2 with its penalties.
---@param values number[]
---@return number
function Projection:penalised_chi2(values)
  local predicted, y, sigma = self:solve(values), self.curve.points.y, self.curve.points.sigma
  local chi2 = 0
  for i = 1, #y do chi2 = chi2 + ((predicted[i] - y[i]) / (sigma and sigma[i] or 1)) ^ 2 end
  constraints.tie(self.curve.model, self.known.tied, values)
  for position, value in ipairs(values) do
    local is_tied = self.known.tied[position]
    if value < 0 and self.peaks[position] or is_tied and value ~= constraints.clamp(self.known, position, value) then
      chi2 = chi2 * PENALTY
    end
  end
  return chi2 == chi2 and chi2 or math.huge
end

---Moves the nonlinear parameters downhill, with the linear ones following.
---@param values number[]
---@param iterations integer
---@return number[]
function Projection:polish(values, iterations)
  values = projection.changed(values, {})
  for position in pairs(self.known.tied) do values[position] = 0.0 end
  local lower, upper = projection.changed(values, {}), projection.changed(values, {})
  for _, position in ipairs(self.nonlinear) do
    lower[position], upper[position] = self.known.lower[position], self.known.upper[position]
  end
  local points = self.curve.points
  local _, result = core.fit_solve({ y = points.y, sigma = points.sigma, lower = lower, upper = upper,
    iterations = iterations, model = function(trial) return self:solve(trial) end }, values)
  return result and result.values or values
end

return projection
