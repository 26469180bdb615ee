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
    for level, bonds in ipairs { 1, 6, 26 } do assert.equal(bonds,
      #read "fig01":where { level = level - 1 }) end
  end)

  it("has peaks at h = 1 and 3 in figure 2, and at every step in figure 3", function()
    local steps = { 1 / 3, 2 / 5, 1 / 2, 1, 3, 9, 11, 25, 27, 57, 59, 121, 123, 125, 127 }
    for i, h in ipairs(steps) do expect.close(read "steps".h[i], h, 1e-12) end
    local function peaks(data) return firn.peaks { data = data, y = "chi", vs = "h" }.h end
    local small, large = peaks(read "fig02":where { x = 0 }), peaks(read "fig03")
    assert.equal(2, #small)
    expect.close(small[1], 1, 0, 0.03) -- at T > 0 the entropy shifts a step by some T/2
    expect.close(small[2], 3, 0, 0.1)
    for i = 0, 11 do expect.close(large[#large - i], steps[#steps - i], 0, 0.05) end
    expect.close(read "fig03".M[#read "fig03"], 1, 1e-12)
  end)

  it("has the error function in figure 4", function()
    for K, values in pairs { [0.5] = { 0.017, 0.023, 0.023 }, [1] = { 0.015, 0.013, 0.013 } } do
      for i, k in ipairs { 2, 10, 20 } do expect.close(one_row(read "fig04", { K = K, k = k }).g, values[i],
        0.05) end
      expect.close(one_row(read "fig04", { K = K, k = 0 }).g, 0, 0, 1e-15)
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
      return firn.peaks { data = read(name), y = "Cv",
        vs = "T" }:where(function(peak) return peak.T > 0.5 end)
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
    desk:expect(0, RUN .. " --out exact --set method=quenched --set level=3 --set realizations=10")
    expect_figures(desk, "exact")
    assert.is_true(one_row(firn.read(desk.path .. "/exact/fig07.csv"), { x = 0.3, T = 0.1 }).Cv < 1e-5)
    desk:expect(0, 'FIRN_KERNEL=generic "$firn" reproduce exact')
  end)

  it("refuses a method or a figure that it does not have", function()
    desk:expect(1, RUN .. " --out bad --set method=guess", "replica or quenched")
    desk:expect(1, RUN .. " --out bad --set figures=12", "1 to 11")
  end)
end)
