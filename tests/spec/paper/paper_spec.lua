-- The figures' tables against values that were computed without firn.
local expect = require "support.expect"
local firn = require "firn"
local shell = require "support.shell"
local studies = require "support.studies"

local RUN = '"$firn" run ' .. shell.quote(shell.root .. "/examples/paper.lua")
local X = { 0, 0.1, 0.3, 0.5, 0.7, 0.95 }

local function expect_figures(desk, folder)
  for number = 1, 11 do
    local name = ("%s/fig%02d"):format(folder, number)
    assert.equal("\137PNG", desk:read(name .. ".png"):sub(1, 4))
    assert.is_true(#firn.read(desk.path .. "/" .. name .. ".csv") > 10)
  end
end

local function one_row(data, condition)
  local rows = data:where(condition)
  assert.equal(1, #rows)
  return rows:rows()()
end

describe("the paper", function()
  local desk
  local function read(name) return firn.read(desk.path .. "/paper/" .. name .. ".csv") end
  setup(function()
    desk = studies.desk()
    assert.equal("", desk:expect(0, RUN .. " --out paper").stderr)
  end)
  teardown(function() desk:__close() end)

  it("has eleven figures, each with its table", function()
    expect_figures(desk, "paper")
  end)

  it("has 1, 6 and 26 bonds in figure 1", function()
    for level, bonds in ipairs { 1, 6, 26 } do
      assert.equal(bonds, #read "fig01":where { level = level - 1 })
    end
  end)

  -- A step at h0 between two levels gives a peak at h0 + T/2 ln(states below / states above).
  it("has peaks at h = 1 and 3 in figure 2, and the first of them moves with x", function()
    local peaks = firn.peaks { data = read "fig02":where { x = 0 }, y = "chi", vs = "h" }
    assert.equal(2, #peaks)
    expect.close(peaks.h[1], 1 + 0.05 * math.log(6 / 4), 0, 1e-5)
    expect.close(peaks.h[2], 3 + 0.05 * math.log(4 / 1), 0, 1e-5)
    local second = read "second_peak"
    expect.close(one_row(second, { x = 0 }).h, peaks.h[1], 0, 1e-5)
    expect.close(one_row(second, { x = 0.98 }).h, 1 + 0.05 * math.log(2 / 1), 0, 1e-5) -- lone pairs
  end)

  it("has a peak at every step in figure 3, up to saturation", function()
    local steps = { 1 / 3, 2 / 5, 1 / 2, 1, 3, 9, 11, 25, 27, 57, 59, 121, 123, 125, 127 }
    local data = read "fig03"
    local peaks = firn.peaks { data = data, y = "chi", vs = "h" }
    assert.same({ #steps, #steps }, { #read "steps", #peaks })
    for i, h in ipairs(steps) do
      expect.close(read "steps".h[i], h, 1e-12)
      expect.close(peaks.h[i], h, 0, 0.05 * math.min(h, 1)) -- the entropy shifts it by less than T
    end
    expect.close(data.M[#data], 1, 1e-12)
  end)

  it("has the error function in figure 4", function()
    local data = read "fig04"
    for K, values in pairs { [0.5] = { 0.017, 0.023, 0.023 }, [1] = { 0.015, 0.013, 0.013 } } do
      for i, k in ipairs { 2, 10, 20 } do
        expect.close(one_row(data, { K = K, k = k }).g, values[i], 0.05, 0.0005) -- known to two digits
      end
      expect.close(one_row(data, { K = K, k = 0 }).g, 0, 0, 1e-14)
    end
  end)

  it("has the residual entropies in figure 5", function()
    local data = read "fig05"
    for level, S in ipairs {
      0.4479398673, 0.2310490602, 0.2297619463, 0.2095561244, 0.2093476379, 0.2080456398,
    } do
      expect.close(one_row(data, { level = level, x = 0 }).S, S, 0, 1e-10)
    end
    for i, S in ipairs { 0.20805, 0.27337, 0.33001, 0.34518, 0.39317, 0.61407 } do
      expect.close(one_row(data, { level = 6, x = X[i] }).S, S, 0, 1e-5)
    end
    expect.close(firn.peaks { data = data:where { level = 1 }, y = "S", vs = "x" }.x[1], 0.29549, 0, 1e-5)
    expect.close(one_row(data, { level = 1, x = 0 }).Pauling, math.log(1.5) / 2, 1e-12)
  end)

  it("has the main peaks in figures 6 and 8, and the Schottky fit", function()
    local positions = { 0.7776, 0.8071, 0.8724, 0.8757, 0.8386, 0.8273 }
    local heights = { 0.28899, 0.23507, 0.18708, 0.17901, 0.16493, 0.04904 }
    local function main_peaks(name)
      local peaks = firn.peaks { data = read(name), y = "Cv", vs = "T" }
      return peaks:where(function(peak) return peak.T > 0.5 end)
    end
    for _, peaks in ipairs { read "main_peak", main_peaks "fig06", main_peaks "fig08" } do
      for i, x in ipairs(X) do
        expect.close(one_row(peaks, { x = x }).T, positions[i], 0, 1e-4)
        expect.close(one_row(peaks, { x = x }).Cv, heights[i], 0, 1e-5)
      end
    end
    local fit = read "schottky_fit"
    expect.close(fit.value[1], 0.112477, 0, 1e-6)
    expect.close(fit.value[2], 1.986878, 0, 1e-6)
    expect.close(fit.error[1], 0.000176, 0, 1e-6)
    expect.close(fit.error[2], 0.00303, 0, 1e-5)
  end)

  it("has the replica scheme's second peak in figure 7, and the fluctuations in figure 9", function()
    expect.close(one_row(read "fig07", { x = 0.3, T = 0.1 }).CvT2, 0.414, 0, 1e-3)
    for i, DeltaF in ipairs { 0, 0.13554, 0.23157, 0.28943, 0.41091, 0.79714 } do
      expect.close(one_row(read "fig09", { x = X[i], T = 0.05 }).DeltaF, DeltaF, 0, 1e-5)
    end
  end)

  it("has chi = DeltaF/T at h = 0 in figure 10, and free spins at x = 1 in figure 11", function()
    expect.close(one_row(read "fig10", { x = 0.3, h = 0 }).chi, 0.23157 / 0.05, 0, 2e-4)
    expect.close(one_row(read "fig11", { x = 1, h = 0.1 }).chi, 20 / ((math.exp(2) + math.exp(-2)) / 2) ^ 2,
      1e-9)
  end)

  it("is drawn from the true average too, which reproduces on another kernel", function()
    desk:expect(0, RUN .. " --out small --set method=quenched --set level=3 --set samples=2 --set realizations=10")
    expect_figures(desk, "small")
    desk:expect(0, 'FIRN_KERNEL=generic "$firn" reproduce small')
  end)

  it("has no second peak in the true average", function()
    desk:expect(0, RUN .. " --out quenched --set method=quenched --set figures=7")
    local data = firn.read(desk.path .. "/quenched/fig07.csv"):where { x = 0.3 }
    for T, Cv in pairs { [0.1] = 3.93e-7, [1] = 0.1979 } do
      local row = one_row(data, { T = T })
      expect.close(row.Cv, Cv, 0, 4 * row.Cv_err + Cv / 1000) -- known to three digits
    end
    assert.equal(1, #firn.peaks { data = data, y = "Cv", vs = "T" })
  end)

  it("keeps the true average's peaks at h = 1/3 and 1/2, where the scheme's drift away", function()
    desk:expect(0, RUN .. " --out fields --set method=quenched --set figures=10 --set samples=16")
    local function peaks(folder)
      local data = firn.read(desk.path .. "/" .. folder .. "/fig10.csv"):where { x = 0.3 }
      return firn.peaks { data = data, y = "chi", vs = "h", prominence = 0.3 }.h
    end
    local truth, scheme = peaks "fields", peaks "paper"
    assert.same({ 2, 1 }, { #truth, #scheme })
    expect.close(truth[1], 1 / 3, 0, 0.02) -- the entropy shifts a peak by less than T/2
    expect.close(truth[2], 1 / 2, 0, 0.02)
    assert.is_true(scheme[1] > 1 / 3 + 0.02 and scheme[1] < 1 / 2 - 0.02)
  end)

  it("takes the paper's Gaussian weights", function()
    desk:expect(0, RUN .. " --out gaussian --set weights=gaussian --set figures=6")
    local data = firn.read(desk.path .. "/gaussian/fig06.csv")
    expect.close(one_row(data, { x = 0.3, T = 0.5 }).Cv, 0.12060502, 0, 1e-8)
    expect.close(one_row(read "fig06", { x = 0.3, T = 0.5 }).Cv, 0.12058716, 0, 1e-8)
  end)

  it("has the paper's closed forms for one tetrahedron, but for its entropy at Jp = 0", function()
    local x, y, log = 0.3, 0.7, math.log
    local ground = firn.sweep {
      lattice = firn.lattice.tetrahedral { level = 1 }, dilution = firn.dilution.replica { x = x },
      Jp = { 0, 0.5, 1 }, T = 0,
    }
    for row in ground:rows() do
      local Jp = row.Jp
      expect.close(row.E, -y ^ 3 * (1 - Jp / 2) - x * y ^ 2 * (2 - Jp) - x ^ 2 * y * (1 + Jp / 2), 1e-12)
    end
    local twofold = (1 - x ^ 4) / (4 * y) * log(2)
    expect.close(ground.S[1], twofold + x ^ 2 * y / 2 * log(2), 1e-12) -- two pairs fall apart
    expect.close(ground.S[2], twofold, 1e-12)
    expect.close(ground.S[3], (y ^ 3 / 4 + x * y ^ 2) * log(6) + (1.5 * x ^ 2 * y + x ^ 3) * log(2), 1e-12)
  end)

  it("refuses too few levels or realizations", function()
    for _, name in ipairs { "level", "realizations" } do
      desk:expect(1, RUN .. " --out bad --set " .. name .. "=0", name .. " must be at least 1")
    end
  end)

  it("refuses a method or a figure that it does not have", function()
    desk:expect(1, RUN .. " --out bad --set method=guess", "replica or quenched")
    desk:expect(1, RUN .. " --out bad --set figures=12", "1 to 11")
  end)
end)
