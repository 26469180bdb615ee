-- Figure 3: the pure lattice in a field. Each step of M between plateaus is a peak of chi.
return function(model, study)
  local T = 0.05
  local steps = firn.steps { lattice = model.lattice }
  steps:write(study:output "steps.csv")

  -- The peaks are about T wide at any field, so each gets points of its own.
  local fields = { table.unpack(firn.logspace(0.1, 1.5 * steps.h[#steps], 400)) }
  for _, step in ipairs(steps.h) do
    for k = -20, 20 do
      if step >= 0.9 then fields[#fields + 1] = step + k * T / 5 end
    end
  end
  table.sort(fields)

  local data = firn.sweep { lattice = model.lattice, T = T, h = fields, observables = { "chi", "M" } }
  return data, {
    data = data, y = "chi", y2 = "M", vs = "h", by = false, style = "lines", xlog = true,
    label = { "χ", "M" }, ylabel = "χ per spin", y2label = "M per spin", title = "x = 0, T = 0.05",
    inset = {
      y = "M", style = "lines", xrange = { math.min(10, steps.h[#steps] / 2), math.huge }, ylabel = "M",
    },
  }
end
