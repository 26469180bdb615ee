-- Figure 3: the pure lattice in a field. Each step of M between plateaus is a peak of chi.
---@param model PaperModel
---@param study firn.Study
---@return firn.Table data
---@return firn.PlotOptions picture
return function(model, study)
  local T = 0.05
  local steps = firn.steps { lattice = model.lattice }
  steps:write(study:output "steps.csv")
  local saturation = steps.h[#steps]

  -- A peak is at most about T wide at any field, so those at high fields get points of their own.
  local fields = { table.unpack(firn.logspace(0.1, 1.5 * saturation, 2000)) }
  for _, step in ipairs(steps.h) do
    for k = -20, 20 do
      if step > 2 then fields[#fields + 1] = step + k * T / 5 end
    end
  end
  table.sort(fields)

  local data = firn.sweep { lattice = model.lattice, T = T, h = fields, observables = { "chi", "M" } }
  return data, {
    data = data, y = "chi", y2 = "M", vs = "h", by = false, style = "lines", label = { "χ", "M" },
    xlog = true, title = ("level %d, x = 0, T = %g"):format(model.lattice.level, T), size = { 14, 9 },
    inset = {
      y = "M", style = "lines", xrange = { saturation / 6, 1.1 * saturation }, ylabel = "M",
      at = { 0.49, 0.17, 0.49, 0.55 },
    },
  }
end
