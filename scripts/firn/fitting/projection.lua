-- Solves for the parameters that enter a model linearly, so that a search covers only the others.
local constraints = require "firn.fitting.constraints"
local core = require "firn.core"
local curve = require "firn.fitting.curve"

local projection = {}

---A fit with a negative peak, or beyond a bound, must be this much better in chi2 to be preferred.
local DOUBT = 25

---@class firn.Projection
---@field curve firn.Curve
---@field known firn.Constraints
---@field linear { part: firn.Part, position: integer }[] the unknown parameters that enter linearly
---@field nonlinear integer[] the positions of the other unknown ones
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

---How much a user's term rises, and how much it bends, when all the given parameters grow together.
---@param self firn.Projection
---@param part firn.Part
---@param positions integer[]
---@param base number[] the values of the others
---@return number rise
---@return number bend
local function probe(self, part, positions, base)
  local shapes = {}
  for step = 1, 3 do
    local changes = {}
    for i, position in ipairs(positions) do changes[position] = 1 + (step - 1) / math.sqrt(i) end
    shapes[step] = self.curve:shape(part, projection.changed(base, changes))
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
---@param part firn.Part
---@param positions integer[]
---@return boolean
local function is_linear(self, part, positions)
  local T = self.curve.points.T
  local middle = math.abs(T[(#T + 1) // 2] or 1)
  for attempt, scale in ipairs { 1, middle, 1 / middle } do
    local base = projection.changed(self.values, {})
    for _, position in pairs(attempt > 1 and scale < math.huge and part.index or {}) do
      base[position] = self.known.start[position] or constraints.clamp(self.known, position, scale)
    end
    local own_rise, own_bend = probe(self, part, { positions[#positions] }, base)
    if own_rise > 0 and own_rise < math.huge then
      local rise, bend = probe(self, part, positions, base)
      return own_bend < 1e-3 * own_rise and bend < 1e-9 * rise
    end
  end
  return false
end

---@param self firn.Projection
---@param part firn.Part
local function classify(self, part)
  local term, known, found = part.term, self.known, {}
  for _, param in ipairs(term.params) do
    local position = part.index[param]
    if not known.start[position] then
      local can_probe = not term.amplitude and known.lower[position] <= 0 and known.upper[position] >= 3
      found[#found + 1] = position
      if param == term.amplitude or can_probe and is_linear(self, part, found) then
        self.linear[#self.linear + 1] = { part = part, position = position }
      else
        self.nonlinear[#self.nonlinear + 1] = table.remove(found)
      end
    end
  end
end

---@param model firn.ModelState
---@param points firn.Points
---@param known firn.Constraints
---@return firn.Projection
function projection.new(model, points, known)
  local self = { curve = curve.new(model, points), known = known, linear = {}, nonlinear = {}, values = {} }
  for position = 1, #model.params do
    local lower, upper = known.lower[position], known.upper[position]
    local off_centre = (lower >= 1 or upper <= 1) and upper - lower < math.huge
    self.values[position] = known.start[position] or off_centre and lower / 2 + upper / 2
      or constraints.clamp(known, position, 1)
  end
  for _, part in ipairs(model.parts) do classify(self, part) end
  return setmetatable(self, Projection)
end

---What one unit of each linear parameter adds to the model.
---@param values number[] with the linear parameters at 0
---@return number[][]
function Projection:basis(values)
  local basis = {}
  for i, linear in ipairs(self.linear) do
    local shape = self.curve:shape(linear.part, values)
    if linear.part.term.amplitude then
      basis[i] = shape
    else
      local raised = self.curve:shape(linear.part, projection.changed(values, { [linear.position] = 1.0 }))
      basis[i] = curve.accumulate(curve.accumulate({}, 1, raised), -1, shape)
    end
  end
  return basis
end

---Sets the linear parameters in `values` to their best.
---@param values number[]
---@return number[] predicted
function Projection:solve(values)
  local points = self.curve.points
  for _, linear in ipairs(self.linear) do values[linear.position] = 0.0 end
  local predicted = self.curve:evaluate(values)
  local target = {}
  for i, y in ipairs(points.y) do target[i] = y - predicted[i] end
  local basis = self:basis(values)
  for i, amplitude in ipairs(core.fit_linear(basis, target, points.sigma) or {}) do
    values[self.linear[i].position] = amplitude - amplitude == 0 and amplitude or 0.0
    curve.accumulate(predicted, amplitude, basis[i])
  end
  return predicted
end

---Solves for the linear parameters in `values`, and says how bad the result is.
---@param values number[]
---@return number
function Projection:score(values)
  local predicted, y, sigma = self:solve(values), self.curve.points.y, self.curve.points.sigma
  local chi2 = 0
  for i = 1, #y do chi2 = chi2 + ((predicted[i] - y[i]) / (sigma and sigma[i] or 1)) ^ 2 end
  for _, linear in ipairs(self.linear) do
    local value = values[linear.position]
    values[linear.position] = constraints.clamp(self.known, linear.position, value)
    if value ~= values[linear.position] or value < 0 and linear.part.term.guesses then chi2 = chi2 * DOUBT end
  end
  return chi2 == chi2 and chi2 or math.huge
end

---Moves the nonlinear parameters downhill, with the linear ones following.
---@param values number[]
---@param iterations integer
---@return number[]
function Projection:polish(values, iterations)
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
