-- A model at fixed points. Each term keeps its last values, since a derivative changes one term only.
local curve = {}

---A term's rough curve, or its replicate of this number, in place of its own; if it has one.
---@alias firn.Variant "rough"|integer

---@class firn.Curve
---@field model firn.ModelState
---@field points firn.Points
---@field variant? firn.Variant
---@field last table<firn.Part, { params: firn.Params, values: number[] }>
local Curve = {}
Curve.__index = Curve

---@param model firn.ModelState
---@param points firn.Points
---@param variant? firn.Variant
---@return firn.Curve
function curve.new(model, points, variant)
  return setmetatable({ model = model, points = points, variant = variant, last = {} }, Curve)
end

---A term's parameters under its own names.
---@param part firn.Part
---@param values number[] of the whole model
---@return firn.Params
function curve.params(part, values)
  local p = {}
  for name, position in pairs(part.index) do p[name] = values[position] end
  return p
end

---Adds `factor` times `shape` to `total`.
---@param total number[]
---@param factor number
---@param shape number[]
---@return number[] total
function curve.accumulate(total, factor, shape)
  for i = 1, #shape do total[i] = (total[i] or 0.0) + factor * shape[i] end
  return total
end

---One term's values. The list is kept, so leave it unchanged.
---@param part firn.Part
---@param values number[]
---@return number[]
function Curve:term(part, values)
  local last = self.last[part]
  for name, position in pairs(part.index) do
    if last and last.params[name] ~= values[position] then last = nil end
  end
  if not last then
    last = { params = curve.params(part, values) }
    local p = curve.params(part, values) -- a copy, which the user may change
    last.values = part.term.evaluate(self.points, p, self.variant)
    self.last[part] = last
  end
  return last.values
end

---The sum of the model's terms, or of some of them.
---@param values number[]
---@param parts? firn.Part[]
---@return number[]
function Curve:evaluate(values, parts)
  local total = {}
  for _, part in ipairs(parts or self.model.parts) do curve.accumulate(total, 1.0, self:term(part, values)) end
  return total
end

return curve
