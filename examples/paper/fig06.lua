-- Figure 6: the heat capacity, with the line of its main peaks and a two-level fit at high dilution.
---@param model PaperModel
---@param study firn.Study
---@return firn.Table data
---@return firn.PlotOptions picture
return function(model, study)
  ---@param x number|number[]
  ---@param T number[]
  ---@return firn.Table
  local function heat_capacity(x, T)
    return firn.sweep {
      lattice = model.lattice, dilution = model.dilution, x = x, T = T, observables = { "Cv" },
    }
  end
  local data = heat_capacity({ 0, 0.1, 0.3, 0.5, 0.7, 0.95 }, firn.linspace(0, 2, 401))

  local around_peak = heat_capacity(firn.linspace(0, 0.95, 39), firn.linspace(0.6, 1.1, 26))
  local peaks = firn.peaks { data = around_peak, y = "Cv", vs = "T", by = "x" }
  peaks:write(study:output "main_peak.csv")

  local dilute = heat_capacity(0.95, firn.linspace(0.05, 2, 40))
  local fit = firn.fit { data = dilute, y = "Cv", vs = "T", model = firn.models.schottky }
  firn.table {
    parameter = { "C0", "Delta" },
    value = { fit.params.C0, fit.params.Delta },
    error = { fit.errors.C0, fit.errors.Delta },
  }:select { "parameter", "value", "error" }:write(study:output "schottky_fit.csv")
  local fitted = dilute:with { Cv = fit:predict(dilute.T) }:select { "T", "Cv" }

  return data, {
    data = data, y = "Cv", vs = "T", by = "x", ylabel = "heat capacity C_v per spin", title = model.title,
    yrange = { -0.01, 0.42 }, legend = "outside", size = { 15, 10 },
    layers = {
      { data = fitted, label = "Schottky fit", style = "dashed", color = "black" },
      { data = peaks, by = false, label = "main peak", style = "dotted", color = "black" },
    },
    inset = { y = "Cv", xrange = { 0, 0.25 }, ylabel = "C_v", at = { 0.5, 0.54, 0.49, 0.45 } },
  }
end
