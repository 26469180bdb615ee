-- The phases of the ±J model on the three-dimensional diamond. docs/phases.md walks through it.
local firn = require "firn"

---The temperature at which a bond is as likely to be frustrated by heat as by the disorder.
---@param p number
---@return number
local function nishimori(p)
  return 2 / math.log((1 - p) / p)
end

---Values that close in on the last, where the boundaries bend most, and stop short of it.
---@param first number
---@param last number
---@param count integer
---@return number[]
local function towards(first, last, count)
  local values = { first }
  for i = 2, count do values[i] = last + (first - last) * (1 - (i - 1) / count) ^ 2 end
  return values
end

return firn.recipe {
  description = "Phase diagram of the ±J model",
  params = { points = 5, tolerance = 0.01 },
  run = function(p, study)
    local lattice = firn.lattice.diamond { level = math.huge, branches = 9, length = 3, J = -1 }
    local dilution = firn.dilution.quenched {}

    -- The three phases meet on Nishimori's line.
    local meeting = firn.critical {
      lattice = lattice, dilution = dilution, between = { 0.01, 0.45 }, tolerance = p.tolerance / 10,
      vary = function(p_flip) return { p_flip = p_flip, T = nishimori(p_flip) } end,
    }
    local p_meeting, T_meeting = meeting.value, nishimori(meeting.value)
    print(("multicritical point: p_flip = %.4f ± %.4f, T = %.3f"):format(p_meeting, meeting.error, T_meeting))

    -- Each search should cross its boundary, not run along it.
    local ordered = firn.phase_diagram {
      lattice = lattice, dilution = dilution, vary = "T", between = { 0, 3 }, tolerance = p.tolerance,
      p_flip = towards(0, p_meeting, p.points),
    }
    local glass = firn.phase_diagram {
      lattice = lattice, dilution = dilution, vary = "T", between = { 0, 3 }, tolerance = p.tolerance,
      p_flip = towards(0.5, p_meeting, p.points),
    }
    local cold = firn.phase_diagram {
      lattice = lattice, dilution = dilution, vary = "p_flip", between = { 0, 0.5 }, tolerance = p.tolerance / 10,
      T = towards(0, T_meeting, (p.points + 1) // 2),
    }:where { below = "ordered" }

    ordered:write(study:output "ordered_paramagnet.csv")
    glass:write(study:output "glass_paramagnet.csv")
    cold:write(study:output "ordered_glass.csv")

    local layers = {}
    for i, boundary in ipairs { ordered, glass, cold } do
      local flips, Ts = { table.unpack(boundary.p_flip) }, { table.unpack(boundary.T) }
      flips[#flips + 1], Ts[#Ts + 1] = p_meeting, T_meeting
      layers[i] = { data = firn.table { p_flip = flips, T = Ts }, style = "linespoints", color = "blue", label = false }
    end
    local line = firn.table { p_flip = firn.linspace(0, 0.49, 197) }
    firn.plot {
      data = line:with { T = function(row) return nishimori(row.p_flip) end },
      y = "T", vs = "p_flip", style = "dashed", color = "grey", label = "Nishimori's line", layers = layers,
      notes = { { 0.07, 1.4, "ordered" }, { 0.34, 0.5, "spin glass" }, { 0.39, 1.9, "paramagnet" } },
      xrange = { 0, 0.5 }, yrange = { 0, 3 }, legend = "bottom right", xlabel = "share of antiferromagnetic bonds",
      ylabel = "temperature T", file = study:output "phases.png",
    }
  end,
}
