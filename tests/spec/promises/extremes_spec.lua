-- Input that is allowed, but that nobody would choose: odd cells, at the ends of every range.
local firn = require "firn"

local SEEDS = 300
local LARGEST = 1.7976931348623157e308
local TEMPERATURES = { 0, 5e-324, 1e-300, 1e-9, 0.3, 1, 1e9, 1e300, LARGEST }
local ENERGIES = { 0, 5e-324, 1e-300, 1e-9, 0.1, 1, 1, 3, 1e9, 1e300, LARGEST }
local DILUTIONS = { 0, 5e-324, 1e-17, 1e-9, 0.3, 1 - 1e-9, 1 - 2 ^ -53, 1 }

local function pick(list) return list[math.random(#list)] end
local function energy() return pick(ENERGIES) * pick { 1, -1 } end

local function several(draw, argument)
  local values = {}
  for i = 1, math.random(4) do values[i] = draw(argument) end
  return values
end

-- Its sites may be loose, and its copies doubled.
local function odd_lattice()
  local sites = math.random(2, 5)
  local function link(coupling)
    local first = math.random(sites)
    return { first, (first + math.random(sites - 1) - 1) % sites + 1, coupling }
  end
  return firn.lattice.cell { level = math.random(0, 4), sites = sites, copies = several(link),
    bonds = pick { {}, several(link, "K") }, couplings = { J = energy(), K = energy() } }
end

local function pattern(lattice)
  local vacant, chance = {}, pick { 0, 0.3, 0.9, 1 }
  for site = 1, lattice.sites do vacant[#vacant + 1] = math.random() < chance and site or nil end
  return firn.dilution.fixed { vacant = vacant }
end

local function for_each_lattice(test)
  return function()
    for seed = 1, SEEDS do
      math.randomseed(seed)
      local lattice = odd_lattice()
      local ok, problem = pcall(test, lattice)
      assert(ok, ("seed %d, %s: %s"):format(seed, lattice, problem))
    end
  end
end

describe("odd cells at extreme values give", function()
  for method, dilute in pairs {
    none = function() return firn.dilution.none() end,
    fixed = pattern,
    replica = function() return firn.dilution.replica { weights = pick { "binomial", "gaussian" } } end,
    quenched = function() return firn.dilution.quenched { samples = pick { 2, 9, 100 } } end,
  } do
    it("numbers, and no NaN, under " .. method, for_each_lattice(function(lattice)
      local x = (method == "replica" or method == "quenched") and several(pick, DILUTIONS) or nil
      local data = firn.sweep { lattice = lattice, dilution = dilute(lattice),
        T = several(pick, TEMPERATURES), h = several(energy), x = x }
      for row in data:rows() do
        for name, value in pairs(row) do
          assert(value == value, ("%s is NaN at T = %g, h = %g, x = %g"):format(name, row.T, row.h, row.x))
        end
      end
    end))
  end

  it("steps that rise", for_each_lattice(function(lattice)
    local last = 0
    for step in firn.steps { lattice = lattice, dilution = pattern(lattice) }:rows() do
      assert(step.h >= last and step.M_above > step.M_below and step.M_above <= 1, "a step falls")
      last = step.h
    end
  end))
end)
