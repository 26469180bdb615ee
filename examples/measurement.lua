-- From a PPMS file, with the masses in its header, to a gap and an entropy curve for each field.
--   firn examples/measurement.lua [FILE]      without FILE, on a synthetic sample
local path = arg[1] or require "synthetic_sample"

local data = firn.calorimetry.molar(firn.calorimetry.read(path))
local fits = firn.fit_groups {
  data = data, y = "C", vs = "T", sigma = data.C_err and "C_err", by = "B",
  model = firn.models.schottky + firn.models.cubic, shared = { "beta" },
}
print(fits)
fits:table():write "gaps.csv"

local magnetic = firn.calorimetry.subtract(data, fits, { components = { "cubic" } })
local entropy = firn.calorimetry.entropy(magnetic)
entropy:write "entropy.csv"

firn.plot {
  file = "measurement.png",
  panels = {
    { data = data, y = "C", fit = fits, xlog = true, title = data.meta.source },
    { data = entropy, y = "S", xlog = true, title = "without the phonons" },
  },
}
