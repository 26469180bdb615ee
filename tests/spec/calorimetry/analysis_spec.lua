local expect = require "support.expect"
local firn = require "firn"
local planted = require "support.planted"
local synthetic = require "support.synthetic"

local analyse = firn.calorimetry.analyse

local function only(data, options)
  local curves = analyse(data, options)
  assert.equal(1, #curves)
  return curves[1]
end

local function has_just(curve, Delta)
  local gap = curve.gaps[1]
  return #curve.gaps == 1 and math.abs(gap.Delta - Delta) < 3 * gap.error and gap.error < 0.05 * Delta
end

-- The share of `count` seeded trials that hold.
local function share(count, trial)
  local held = 0
  math.randomseed(1)
  for _ = 1, count do held = held + (trial() and 1 or 0) end
  return held / count
end

local function two_levels(T) return synthetic.schottky(T, 8, 5) + 1e-3 * T ^ 3 end

describe("the analysis of seeded curves", function()
  it("finds a planted gap and no other, within three errors that are below 5 %", function()
    assert.is_true(share(100, function()
      local truth, Delta = planted.gap()
      return has_just(only(planted.measure(truth)), Delta)
    end) >= 0.95)
  end)

  it("invents few gaps, and takes little noise for a transition", function()
    local transitions = 0
    assert.is_true(share(100, function()
      local curve = only(planted.measure(planted.solid()))
      transitions = transitions + #curve.transitions
      return curve.gaps[1]
    end) <= 0.03)
    assert.is_true(transitions < 2)
  end)

  it("finds a λ peak, and takes it for no gap", function()
    assert.is_true(share(30, function()
      local truth, Tc = planted.transition()
      local curve = only(planted.measure(truth))
      return #curve.transitions == 1 and math.abs(curve.transitions[1].T / Tc - 1) < 0.04 and not curve.gaps[1]
    end) >= 0.95)
  end)

  it("finds a gap whose foot is lost in a constant noise", function()
    assert.is_true(share(40, function()
      local options = { low = 0.3, high = 20, points = 40, floor = synthetic.log_uniform(1e-4, 5e-3) }
      return has_just(only(planted.measure(two_levels, options)), 5)
    end) >= 0.9)
  end)

  it("finds a gap in the noise that subtracted phonons leave", function()
    assert.is_true(share(40, function()
      local solid = planted.solid()
      local data = planted.measure(function(T) return synthetic.schottky(T, 8, 5) + solid(T) end, { high = 40 })
      local curve = only(data:with { C = function(row) return row.C - solid(row.T) end })
      return has_just(curve, 5) and not curve.transitions[1]
    end) >= 0.9)
  end)
end)

describe("firn.calorimetry.analyse", function()
  before_each(function() math.randomseed(3) end)

  it("gives two gaps that lie far apart, by rising Delta", function()
    local function truth(T) return synthetic.schottky(T, 3, 1) + synthetic.schottky(T, 8, 20) + 1e-5 * T ^ 3 end
    local gaps = only(planted.measure(truth, { low = 0.15 })).gaps
    assert.equal(2, #gaps)
    for i, planted_gap in ipairs { { 1, 3 }, { 20, 8 } } do
      expect.close(gaps[i].Delta, planted_gap[1], 0, 3 * gaps[i].error)
      expect.close(gaps[i].C0, planted_gap[2], 0.03)
    end
  end)

  it("takes a lone point for an outlier, and leaves it out", function()
    local data = planted.measure(two_levels)
    local spike = data.T[40]
    local curve = only(data:with { C = function(row) return row.T == spike and 1.5 * row.C or row.C end })
    assert.same({ 0, true, "outlying", 1 },
      { #curve.transitions, has_just(curve, 5), curve.left_out[1].reason, curve.left_out[1].points })
    expect.close(curve.left_out[1].low, spike, 1e-4)
  end)

  local function levels(T, energies)
    local Z, mean, square = 0, 0, 0
    for _, E in ipairs(energies) do
      local weight = math.exp(-E / T)
      Z, mean, square = Z + weight, mean + weight * E, square + weight * E ^ 2
    end
    return 8 * (square / Z - (mean / Z) ^ 2) / T ^ 2
  end

  it("gives a ladder of levels no gap, or one whose error covers its first step", function()
    for _, energies in ipairs { { 0, 10, 20 }, { 0, 4, 8, 12 }, { 0, 3, 6, 9, 12, 15 } } do
      for _ = 1, 3 do
        local function truth(T) return levels(T, energies) + 4e-4 * T ^ 3 end
        for _, gap in ipairs(only(planted.measure(truth, { low = 2, high = 30, points = 60 })).gaps) do
          expect.close(gap.Delta, energies[2], 0, 3 * gap.error)
        end
      end
    end
  end)

  it("names the degeneracies of a singlet and a triplet, which two equal levels do not fit", function()
    local data = planted.measure(function(T) return levels(T, { 0, 10, 10, 10 }) + 4e-4 * T ^ 3 end, { low = 1 })
    assert.matches("degeneracies 1 : 3, 10 K apart", tostring(only(data)))
  end)

  it("takes a peak beside a transition for no gap, also where the transition is left out", function()
    local data = planted.measure(function(T)
      return synthetic.schottky(T, 8, 12) + 1e-4 * T ^ 3 + 5 * math.exp(-math.abs(math.log(T / 3.5)) / 0.04)
    end)
    for _, options in ipairs { {}, { exclude = { { 2.6, 4.6 } } }, { range = { 4.6, 60 } } } do
      local curve = only(data, options)
      assert.same({}, curve.gaps)
      assert.matches("may belong to the transition at 3.", tostring(curve))
    end
  end)

  it("finds a λ peak on steps of 1 K, and takes no noise of a dense scan for one", function()
    local function measured(Ts, truth, noise)
      local Cs = {}
      for i, T in ipairs(Ts) do Cs[i] = truth(T) * (1 + noise * synthetic.normal()) end
      return only(firn.table { T = Ts, C = Cs }).transitions
    end
    local solid = planted.solid()
    local function lambda(T) return 10 * solid(T) + 9 * (T <= 5 and (T / 5) ^ 5 or 0.5 * (5 / T) ^ 4) end
    assert.equal(5, measured(synthetic.grid(2, 100, 99), lambda, 0.01)[1].T)
    for _ = 1, 4 do assert.same({}, measured(synthetic.grid(1, 300, 10000), math.sqrt, 0.03)) end
  end)

  it("takes the peaks beside a crossing of levels for no transitions", function()
    local columns = { T = {}, C = {}, B = {} }
    for step = 0, 239 do
      local T, B = step < 120 and 0.4 or 1, step % 120 * 14 / 119
      columns.T[step + 1], columns.B[step + 1] = T, B
      columns.C[step + 1] = (levels(T, { 0, 10 - 1.34 * B, 10,
        10 + 1.34 * B }) + 0.05) * (1 + 0.01 * synthetic.normal())
    end
    local curves = analyse(firn.table(columns))
    assert.same({ {}, {} }, { curves[1].transitions, curves[2].transitions })
  end)

  it("claims no gap from a tail, and says what it saw", function()
    local curve = only(planted.measure(function(T) return synthetic.schottky(T, 8, 0.2) + 1e-3 * T ^ 3 end))
    assert.same({}, curve.gaps)
    assert.matches("A/T²", tostring(curve))
  end)

  it("has no fit where nothing fits, or where there is too little", function()
    for _, case in ipairs {
      { planted.measure(function(T) return 2 + math.sin(5 * math.log(T)) end), "nothing fits" },
      { firn.table { T = { 1, 2, 3 }, C = { 1, 2, 1 } }, "too few" },
      { planted.measure(function() return -1 end), "too few" },
    } do
      local curve = only(case[1])
      assert.same({ {} }, { curve.gaps, curve.fit, curve.command })
      assert.matches(case[2], curve.notes[1])
    end
  end)

  it("does not depend on the units, or on the order of the rows", function()
    local data, Ts, Cs = planted.measure(two_levels), {}, {}
    for i = 1, #data do Ts[i], Cs[i] = data.T[#data + 1 - i] / 10, 1e-9 * data.C[#data + 1 - i] end
    local gap, scaled = only(data).gaps[1], only(firn.table { T = Ts, C = Cs }).gaps[1]
    expect.close(10 * scaled.Delta, gap.Delta, 0, gap.error)
    expect.close(1e9 * scaled.C0, gap.C0, 0, gap.C0_error)
  end)

  it("keeps to a range, and lists curves by series and then by rising field", function()
    local columns = { T = {}, C = {}, B = {}, series = {} }
    for _, key in ipairs { { "b", 1 }, { "b", 0 }, { "a", 2 } } do
      for row in planted.measure(two_levels, { points = 40 }):rows() do
        local n = #columns.T + 1
        columns.T[n], columns.C[n], columns.series[n], columns.B[n] = row.T, row.C, key[1], key[2]
      end
    end
    local keys = {}
    for i, curve in ipairs(analyse(firn.table(columns), { range = { 1, 20 } })) do
      keys[i] = { curve.series, curve.B }
      assert.is_true(curve.fit.range[1] >= 1 and curve.fit.range[2] <= 20)
      assert.matches("--range 1:20", table.concat(curve.command, " "), 1, true)
    end
    assert.same({ { "b", 0 }, { "b", 1 }, { "a", 2 } }, keys)
  end)

  it("finds a transition along a field sweep, which has T in place of B", function()
    local columns = { T = {}, C = {}, B = {} }
    for _, T in ipairs { 1, 2 } do
      for step = 0, 80 do
        local n, B = #columns.T + 1, step / 20
        columns.T[n], columns.B[n] = T * (1 + 1e-3 * synthetic.normal()), B
        columns.C[n] = (1 + math.exp(-math.abs(B - 3 / T) / 0.1)) * (1 + 0.01 * synthetic.normal())
      end
    end
    local curves = analyse(firn.table(columns))
    assert.equal(2, #curves)
    for T, curve in ipairs(curves) do
      assert.same({ 1, {} }, { #curve.transitions, curve.gaps, curve.B })
      expect.close(curve.T, T, 1e-3)
      expect.close(curve.transitions[1].B, 3 / T, 0.02)
    end
  end)

  it("names what is wrong with its arguments", function()
    expect.refusal(function() analyse(firn.table { T = { 1 } }) end, "'C'")
    expect.refusal(function() analyse(planted.measure(two_levels), { rang = { 1, 2 } }) end, "did you mean 'range'")
    expect.refusal(function() analyse(planted.measure(two_levels), { range = { 70, 80 } }) end, "no points", "to 60 K")
  end)
end)

describe("a magnet's read-backs", function()
  local function grouped(values)
    require "firn.calorimetry.points".group_fields(values)
    return values
  end

  it("give one field where they scatter, and two where each is steady", function()
    assert.same({ 0.1, 0.1, 0.1, 0.1 }, grouped { 0.09997, 0.10001, 0.10008, 0.09993 })
    local fields = grouped { 2.94737, 2.94737, 2.94738, 2.95, 2.95001, 2.95 }
    assert.same({ fields[1], fields[1], fields[1], 2.95, 2.95, 2.95 }, fields)
    expect.close(fields[1], 2.94737, 2e-4)
  end)
end)
