-- Figure 4: the error of the paper's approximation, on random fields. Four blocks of n sites share k
-- vacancies, a block with l of them has the field phi[l], and s is K times the four fields' sum. g(k) is the
-- root-mean-square relative error of ln 2cosh<s> as a stand-in for <ln 2cosh s>.
local n, COUPLINGS = 10, { 0.5, 1, 2 }

---The ways to share out k vacancies, as { l1 <= l2 <= l3 <= l4, weight }, and the weight of each l.
---@param k integer
---@return { ways: number[][], weights: table<integer, number>, total: number }
local function shares(k)
  local choose, ways, weights, total, found = { [0] = 1 }, {}, { [0] = 0 }, 0, {}
  for l = 1, n do choose[l], weights[l] = choose[l - 1] * (n - l + 1) // l, 0 end
  for code = 0, (n + 1) * (n + 1) * (n + 1) - 1 do
    local a, b, c = code % (n + 1), code // (n + 1) % (n + 1), code // (n + 1) // (n + 1)
    local way = { a, b, c, k - a - b - c }
    if choose[way[4]] then
      local weight = choose[a] * choose[b] * choose[c] * choose[way[4]]
      table.sort(way)
      local key = table.concat(way, " ")
      if not found[key] then found[key], ways[#ways + 1], way[5] = way, way, 0 end
      found[key][5], weights[a], total = found[key][5] + weight, weights[a] + weight, total + weight
    end
  end
  return { ways = ways, weights = weights, total = total }
end

---With ln 2cosh s = s + ln(1 + exp(-2s)), only the second term needs a sum over the ways.
---@param share table from `shares`
---@param field table<integer, number> K phi
---@param decay table<integer, number> exp(-2 K phi)
---@return number
local function relative_error(share, field, decay)
  local mean, rest, ways, log = 0, 0, share.ways, math.log
  for l = 0, n do mean = mean + 4 * field[l] * share.weights[l] / share.total end
  for i = 1, #ways do
    local way = ways[i]
    rest = rest + way[5] * log(1 + decay[way[1]] * decay[way[2]] * decay[way[3]] * decay[way[4]])
  end
  return (mean + log(1 + math.exp(-2 * mean))) / (mean + rest / share.total) - 1
end

---@param model PaperModel
---@return firn.Table data
---@return firn.PlotOptions picture
return function(model)
  local by_k, columns = {}, { K = {}, k = {}, g = {} }
  for k = 0, 2 * n do by_k[k] = shares(k) end -- g(4n - k) = g(k), as vacancies and spins can change places
  for _, K in ipairs(COUPLINGS) do
    local squares, field, decay = {}, {}, {}
    for _ = 1, model.realizations do
      for l = 0, n do
        field[l] = -K * math.log(1 - math.random())
        decay[l] = math.exp(-2 * field[l])
      end
      for k = 0, 2 * n do squares[k] = (squares[k] or 0) + relative_error(by_k[k], field, decay) ^ 2 end
    end
    for k = 0, 4 * n do
      local row, g = #columns.k + 1, math.sqrt(squares[math.min(k, 4 * n - k)] / model.realizations)
      columns.K[row], columns.k[row], columns.g[row] = K, k, g
    end
  end
  local data = firn.table(columns):select { "K", "k", "g" }
  return data, {
    data = data, y = "g", vs = "k", by = "K", style = "linespoints", ylabel = "g(k)", title = "n = 10",
  }
end
