-- firn.calorimetry: from an instrument's file to its transitions and gaps, molar heat capacity and entropy.
-- The reader and the analysis are large, so they load on first use.

---Reads a heat-capacity file into the columns T and C, with C_err, B and series where it has them.
---@param path string
---@param options? firn.CalorimetryReadOptions
---@return firn.Table
local function read(path, options)
  return require "firn.calorimetry.read".read(path, options)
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
