local expect = require "support.expect"
local firn = require "firn"

local MU_B = 0.67171381472
local ERBIUM = firn.ion { element = "Er3+", unit = "meV", B20 = -3.559e-2, B40 = -3.849e-4, B43 = -1.393e-2,
  B60 = 3.154e-6, B63 = -4.695e-6, B66 = 3.381e-5 }

local function agree(got, wanted, within, context)
  for _, name in ipairs { "S", "Cv", "M" } do
    expect.close(got[name], wanted[name], 0, within, name .. (context or ""))
  end
end

describe("an ion's levels", function()
  local function doublets(ion, energies, within)
    local levels = ion:levels()
    assert.same({ "energy", "degeneracy" }, levels:columns())
    assert.equal(#energies, #levels)
    for i, energy in ipairs(energies) do
      expect.close(levels.energy[i], energy - energies[1], 0, within)
      assert.equal(2, levels.degeneracy[i])
    end
  end

  it("are those of CsErSe2", function()
    doublets(ERBIUM, { 0, 0.674, 3.287, 5.015, 5.282, 23.028, 24.873, 25.158 }, 5e-4)
  end)

  it("are those of NdCu2, McPhase's example", function()
    doublets(firn.ion { element = "Nd3+", unit = "meV", B20 = 0.116765, B22 = 0.134172, B40 = 0.0019225,
      B42 = 0.0008704, B44 = 0.0016916, B60 = 0.0000476, B62 = 0.0000116, B64 = 0.0000421, B66 = 0.0003662 },
      { -5.85363, -2.94823, -0.86682, 1.39302, 8.27566 }, 3e-5) -- the terms are rounded to 1e-7, and O_66 reaches 1e3
  end)

  it("split in a field, in each unit", function()
    for unit, per_tesla in pairs { K = 0.67171381, meV = 5.7883818e-2, ["cm-1"] = 0.46686448 } do
      local levels = firn.ion { J = 0.5, unit = unit, B_int = 1 }:levels { B = 2, direction = { 1, 2, 3 } }
      expect.close(levels.energy[2], 6 * per_tesla, 2e-8)
    end
  end)

  -- Turned to the axis (theta, phi), O_k0 is a sum over all O_kq, by the addition theorem of the spherical
  -- harmonics. That holds every operator's polynomial, norm and sign to those of O_k0.
  it("stay the same when an axial crystal field and the magnetic field are turned together", function()
    local theta, phi = 0.7, 0.4
    local c, s = math.cos(theta), math.sin(theta)
    for k, factors in pairs {
      [2] = { (3 * c ^ 2 - 1) / 2, 6 * c, 3 / 2 },
      [4] = { (35 * c ^ 4 - 30 * c ^ 2 + 3) / 8, 5 * (7 * c ^ 3 - 3 * c), 5 / 2 * (7 * c ^ 2 - 1), 35 * c, 35 / 8 },
      [6] = { (231 * c ^ 6 - 315 * c ^ 4 + 105 * c ^ 2 - 5) / 16, 21 / 4 * (33 * c ^ 5 - 30 * c ^ 3 + 5 * c),
        105 / 32 * (33 * c ^ 4 - 18 * c ^ 2 + 1), 105 / 8 * (11 * c ^ 3 - 3 * c), 63 / 16 * (11 * c ^ 2 - 1),
        693 / 8 * c, 231 / 32 },
    } do
      local size, turned = 10.0 ^ -k, { J = 4.5 }
      for q = 0, k do
        local name, term = "B" .. k .. q, size * factors[q + 1] * s ^ q
        turned[name], turned[name .. "s"] = term * math.cos(q * phi), q > 0 and term * math.sin(q * phi) or nil
      end
      local upright = firn.ion { J = 4.5, ["B" .. k .. "0"] = size }:levels { B = 1 }
      local got = firn.ion(turned):levels { B = 1, direction = { s * math.cos(phi), s * math.sin(phi), c } }
      for i = 1, 10 do expect.close(got.energy[i], upright.energy[i], 0, 1e-11, "rank " .. k) end
    end
  end)
end)

describe("an element", function()
  it("has Hund's J and Landé's g", function()
    for element, known in pairs { ["Ce3+"] = { 2.5, 6 / 7 }, Pr3 = { 4, 0.8 }, Nd3 = { 4.5, 8 / 11 },
      Sm3 = { 2.5, 2 / 7 }, Eu2 = { 3.5, 2 }, Gd3 = { 3.5, 2 }, Tb3 = { 6, 1.5 }, Dy3 = { 7.5, 4 / 3 },
      Ho3 = { 8, 1.25 }, Tm3 = { 6, 7 / 6 }, Yb3 = { 3.5, 8 / 7 }, Pr4 = { 2.5, 6 / 7 } } do
      local ion = firn.ion { element = element }
      assert.equal(known[1], ion.J)
      expect.close(ion.g, known[2], 1e-15)
    end
    assert.equal(1.99, firn.ion { element = "Gd3+", g = 1.99 }.g)
  end)
end)

describe("a sweep of an ion", function()
  it("agrees with the reference values", function()
    local reference = firn.read "tests/reference/ion.csv"
    assert.equal(33, #reference)
    for row in reference:rows() do
      local options, direction = { J = row.J, g = row.g, unit = row.unit }, {}
      for name, value in row.terms:gmatch "(%S+)=(%S+)" do options[name] = tonumber(value) end
      for component in row.direction:gmatch "%d" do table.insert(direction, tonumber(component)) end
      agree(firn.evaluate { ion = firn.ion(options), T = row.T, B = row.B, direction = direction[1] and direction
        or "powder" }, row, direction[1] and 1e-7 or 2e-4, " of " .. row.terms)
    end
  end)

  it("has an entropy that tends to ln(2J + 1), and to that of the ground state", function()
    for J = 1, 10, 0.5 do
      local S = firn.sweep { ion = firn.ion { J = J, D = 3, E = 1e-3 }, T = { 1e9, 0 } }.S
      expect.close(S[1], math.log(2 * J + 1), 1e-12)
      expect.close(S[2], math.log(1 + 2 * J % 2), 1e-15)
    end
  end)

  it("gives the zeeman model for J = 1/2", function()
    local ion = firn.ion { J = 0.5, g = 2.3, a = 1.5 } -- a gap across the field
    for row in firn.sweep { ion = ion, T = firn.logspace(0.1, 50, 9), B = { 0, 4 }, direction = { 1, 1, 0 } }:rows() do
      expect.close(row.Cv, firn.models.zeeman:predict(row.T, { C0 = 1, Delta0 = 1.5, g = 2.3 }, row), 1e-12)
    end
  end)

  it("takes the ion's numbers as axes, and gives each value the same bits as by itself", function()
    local data = firn.sweep { ion = firn.ion { J = 1, E = 0.4 }, D = { 2, -3 }, lambda = { 0, -0.2 }, B = { 1, 5 },
      T = firn.logspace(0.5, 30, 35), direction = "powder", tolerance = 3e-3 }
    assert.same({ "lambda", "D", "B", "T", "S", "Cv", "M" }, data:columns())
    for i = 1, #data, 23 do
      local ion = firn.ion { J = 1, E = 0.4, D = data.D[i], lambda = data.lambda[i] }
      assert.equal(data.Cv[i], firn.evaluate { ion = ion, B = data.B[i], T = data.T[i],
        direction = "powder", tolerance = 3e-3, observables = "Cv" }.Cv)
    end
  end)

  it("gives numbers at extreme values", function()
    math.randomseed(1)
    local function pick(list) return list[math.random(#list)] end
    local function size() return pick { 0, 0, 5e-324, 1e-300, 1e-9, 1, 3, 1e9, 1e30 } * pick { 1, -1 } end
    for _ = 1, 300 do
      local ion = firn.ion { J = pick { 1, 1.5 }, g = size(), D = size(), a = size(), lambda = size() }
      local B, direction = size(), pick { "powder", { 1e308, 0, 1e308 }, { 0, 0, 5e-324 } }
      for row in firn.sweep { ion = ion, B = B, direction = direction, tolerance = 0.05,
        T = { 0, 5e-324, 1e-9, 1, 1e300 } }:rows() do
        assert(row.S > -0.05 and row.S < 1.44 and row.Cv >= 0 and row.Cv < math.huge
          and math.abs(row.M) <= 1.6 * math.abs(ion.g) + 1e-300, ("%s at B = %g, T = %g"):format(ion, B, row.T))
      end
    end
  end)
end)

describe("a powder", function()
  it("has the narrow band where an Ising doublet's gap closes, whatever the axis", function()
    -- Cv is then 2T over the largest gap, times the integral of (u / cosh u)², which is pi² / 12.
    local T, B, D = 0.02, 2, -1e7
    local share = T / (3 * MU_B * B)
    local band = share * math.pi ^ 2 / 12
    local wanted = { Cv = band, S = band, M = 1.5 * (1 - share * band) }
    for _, terms in ipairs { { D = D }, { D = -D / 2, E = D / 2 }, { D = D * 0.46, E = D * 0.18, B21 = D * 0.96 } } do
      terms.J = 1.5
      agree(firn.evaluate { ion = firn.ion(terms), T = T, B = B, direction = "powder" }, wanted, 1e-4)
    end
  end)

  it("is the mean over the whole sphere, whatever the symmetry", function()
    for _, terms in ipairs { { B43s = 0.05 }, { B44 = 0.1, B22s = 0.5 }, { a = 1, B43 = 0.05 }, { a = 1 },
      { B21 = 1, B22s = 0.5, a = 0.3 } } do
      terms.J, terms.D = 2, 1
      local ion, mean, n = firn.ion(terms), { S = 0, Cv = 0, M = 0 }, 12
      for i = 1, n do -- Fejér's first rule in z, and equal steps in the azimuth
        local theta, weight = (i - 0.5) * math.pi / n, 1
        for k = 1, n // 2 do weight = weight - 2 * math.cos(2 * k * theta) / (4 * k * k - 1) end
        for j = 1, n + 5 do
          local phi = 2 * math.pi * j / (n + 5)
          local grain = firn.evaluate { ion = ion, T = 3, B = 1,
            direction = { math.sin(theta) * math.cos(phi), math.sin(theta) * math.sin(phi), math.cos(theta) } }
          for name, sum in pairs(mean) do mean[name] = sum + grain[name] * weight / (n * (n + 5)) end
        end
      end
      agree(firn.evaluate { ion = ion, T = 3, B = 1, direction = "powder", tolerance = 1e-7 }, mean, 1e-6)
    end
  end)

  it("has no jump where it takes more directions", function()
    local Cv = firn.sweep { ion = firn.ion { J = 1, D = 5 }, T = 1, B = firn.linspace(0.5, 2, 20000),
      direction = "powder", tolerance = 0.01, observables = "Cv" }.Cv
    for i = 2, #Cv - 1 do expect.close(Cv[i + 1] - Cv[i], Cv[i] - Cv[i - 1], 0, 1e-7) end
  end)
end)

describe("a molecular field", function()
  it("orders a spin 1/2 below Tc, with a jump of 3/2 in Cv", function()
    local Tc = 0.5 * MU_B
    local data = firn.sweep { ion = firn.ion { J = 0.5, lambda = 0.5 }, T = { 0, Tc / 2, Tc * (1 - 1e-6), Tc * 1.001 } }
    expect.close(data.M[1], 1, 1e-12)
    expect.close(data.M[2], 0.957504024077269, 1e-10)
    expect.close(data.Cv[3], 1.5, 1e-4)
    assert.same({ 0, 0 }, { data.M[4], data.Cv[4] })
  end)

  it("takes the solution of lowest free energy", function()
    -- At T = 0, M = 0 has F = 0, and M = 2 has F = D - 2 mu_B (B + lambda). Both are stable around the crossing.
    local crossing = 5 / (2 * MU_B) - 2
    local M = firn.sweep { ion = firn.ion { J = 1, D = 5, lambda = 2 }, T = 0.01,
      B = { crossing - 1e-3, crossing + 1e-3, -crossing - 1e-3 } }.M
    for i, wanted in ipairs { 0, 2, -2 } do expect.close(M[i], wanted, 0, 1e-9) end
  end)

  it("has Cv = T dS/dT", function()
    for _, lambda in ipairs { -0.7, 0.4 } do
      local data = firn.sweep { ion = firn.ion { J = 2.5, D = 1, B43s = 0.02, a = 0.3, lambda = lambda }, B = 1,
        direction = { 1, 2, 1 }, T = { 2 - 2e-4, 2, 2 + 2e-4 } }
      expect.close(data.Cv[2], (data.S[3] - data.S[1]) / 2e-4, 1e-6)
    end
  end)
end)

describe("an ion refuses", function()
  it("what makes no sense, by name", function()
    expect.refusal(function() firn.ion { J = 1.2 } end, "'J'", "multiple of 1/2", "1.2")
    expect.refusal(function() firn.ion { J = 10.5 } end, "to 10")
    expect.refusal(function() firn.ion {} end, "'J'", "'element'")
    expect.refusal(function() firn.ion { J = 2.5, B60 = 1 } end, "B60 is zero for J = 2.5", "at least 3")
    expect.refusal(function() firn.ion { J = 0.5, E = 1 } end, "E is zero for J = 0.5")
    expect.refusal(function() firn.ion { J = 3, B23 = 1 } end, "unknown option 'B23'")
    expect.refusal(function() firn.ion { element = "Fe3+" } end, "unknown element 'Fe3+'", "rare earth")
    expect.refusal(function() firn.ion { element = "Eu3+" } end, "J = 0")
    expect.refusal(function() firn.ion { element = "Er3+", J = 1 } end, "not both")
    expect.refusal(function() firn.ion { J = 1, unit = "eV" } end, "'unit'", "'meV'", "'eV'")
    local ion = firn.ion { J = 1 }
    expect.refusal(function() ion:levels { direction = { 0, 0, 0 } } end, "'direction' has length 0")
    expect.refusal(function() ion:levels { direction = "powder" } end, "each grain")
    expect.refusal(function() firn.sweep { ion = ion, T = 1, direction = { 0, 0, 0 } } end, "length 0")
    expect.refusal(function() firn.sweep { ion = ion, T = 1, direction = { 0, 1 } } end, "three numbers")
    expect.refusal(function() firn.sweep { ion = ion, T = 1, B40 = { 0, 1 } } end, "B40 is zero")
    expect.refusal(function() firn.sweep { ion = ion, T = 1, dilution = firn.dilution.none() } end, "not both")
    expect.refusal(function() firn.sweep { ion = ion, T = 1, observables = "chi" } end, "does not give", "'chi'")
    expect.refusal(function() firn.sweep { ion = ion, T = 1, tolerance = 1e-12 } end, "tolerance", "1e-9")
    expect.refusal(function() firn.models.ion { ion = ion, free = { "B40" } } end, "B40 is zero")
    expect.refusal(function() firn.models.ion { ion = ion, free = { "J" } } end, "'free'", "'J'")
  end)

  it("no name that a lattice's coupling may have", function()
    local lattice = firn.lattice.cell { level = 1, sites = 3, copies = { { 1, 3 }, { 3, 2 } },
      couplings = { J = 1, ion = 1, direction = 1 }, bonds = { { 1, 2, "ion" }, { 1, 3, "direction" } } }
    assert.equal(4, #firn.sweep { lattice = lattice, T = 1, ion = { 1, 2 }, direction = { 1, 2 } })
  end)
end)
