local expect = require "support.expect"
local firn = require "firn"

local NAN = 0 / 0

local function peaks_of(xs, ys, prominence)
  return firn.peaks { data = firn.table { t = xs, y = ys }, y = "y", vs = "t", prominence = prominence }
end

local function sampled(xs, f)
  local ys = {}
  for i, x in ipairs(xs) do ys[i] = f(x) end
  return peaks_of(xs, ys)
end

local function positions(peaks)
  return { table.unpack(peaks.t) }
end

describe("firn.peaks", function()
  it("finds a parabola's top on any grid, in any order and at any scale", function()
    math.randomseed(5)
    for _ = 1, 200 do
      local top, scale, xs = math.random() - 0.5, 10.0 ^ math.random(-30, 30), { -2, -1, 1, 2 }
      for _ = 1, math.random(0, 12) do table.insert(xs, math.random(#xs), math.random(-90, 90) / 100) end
      local found = sampled(xs, function(x) return scale * (3 - (x - top) ^ 2) end)
      assert.equal(1, #found)
      expect.close(found.t[1], top, 0, 1e-9)
      expect.close(found.y[1], 3 * scale, 1e-9)
    end
  end)

  it("places a lopsided peak far more finely than the grid", function()
    local xs = {}
    for i = 1, 30 do xs[i] = i / 10 + 0.033 end
    local found = sampled(xs, function(x) return x * math.exp(-x) end)
    expect.close(found.t[1], 1, 0, 5e-5)
    expect.close(found.y[1], math.exp(-1), 1e-6)
  end)

  it("stays with the data where close points are noisy", function()
    math.randomseed(8)
    for _ = 1, 200 do
      local xs, ys = {}, {}
      for i = 1, 40 do
        xs[i] = (xs[i - 1] or -2) + 10 ^ (-4 * math.random()) / 2
        ys[i] = math.exp(-xs[i] ^ 2) + 0.1 * math.random()
      end
      for _, height in ipairs(peaks_of(xs, ys).y) do assert.is_true(height < math.max(table.unpack(ys)) + 0.1) end
    end
  end)

  it("lists every peak in order, and no end of a curve", function()
    assert.same({ 3, 5 }, positions(peaks_of({ 1, 2, 3, 4, 5, 6, 7 }, { 9, 0, 2, 0, 1, 0, 9 })))
    assert.equal(0, #peaks_of({ 1, 2, 3, 4 }, { 0, 1, 2, 2 }))
    assert.equal(0, #peaks_of({ 1, 2 }, { 0, 1 }))
    assert.same({ "t", "y" }, peaks_of({}, {}):columns())
  end)

  it("gives a plateau one peak, at its middle, and a shoulder none", function()
    local found = peaks_of({ 1, 2, 3, 4, 8, 9 }, { 0, 5, 5, 5, 5, 0 })
    assert.same({ 5, 5 }, { found.t[1], found.y[1] })
    expect.close(peaks_of({ 1, 2, 3, 4 }, { 0, 2, 2, 0 }).t[1], 2.5, 1e-12)
    assert.equal(0, #peaks_of({ 1, 2, 3, 4, 5 }, { 0, 1, 1, 1, 2 }))
  end)

  it("takes no rounding for a peak", function()
    local xs = {}
    for i = 1, 500 do xs[i] = i / 7 end
    local function one(x) return math.sin(x) ^ 2 + math.cos(x) ^ 2 end
    assert.equal(0, #sampled(xs, one))
    assert.equal(1, #sampled(xs, function(x) return one(x) - 1 + math.exp(-(x - 30) ^ 2) end))
    assert.equal(1, #sampled(xs, function(x) return one(x) * math.min(1, x / 10, (72 - x) / 10) end))
  end)

  it("passes over peaks below a given prominence", function()
    local xs, ys = { 1, 2, 3, 4, 5, 6, 7 }, { 0, 1, 0.9, 3, 0.9, 1, 0 }
    assert.equal(3, #peaks_of(xs, ys))
    assert.same({ 4 }, positions(peaks_of(xs, ys, 0.5)))
  end)

  it("skips missing values, averages repeats and keeps infinities finite in position", function()
    assert.same({ 3 }, positions(peaks_of({ 1, 2, NAN, 3, 4, 5 }, { 0, NAN, 99, 4, NAN, 0 })))
    assert.equal(3, peaks_of({ 1, 2, 2, 3 }, { 0, 2, 4, 0 }).y[1])
    local found = peaks_of({ 1, 2, 3, 4 }, { 0, math.huge, 1, 0 })
    assert.same({ 2, math.huge }, { found.t[1], found.y[1] })
  end)

  it("keeps groups apart, by numbers or text", function()
    local data = firn.table {
      s = { "a", "b", "a", "b", "a", "b", "c" }, t = { 1, 4, 2, 5, 3, 6, 1 }, y = { 0, 0, 1, 2, 0, 0, 7 },
    }
    local found = firn.peaks { data = data, y = "y", vs = "t", by = "s" }
    assert.same({ "s", "t", "y" }, found:columns())
    assert.same({ "a", "b" }, { table.unpack(found.s) })
    assert.same({ 2, 5 }, positions(found))
  end)

  it("groups a sweep by its other axes unasked", function()
    local data = firn.sweep {
      lattice = firn.lattice.tetrahedral { level = 1 }, dilution = firn.dilution.replica {},
      level = { 1, 2 }, x = firn.linspace(0, 0.6, 31), T = 0, observables = { "S" },
    }
    local found = firn.peaks { data = data, y = "S", vs = "x" }
    assert.same({ "level", "x", "S" }, found:columns())
    assert.equal("1", tostring(found.level[1]))
    expect.close(found.x[1], 0.29549, 0, 1e-5)
  end)

  it("names what is wrong with its options", function()
    local data = firn.table { t = { 1 }, y = { 1 }, s = { "a" } }
    expect.refusal(function() firn.peaks { data = data, y = "y" } end, "'vs' is required")
    expect.refusal(function() firn.peaks { data = {}, y = "y", vs = "t" } end, "'data'", "firn table")
    expect.refusal(function() firn.peaks { data = data, y = "Y", vs = "t" } end, "'Y'", "did you mean 'y'")
    expect.refusal(function() firn.peaks { data = data, y = "s", vs = "t" } end, "'s'", "text")
    expect.refusal(function() firn.peaks { data = data, y = "y", vs = "t", by = "t" } end,
      "'t' is named twice")
    expect.refusal(function() firn.peaks { data = data, y = "y", vs = "t", prominence = -1 } end, "-1")
  end)
end)
