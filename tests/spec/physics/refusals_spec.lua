local expect = require "support.expect"
local firn = require "firn"

local lattice = firn.lattice.tetrahedral { level = 2 }
local dilution = firn.dilution

local function with(defaults, options)
  for name, value in pairs(options) do defaults[name] = value end
  return defaults
end

local function sweep(options) return firn.sweep, with({ lattice = lattice, T = 1 }, options) end

local function cell(options)
  return firn.lattice.cell, with({ level = 1, sites = 3, copies = { { 1, 3 } } }, options)
end

local function refuses(what, fragments, action, argument)
  it("refuses " .. what, function()
    expect.refusal(function() action(argument) end, table.unpack(fragments))
  end)
end

describe("a lattice", function()
  local tetrahedral = firn.lattice.tetrahedral
  refuses("a misspelt option", { "unknown option 'levle'; did you mean 'level'?" }, tetrahedral, { levle = 2 })
  refuses("a fractional level", { "'level'", "2.5" }, tetrahedral, { level = 2.5 })
  refuses("an infinite coupling", { "'J'", "inf" }, tetrahedral, { level = 2, J = math.huge })
  refuses("too many sites", { "level 31", "4e18", "up to level 30" }, tetrahedral, { level = 31 })
  refuses("too many edges", { "2e6 bonds", "up to level 10" }, lattice.edges, tetrahedral { level = 11 })
  refuses("infinitely many edges", { "finite level" }, lattice.edges, tetrahedral { level = math.huge })
  refuses("33 branches", { "'branches'", "1 to 32" }, firn.lattice.diamond, { level = 1, branches = 33 })
  refuses("a branch of five copies", { "'length'", "1 to 4" }, firn.lattice.diamond, { level = 1, length = 5 })
end)

describe("a cell", function()
  refuses("a site out of range", { "item 1 of option 'copies'", "got 4" }, cell { copies = { { 1, 4 } } })
  refuses("a bond from a site to itself", { "'bonds'", "site 3 to itself" }, cell { bonds = { { 3, 3, "J" } } })
  refuses("an unknown coupling", { "unknown coupling 'K'" }, cell { bonds = { { 1, 3, "K" } } })
  refuses("having no copies", { "at least one copy" }, cell { copies = {} })
  refuses("a coupling named as an axis", { "'h'", "an axis" }, cell { couplings = { h = 1 } })
  refuses("a coupling named as an observable", { "'Cv'", "observable" }, cell { couplings = { Cv = 1 } })
  refuses("nine inner sites", { "inner sites", "the limit is 8" }, cell { sites = 11 })
end)

describe("a dilution", function()
  refuses("x above 1", { "'x'", "1.5" }, dilution.replica, { x = 1.5 })
  refuses("unknown weights", { "'weights'", "gaussian" }, dilution.replica, { weights = "gauss" })
  refuses("samples beside a tolerance", { "not both" }, dilution.quenched, { samples = 10, tolerance = 0.1 })
  refuses("a tolerance of 0", { "'tolerance'" }, dilution.quenched, { tolerance = 0 })
  refuses("a chance above 1", { "'p_flip'", "from 0 to 1" }, dilution.quenched, { p_flip = 1.5 })
  refuses("a chance below 0", { "'p_cut'", "from 0 to 1" }, dilution.quenched, { p_cut = -0.1 })
  refuses("a negative spread", { "'sigma_J'", "at least 0" }, dilution.quenched, { sigma_J = -1 })
  refuses("random bonds under replica", { "'p_flip'", "quenched", "replica" }, dilution.replica, { p_flip = 0.1 })
  refuses("a fractional site", { "'vacant'", "1.5" }, dilution.fixed, { vacant = { 1.5 } })
end)

describe("a sweep", function()
  refuses("a negative T", { "item 2 of option 'T'", "-1" }, sweep { T = { 1, -1 } })
  refuses("a T of NaN", { "'T'", "NaN" }, sweep { T = 0 / 0 })
  refuses("an empty axis", { "'h'" }, sweep { h = {} })
  refuses("an x without a dilution", { "'x'", "replica or quenched" }, sweep { x = 0.5 })
  refuses("random bonds under replica", { "'sigma_J'", "quenched", "replica" },
    sweep { dilution = dilution.replica { x = 0 }, sigma_J = 1 })
  refuses("the whole infinite lattice", { "per = 'lattice'", "infinite" }, sweep { level = math.huge, per = "lattice" })
  refuses("replica on the infinite lattice", { "infinite lattice", "replica" },
    sweep { dilution = dilution.replica { x = 0 }, level = { 1, math.huge } })
  refuses("an infinite lattice of two sites", { "inner sites" },
    sweep { lattice = firn.lattice.diamond { level = math.huge, length = 1 } })
  refuses("a dilution without x", { "needs x" }, sweep { dilution = dilution.replica {} })
  refuses("another lattice's coupling", { "unknown option 'Jp'" },
    sweep { lattice = firn.lattice.diamond { level = 1 }, Jp = 1 })
  refuses("an unknown observable", { "'cv'", "did you mean 'Cv'?" }, sweep { observables = { "cv" } })
  refuses("a vacant site that does not exist", { "vacant site 13", "1 to 12" },
    sweep { dilution = dilution.fixed { vacant = { 13 } } })
  refuses("replica at level 9", { "50000 sites", "level 8" },
    sweep { dilution = dilution.replica { x = 0 }, level = 9 })
  refuses("replica on nine inner sites", { "inner sites", "replica is 8" },
    sweep { lattice = firn.lattice.diamond { level = 1, branches = 9 }, dilution = dilution.replica { x = 0.1 } })
  refuses("quenched at level 13", { "2e7 sites", "level 12" },
    sweep { dilution = dilution.quenched { x = 0.3 }, level = 13 })
  refuses("too many rows", { "rows", "1e7" }, sweep { T = firn.linspace(1, 2, 4000), h = firn.linspace(0, 1, 4000) })
  refuses("an observable that raises", { "'own'", "no good" },
    sweep { observables = { firn.observable { name = "own", value = function() error "no good" end } } })
  refuses("an observable that gives no number", { "'own'", "a number" },
    sweep { observables = { firn.observable { name = "own", value = function() end } } })
end)

describe("firn.evaluate", function()
  refuses("a list", { "one number", "firn.sweep" }, firn.evaluate, { lattice = lattice, T = { 1, 2 } })
end)

describe("a search for phases", function()
  local function search(options)
    local diamond = firn.lattice.diamond { level = 1 }
    return firn.critical, with({ lattice = diamond, vary = "T", between = { 1, 2 } }, options)
  end
  local quenched = dilution.quenched {}
  refuses("a range without a boundary", { "no phase boundary", "from 2 to 3", "paramagnet" },
    search { between = { 2, 3 } })
  refuses("the same with disorder", { "no phase boundary", "ordered" },
    search { between = { 0, 1 }, dilution = quenched, p_cut = 0.1 })
  refuses("a falling range", { "'between'", "low below high" }, search { between = { 2, 1 } })
  refuses("a range beyond the chances", { "'p_cut'", "'between'", "from 0 to 1" },
    search { dilution = quenched, T = 0, vary = "p_cut", between = { 0, 2 } })
  refuses("an unknown name", { "'vary'", "did you mean 'p_cut'?" }, search { vary = "pcut", T = 1 })
  refuses("a field", { "unknown option 'h'" }, search { h = 1 })
  refuses("a missing T", { "'T' is required" }, search { vary = "J" })
  refuses("a value for what varies", { "'T' is given" }, search { T = 1 })
  refuses("disorder without a dilution", { "'x'", "quenched" }, search { vary = "x", between = { 0, 1 }, T = 1 })
  refuses("the replica scheme", { "none or quenched" }, search { dilution = dilution.replica { x = 0.1 } })
  refuses("a line to a negative T", { "'T' in what option 'vary' gives at 2" },
    search { vary = function(value) return { T = 1.5 - value } end })
  refuses("a flow of no end", { "finite" }, firn.flow, { lattice = firn.lattice.diamond { level = math.huge }, T = 1 })
end)

describe("firn.steps", function()
  refuses("the infinite lattice", { "finite level" }, firn.steps,
    { lattice = firn.lattice.diamond { level = math.huge } })
  refuses("an average", { "none or fixed" }, firn.steps, { lattice = lattice, dilution = dilution.replica { x = 0.1 } })
end)

it("firn.logspace refuses exponents", function()
  expect.refusal(function() firn.logspace(-2, 1, 5) end, "not their exponents")
end)
