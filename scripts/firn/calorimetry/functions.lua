-- firn.calorimetry: from an instrument's file to its transitions and gaps, molar heat capacity and entropy.
local units = require "firn.calorimetry.units"

---Reads a heat-capacity file into the columns T and C, with C_err, B and series where it has them.
---@param path string
---@param options? firn.CalorimetryReadOptions
---@return firn.Table
local function read(path, options)
  local data = require "firn.calorimetry.read".read(path, options)
  data.meta.T_unit = "K" -- lets a fit's report give gaps in K and meV
  data.meta.basis = units.basis(data.meta)
  return data
end

---@param data firn.Table
---@param options? firn.AnalysisOptions
---@return firn.AnalysedCurve[]
local function analyse(data, options)
  return require "firn.calorimetry.analysis".analyse(data, options)
end

return {
  calorimetry = {
    read = read,
    analyse = analyse,
    molar = require "firn.calorimetry.molar",
    subtract = require "firn.calorimetry.subtract",
    entropy = require "firn.calorimetry.entropy".integrate,
  },
}
