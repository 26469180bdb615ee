-- Takes a background, fitted or measured, from a heat capacity.
local check = require "firn.check"
local core = require "firn.core"
local curve = require "firn.fitting.curve"
local curves = require "firn.calorimetry.curves"
local entropy = require "firn.calorimetry.entropy"
local errors = require "firn.errors"
local Fit = require "firn.fitting.fit".Fit
local points = require "firn.fitting.points"
local solution = require "firn.fitting.solution"
local Table = require "firn.tables.table".Table
local units = require "firn.calorimetry.units"

---@class firn.SubtractOptions
---@field components? string[] the terms of a fit to subtract; all by default
---@field scale? number a factor on the background

---@class firn.Background
---@field by? string the column whose value picks a piece; without it there is one piece
---@field pieces table<firn.Cell|boolean, fun(positions: integer[]): number[], number[]?> C and its error
---@field unit any
---@field fitted? firn.FittedBackground

---@param model firn.ModelState
---@param names? string[]
---@return firn.Part[]
local function parts_named(model, names)
  if not names then return model.parts end
  local choices, chosen, parts = {}, {}, {}
  for i, part in ipairs(model.parts) do choices[i] = part.name end
  for _, name in ipairs(check.list(check.one_of(choices))(names, "option 'components'")) do
    chosen[name] = true
  end
  for _, part in ipairs(model.parts) do parts[#parts + 1] = chosen[part.name] and part or nil end
  return parts
end

---@param data firn.TableState
---@param fit firn.FitState
---@param positions integer[]
---@return firn.Points
local function points_for(data, fit, positions)
  return points.select(fit.model, data, { vs = data.by_name[fit.options.vs] and fit.options.vs or "T", y = "C" },
    positions)
end

---@generic T
---@param set firn.Points
---@param values T[] at its points
---@param positions integer[]
---@param missing T for a row that is none of them
---@return T[]
local function at_rows(set, values, positions, missing)
  local by_position, found = {}, {}
  for i, value in ipairs(values) do by_position[set.positions[i]] = value end
  for i, position in ipairs(positions) do found[i] = by_position[position] or missing end
  return found
end

---@param data firn.TableState
---@param fit firn.FitState
---@param components? string[]
---@return fun(positions: integer[]): number[]
local function fitted_piece(data, fit, components)
  local parts = parts_named(fit.model, components)
  return function(positions)
    local set = points_for(data, fit, positions)
    return at_rows(set, curve.new(fit.model, set):evaluate(fit.values, parts), positions, 0 / 0)
  end
end

---The derivatives of the fits' curves, at rows of whatever table the data have become by then.
---@param fits firn.FitState[]
---@param by? string
---@param components? string[]
---@return fun(data: firn.TableState, positions: integer[]): firn.Solution?, firn.Gradient[]
local function gradients_of(fits, by, components)
  return function(data, positions)
    local fit = not by and fits[1]
    for _, other in ipairs(data.by_name[by] and fits or {}) do
      if other.group == data.by_name[by][positions[1]] then fit = other end
    end
    for _, name in ipairs(fit and points.needs(fit.model).columns or {}) do fit = data.by_name[name] and fit end
    if not fit then
      errors.warn "S_err leaves out the error of the fitted background, since a column that it depends on has changed"
      return nil, {}
    end
    local set, parts = points_for(data, fit, positions), parts_named(fit.model, components)
    local at = curve.new(fit.model, set)
    local _, gradients = solution.linearise(fit.solution, fit.index,
      function(values) return at:evaluate(values, parts) end)
    return fit.solution, at_rows(set, gradients, positions, {})
  end
end

---@param data firn.TableState
---@param fits firn.FitState[]
---@param components? string[]
---@return firn.Background
local function from_fits(data, fits, components)
  local first = fits[1]
  local background = { by = #fits > 1 and first.options.by or nil, pieces = {},
    unit = first.options.y == "C" and first.data.meta.unit or nil }
  for _, fit in ipairs(fits) do
    if #fits > 1 and (fit.group == nil or fit.options.by ~= background.by) then
      errors.raise "a list of fits can be subtracted only as firn.fit_groups gives it"
    end
    local key = not background.by or fit.group
    if key == key then background.pieces[key] = fitted_piece(data, fit, components) end
  end
  background.fitted = { name = components and table.concat(components, " + ") or first.model.name, factor = 1,
    gradients = gradients_of(fits, background.by, components) }
  return background
end

---@param data firn.TableState
---@param measured firn.MeasuredCurve
---@return fun(positions: integer[]): number[], number[]?
local function measured_piece(data, measured)
  return function(positions)
    if #measured.T < 2 then
      errors.raise("the background needs at least 2 temperatures, got %d", #measured.T)
    end
    local Ts, at = points.numbers(data, "T"), {}
    for i, position in ipairs(positions) do at[i] = Ts[position] end
    return core.interpolate(measured.T, measured.C, at),
      measured.C_err and core.interpolate(measured.T, measured.C_err, at)
  end
end

---@param data firn.TableState
---@param measured firn.TableState
---@return firn.Background
local function from_table(data, measured)
  local background = { pieces = {}, unit = measured.meta.unit }
  if measured.count == 0 then errors.raise "the background has no rows" end
  for _, name in ipairs(curves.keys(measured)) do
    if #curves.split(measured, { name }) > 1 then
      if background.by then
        errors.raise "the background holds several fields and series; pick one with :where"
      end
      background.by = name
    end
  end
  for _, positions in ipairs(curves.split(measured, { background.by })) do
    local key = not background.by or measured.by_name[background.by][positions[1]]
    if key == key then background.pieces[key] = measured_piece(data, curves.through(measured, positions)) end
  end
  return background
end

---@param data firn.TableState
---@param given any
---@param components? string[]
---@return firn.Background
local function background_of(data, given, components)
  if Fit.state(given) then return from_fits(data, { Fit.state(given) }, components) end
  if check.is_plain_table(given) and Fit.state(rawget(given, 1)) then
    return from_fits(data, check.list(Fit.kind)(given, "the background"), components)
  end
  if not Table.state(given) then
    check.refuse("the background", "a firn fit, a list of fits or a firn table", given)
  end
  if components then errors.raise "option 'components' needs a fit as the background, got a firn table" end
  return from_table(data, Table.state(given))
end

---@param data firn.TableState
---@param background firn.Background
---@param position integer
---@return fun(positions: integer[]): number[], number[]?
local function piece_for(data, background, position)
  local key = not background.by or data.by_name[background.by][position]
  return background.pieces[key] or errors.raise("the background has no curve for %s = %s; to use one curve "
    .. "for all, pass that alone", background.by, errors.describe(key))
end

---The data, with the background taken from C.
---@param data firn.Table
---@param given firn.Fit|firn.Fits|firn.Table
---@param options? firn.SubtractOptions
---@return firn.Table
return function(data, given, options)
  local state = Table.kind(data, "the data")
  options = check.options(options, { components = check.list(check.name, 1), scale = check.nonnegative })
  local background = background_of(state, given, options.components)
  if background.by and not state.by_name[background.by] then
    errors.raise("the background has a curve for each %s, but the data have no such column; pass one curve",
      errors.describe(background.by))
  end
  local factor = (options.scale or 1) * (units.conversion(background.unit, state.meta.unit)
    or errors.raise("the data are in %s and the background is in %s; firn.calorimetry.molar makes them agree",
      errors.describe(state.meta.unit), errors.describe(background.unit)))
  local Cs, sigmas = points.numbers(state, "C"), state.by_name.C_err and points.numbers(state, "C_err")
  local changed, uncovered = { C = {}, C_err = sigmas and {} }, 0
  for _, positions in ipairs(curves.split(state, { background.by })) do
    local values, spreads = piece_for(state, background, positions[1])(positions)
    for i, position in ipairs(positions) do
      local C = Cs[position]
      changed.C[position] = C - factor * values[i]
      if sigmas then
        changed.C_err[position] = math.sqrt(sigmas[position] ^ 2 + (spreads and factor * spreads[i] or 0) ^ 2)
      end
      if C == C and values[i] ~= values[i] then uncovered = uncovered + 1 end
    end
  end
  if uncovered > 0 then
    errors.warn("the background does not reach %d of the %d rows; their C is now missing", uncovered,
      state.count)
  end
  local result = data:with(changed)
  units.label(result.meta, "C")
  if background.fitted then
    background.fitted.factor = factor
    entropy.track(result.meta, 1, background.fitted)
  end
  return result
end
