-- Where parameters can swap without changing the curve, as in a sum of two like terms, picks the
-- order in which they rise.
local symmetry = {}

---@alias firn.Block integer[] positions that move together; the last decides the order

---@param model firn.ModelState
---@return firn.Block[][] families sets of blocks that can swap
local function families_of(model)
  local families, by_term = {}, {}
  for _, part in ipairs(model.parts) do
    local term = part.term
    for _, names in ipairs(term.ascending or {}) do
      families[#families + 1] = {}
      for i, name in ipairs(names) do families[#families][i] = { part.index[name] } end
    end
    if term.guesses then
      if not by_term[term] then
        by_term[term] = {}
        families[#families + 1] = by_term[term]
      end
      local block = {}
      for _, name in ipairs(term.params) do table.insert(block, 1, part.index[name]) end
      table.insert(block, table.remove(block, #block - 1)) -- the first after the amplitude
      table.insert(by_term[term], block)
    end
  end
  return families
end

---Blocks can swap only if the user has said nothing that tells them apart.
---@param family firn.Block[]
---@param known firn.Constraints
---@return boolean
local function is_interchangeable(family, known)
  for _, block in ipairs(family) do
    for i, position in ipairs(block) do
      local first = family[1][i]
      if known.start[position] or known.lower[position] ~= known.lower[first]
        or known.upper[position] ~= known.upper[first] then
        return false
      end
    end
  end
  return #family > 1
end

---@param family firn.Block[]
---@param values number[]
local function sort_blocks(family, values)
  for last = 2, #family do
    for i = last, 2, -1 do
      local left, right = family[i - 1], family[i]
      if values[left[#left]] <= values[right[#right]] then break end
      for k = 1, #left do values[left[k]], values[right[k]] = values[right[k]], values[left[k]] end
    end
  end
end

---A function that puts a list of values in order, in place.
---@param model firn.ModelState
---@param known firn.Constraints
---@return fun(values: number[])
function symmetry.arranger(model, known)
  local families = {}
  for _, family in ipairs(families_of(model)) do
    if is_interchangeable(family, known) then families[#families + 1] = family end
  end
  return function(values)
    for _, family in ipairs(families) do sort_blocks(family, values) end
  end
end

return symmetry
