-- Figure 5: the residual entropy, beside Pauling's estimate for independent tetrahedra.
---@param model PaperModel
---@param study firn.Study
---@return firn.Table data
---@return firn.PlotOptions picture
return function(model, study)
  local levels = {}
  for level = 1, model.lattice.level do levels[level] = level end
  -- Small lattices are noisy and one temperature is cheap, so a sampled average takes more samples here.
  local samples = model.dilution.samples
  local data = firn.sweep {
    lattice = model.lattice, level = levels,
    dilution = samples and firn.dilution.quenched { samples = 16 * samples } or model.dilution,
    x = firn.linspace(0, 1, 101), T = 0, observables = { "S" },
  }:with { Pauling = function(row) return firn.pauling(row.x) end }

  local pure = firn.sweep {
    lattice = model.lattice, level = levels, T = 0, observables = { "S", "E" },
  }:with {
    ["1/N"] = function(row) return 1 / firn.lattice.tetrahedral { level = row.level }.sites end,
  }
  pure:write(study:output "ground_states.csv")

  local pauling = data:where { level = 1 }
  local limit = firn.table { ["1/N"] = { pure["1/N"][#pure], pure["1/N"][1] } }:with { S = firn.pauling(0) }
  return data, {
    data = data, y = "S", vs = "x", by = "level", title = "T = 0, " .. model.dilution.method,
    ylabel = "entropy S per spin", yrange = { 0.18, 0.8 }, legend = "outside", size = { 15, 10 },
    layers = { { data = pauling, y = "Pauling", label = "Pauling", style = "dashed", color = "black" } },
    inset = {
      data = pure, y = "S", vs = "1/N", by = false, xlog = true, ylabel = "S at x = 0", color = "black",
      layers = { { data = limit, style = "dashed", color = "black" } }, at = { 0.03, 0.54, 0.62, 0.44 },
    },
  }
end
