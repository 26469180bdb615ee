-- The eleven figures of J.-Y. Fortin, "Random site dilution properties of frustrated magnets on a
-- hierarchical lattice", each from one file in paper/.
--
--   firn run examples/paper.lua --out paper
--   firn run examples/paper.lua --out quenched --set method=quenched

---What each figure's function gets.
---@class PaperModel
---@field lattice firn.Lattice
---@field dilution firn.Dilution
---@field realizations integer
---@field title string

return firn.recipe {
  description = "The figures of Fortin's paper, by its replica scheme or from the true quenched average",
  params = {
    method = "replica", -- or "quenched"
    weights = "binomial", -- of the replica scheme; or "gaussian", the paper's shortcut above level 4
    level = 6,
    figures = { 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11 },
    samples = 32, -- lattices for each x of the quenched average; its errors fall like the square root
    realizations = 15000, -- of figure 4's random fields
  },
  run = function(p, study)
    for _, name in ipairs { "level", "realizations" } do
      if p[name] < 1 then error(("%s must be at least 1, got %s"):format(name, p[name])) end
    end
    local dilutions = {
      replica = firn.dilution.replica { weights = p.weights },
      quenched = firn.dilution.quenched { samples = p.samples },
    }
    local model = {
      lattice = firn.lattice.tetrahedral { level = p.level },
      dilution = dilutions[p.method]
        or error(("method must be replica or quenched, got '%s'"):format(p.method)),
      realizations = p.realizations,
      title = ("level %d, %s"):format(p.level, p.method),
    }
    for _, number in ipairs(p.figures) do
      if math.type(number) ~= "integer" or number < 1 or number > 11 then
        error("the figures are numbered 1 to 11, got " .. number)
      end
      local name = ("fig%02d"):format(number)
      local data, picture = require("paper." .. name)(model, study)
      data:write(study:output(name .. ".csv"))
      picture.file, picture.markup = study:output(name .. ".png"), true
      firn.plot(picture)
    end
  end,
}
