-- Sound calls of everything public, on small inputs. Some write into the working directory.
local firn = require "firn"

local calls = {}

local function lattice(level) return firn.lattice.tetrahedral { level = level or 1 } end
local function diamond() return firn.lattice.diamond { level = 0 } end
local function ion() return firn.ion { J = 1, D = 2 } end
local function line(T, p) return p.a * T end

local function measured()
  local T, C, B = {}, {}, {}
  for i = 1, 12 do
    T[i], B[i] = (i + 1) // 2, i % 2
    C[i] = 2 * T[i] ^ 3 + math.sin(i)
  end
  return firn.table { T = T, C = C, B = B }:with { C_err = 0.5 }
end

local function fit_options(more)
  local options = { data = measured(), y = "C", vs = "T", model = firn.models.cubic }
  for name, value in pairs(more or {}) do options[name] = value end
  return options
end

local function file()
  measured():write "measured.csv"
  return "measured.csv"
end

-- Name -> a function that gives the lists of arguments to try.
calls.functions = {
  ["firn.lattice.tetrahedral"] = function() return { { level = 1 } } end,
  ["firn.lattice.diamond"] = function() return { { level = 1 } } end,
  ["firn.lattice.wheatstone"] = function() return { { level = 1 } } end,
  ["firn.lattice.cell"] = function()
    return { { level = 1, sites = 3, couplings = { J = 1, K = 2 }, copies = { { 1, 3 }, { 3, 2 } },
      bonds = { { 1, 2, "K" } } } }
  end,
  ["firn.lattice.pyrochlore"] = function() return { { J = 1 } } end,
  ["firn.lattice.kagome"] = function() return { { J = 1 } } end,
  ["firn.dilution.none"] = function() return { {} } end,
  ["firn.dilution.replica"] = function() return { { x = 0.5 } } end,
  ["firn.dilution.quenched"] = function() return { { x = 0.5 } } end,
  ["firn.dilution.fixed"] = function() return { { vacant = { 3 } } }, { { bonds = { 1, -1 } } } end,
  ["firn.ion"] = function() return { { J = 1, D = 2 } }, { { element = "Ce3+" } } end,
  ["firn.observable"] = function() return { { name = "one", value = function() return 1 end } } end,
  ["firn.evaluate"] = function()
    return { { lattice = lattice(), T = 1 } },
      { { lattice = lattice(), dilution = firn.dilution.fixed { vacant = { 3 } }, T = 1 } }
  end,
  ["firn.sweep"] = function()
    return { { lattice = lattice(), T = { 1, 2 }, h = { 0 }, level = { 1 }, Jp = { 1 } } },
      { { ion = ion(), T = { 1 }, B = { 1 }, direction = { 1, 0, 1 } } },
      { { lattice = lattice(), T = 1, observables = { "S" } } },
      { { lattice = lattice(2), dilution = firn.dilution.replica {}, T = { 1 }, x = { 0.5 } } },
      { { lattice = firn.lattice.kagome {}, dilution = firn.dilution.quenched {}, T = { 1 }, x = { 0.5 } } },
      { { lattice = lattice(2), dilution = firn.dilution.quenched {}, T = { 1 }, x = { 0.5 } } },
      { { lattice = lattice(3), dilution = firn.dilution.quenched { samples = 64 }, T = { 1 }, x = { 0.5 },
        observables = { firn.observable { name = "twice", value = function(p) return 2 * p.S end } } } }
  end,
  ["firn.steps"] = function()
    return { { lattice = lattice() } },
      { { lattice = lattice(2), dilution = firn.dilution.fixed { vacant = { 3 } } } },
      { { lattice = lattice(), vary = "Jp", between = { 0, 3 }, h = 0.5 } }
  end,
  ["firn.moments"] = function()
    return { { lattice = lattice(), dilution = firn.dilution.fixed { bonds = { 1, 2, 3, 4, 5, 6 } }, T = 1, h = 1 } }
  end,
  ["firn.correlations"] = function()
    return { { lattice = lattice(), T = 1 } }, { { lattice = lattice(), T = 1, from = 3 } }
  end,
  ["firn.solve"] = function() return { function(x) return x - 1 end, { 0, 3 } } end,
  ["firn.flow"] = function()
    return { { lattice = lattice(), T = 1 } }, { { lattice = diamond(), dilution = firn.dilution.quenched {}, T = 1 } }
  end,
  ["firn.phase"] = function()
    return { { lattice = lattice(), T = 1 } }, { { lattice = diamond(), dilution = firn.dilution.quenched {}, T = 9 } }
  end,
  ["firn.critical"] = function()
    return { { lattice = diamond(), vary = "T", between = { 1, 2 } } },
      { { lattice = diamond(), vary = function(T) return { T = T } end, between = { 1, 2 } } }
  end,
  ["firn.phase_diagram"] = function()
    return { { lattice = diamond(), vary = "T", between = { 1, 2 }, J = { 1 } } }
  end,
  ["firn.pauling"] = function() return { 0.5 } end,
  ["firn.linspace"] = function() return { 1, 2, 3 } end,
  ["firn.logspace"] = function() return { 1, 2, 3 } end,
  ["firn.table"] = function() return { { T = { 1, 2 }, name = { "a", "b" } } } end,
  ["firn.peaks"] = function() return { { data = measured(), y = "C", vs = "T", by = { "B" } } } end,
  ["firn.formats.register"] = function() return { { extension = "xy", write = function() end } } end,
  ["firn.read"] = function() return { file(), { quiet = true, text = { "B" } } } end,
  ["firn.model"] = function()
    return { { params = { "a" }, value = line, start = { a = 1 }, bounds = { a = { 0, 9 } }, amplitudes = { "a" },
      units = { a = "C/K" }, held = { a = "it is known" }, columns = { "B" } } }, { "a * T" }
  end,
  ["firn.models.levels"] = function() return { { degeneracies = { 1, 2 } } } end,
  ["firn.models.lattice"] = function() return { { lattice = lattice(), couplings = { "Jp" }, field = true } } end,
  ["firn.models.ion"] = function() return { { ion = ion(), free = { "D" }, direction = { 1, 0, 1 } } } end,
  ["firn.fit"] = function()
    return { fit_options { start = { beta = 1 }, bounds = { beta = { 0, 9 } }, range = { 1, 6 } } },
      { fit_options { model = firn.models.cubic + firn.models.linear, fixed = { gamma = 0 } } },
      { fit_options { model = firn.models.cubic + firn.models.linear, tied = { gamma = "beta / 9" },
        exclude = { { 2, 3 } }, relative = 0.01, loss = "huber", positive = true } }
  end,
  ["firn.fit_groups"] = function()
    return { fit_options { by = "B" } }, { fit_options { by = "B", shared = { "beta" } } }
  end,
  ["firn.calorimetry.read"] = function() return { file(), { quiet = true } } end,
  ["firn.calorimetry.analyse"] = function() return { measured(), { range = { 1, 6 }, exclude = { { 2, 3 } } } } end,
  ["firn.calorimetry.molar"] = function()
    return { measured(), { mass = 5, molar_mass = 100, unit = "J/K" } }
  end,
  ["firn.calorimetry.subtract"] = function()
    return { measured(), firn.fit(fit_options()), { components = { "cubic" }, scale = 1 } },
      { measured(), measured(), {} }
  end,
  ["firn.calorimetry.entropy"] = function() return { measured(), {} } end,
  ["firn.plot"] = function()
    return { { data = measured(), y = "C", vs = "T", xrange = { 1, 6 }, notes = { { 2, 9, "a" } }, file = "a.svg" } },
      { { data = measured(), y = "B", vs = "T", z = "C", file = "a.svg" } },
      { { panels = { { lattice = lattice() } }, size = { 8, 8 }, file = "a.svg" } }
  end,
  ["firn.recipe"] = function() return { { params = { n = 1, x = { 0.5 } }, run = function() end } } end,
  ["firn.help"] = function() return { "version" } end,
}

-- Class -> a function that gives an object, and each method's arguments after `self`.
calls.objects = {
  lattice = function() return lattice(), { edges = {} } end,
  dilution = function() return firn.dilution.quenched { x = 0.5 }, { sample = { lattice(), 1 } } end,
  ion = function() return ion(), { levels = { { B = 1, direction = { 1, 0, 1 } } } } end,
  observable = function() return firn.observables.Cv, {} end,
  column = function() return measured().T, {} end,
  recipe = function() return firn.recipe { run = function() end }, {} end,
  model = function() return firn.models.cubic, { predict = { { 1, 2 }, { beta = 1 }, { B = 1 } } } end,
  table = function()
    return measured(), {
      column = { "T" }, columns = {}, rows = {}, groups = { "B" }, select = { { "T" } },
      where = { { B = { 1 } } }, with = { { twice = 2 } }, write = { "a.csv", { format = "json" } },
    }
  end,
  fit = function()
    return firn.fit(fit_options()), {
      predict = { { 1, 2 }, { B = 1 } }, components = { { 1, 2 }, { B = 1 } }, residuals = {},
      interval = { "beta", 0.9 }, derive = { "2 * beta" }, band = { { 1, 2 }, 0.9, { B = 1 } },
    }
  end,
  fits = function() return firn.fit_groups(fit_options { by = "B" }), { table = {} } end,
}

return calls
