local calls = require "support.calls"
local expect = require "support.expect"
local firn = require "firn"
local hostile = require "support.hostile"
local public = require "support.public"
local shell = require "support.shell"

local function survives(callee, arguments)
  local faults, refused = hostile.attack(callee, arguments)
  assert(#faults == 0, "\n" .. table.concat(faults, "\n"))
  assert.is_true(refused > 0)
end

describe("hostile values get clear errors from", function()
  shell.work_in_scratch(before_each, after_each)

  for _, member in ipairs(public.members()) do
    if type(member.value) == "function" then
      it(member.name, function()
        local sound_calls = assert(calls.functions[member.name], "add a call to tests/support/calls.lua")
        for _, arguments in ipairs { sound_calls() } do survives(member.value, arguments) end
      end)
    end
  end

  for _, class in ipairs(public.sorted_keys(calls.objects)) do
    local object, sound_arguments = calls.objects[class]()
    for _, method in ipairs(public.methods(object)) do
      it(("%s:%s"):format(class, method.name), function()
        local arguments = assert(sound_arguments[method.name], "add a call to tests/support/calls.lua")
        survives(method.value, { object, table.unpack(arguments) })
      end)
    end
  end

  it("a sum of models", function()
    survives(debug.getmetatable(firn.models.cubic).__add, { firn.models.cubic, firn.models.linear })
  end)

  -- The engine calls back for an observable's error while it holds its memory.
  it("a user's observable in the midst of sampling", function()
    local function call(options)
      return tostring(firn.sweep(options))
    end
    local function sweep(value)
      value = type(value) == "function" and value or function() error "no function" end
      return call { lattice = firn.lattice.tetrahedral { level = 3 }, T = 1,
        dilution = firn.dilution.quenched { x = 0.3, samples = 64 },
        observables = { firn.observable { name = "own", value = value } } }
    end
    assert.same({}, (hostile.attack(sweep, { function() return 1 end }, call)))
  end)

  it("a study's methods", function()
    shell.write("input.txt", "")
    shell.write("recipe.lua", [[
      return firn.recipe { run = function(_, study)
        local attack = require("support.hostile").attack
        print(table.unpack((attack(study.input, { study, "input.txt" }))))
        print(table.unpack((attack(study.output, { study, "output.txt" }))))
        os.exit(3) -- the outputs that it claimed were never written
      end }]])
    local result = shell.run(("LUA_PATH=%s %s run recipe.lua --out study")
      :format(shell.quote(shell.root .. "/tests/?.lua;;"), shell.firn))
    assert.same({ 3, "\n\n" }, { result.status, result.stdout }, result.stderr)
  end)
end)

describe("hostile values in a table's meta, which is the user's to change, do no harm in", function()
  shell.work_in_scratch(before_each, after_each)
  local SOUND = {
    labels = { C = "heat" }, unit = "J/K", T_unit = "K", basis = "", mass = 5, molar_mass = 100, source = "a",
    lattice = "", dilution = "", method = "none", accuracy = "exact", per = "spin", warnings = { "a" },
  }
  local FIT = { y = "C", vs = "T", model = firn.models.cubic }

  for name, use in pairs {
    print = function(data) return tostring, data end,
    with = function(data) return data.with, data, { C = 1 } end,
    dat = function(data) return data.write, data, "a.dat" end,
    json = function(data) return data.write, data, "a.json" end,
    tex = function(data) return data.write, data, "a.tex" end,
    peaks = function(data) return firn.peaks, { data = data, y = "C", vs = "T" } end,
    fit = function(data) return firn.fit, { data = data, y = FIT.y, vs = FIT.vs, model = FIT.model } end,
    molar = function(data) return firn.calorimetry.molar, data end,
    subtract = function(data) return firn.calorimetry.subtract, data, data end,
    entropy = function(data) return firn.calorimetry.entropy, data end,
    plot = function(data) return firn.plot, { data = data, y = "C", vs = "T", file = "a.svg" } end,
  } do
    it(name, function()
      local function call(callee, ...)
        return tostring((callee(...)))
      end
      local function with_meta(meta)
        local data = calls.objects.table()
        for key, value in next, type(meta) == "table" and meta or {} do data.meta[key] = value end
        return call(use(data))
      end
      assert.same({}, (hostile.attack(with_meta, { SOUND }, call)))
    end)
  end
end)

describe("an object", function()
  for _, class in ipairs(public.sorted_keys(calls.objects)) do
    it(("of the class %s prints something useful, and takes any key"):format(class), function()
      local object = calls.objects[class]()
      assert.not_matches("0x%x+$", tostring(object))
      for _, key in ipairs { 0, -1, 0.5, 0 / 0, math.maxinteger, true, {}, "no such field" } do
        assert.is_nil(object[key])
      end
    end)

    if class ~= "fits" then -- a plain list, which is the user's own
      it(("of the class %s cannot be changed"):format(class), function()
        local object = calls.objects[class]()
        local before = tostring(object)
        for _, key in ipairs { 1, "level", "params", "x", "T" } do
          expect.refusal(function() object[key] = 1 end, "cannot be changed")
        end
        assert.has_error(function() setmetatable(object, nil) end)
        assert.equal(before, tostring(object))
      end)
    end
  end
end)

describe("a callback may collect garbage and call firn again in", function()
  local function meddle()
    collectgarbage()
    local data = firn.sweep { lattice = firn.lattice.diamond { level = 1 }, T = { 1, 2 } }
    assert.is_true(firn.fit { data = data, y = "S", vs = "T", model = firn.models.linear }.converged)
  end

  it("a fit", function()
    local model = firn.model { params = { "a" }, value = function(T, p)
      if T == 1 then meddle() end
      return p.a * T
    end }
    local data = firn.table { T = { 1, 2, 3 }, C = { 2, 4, 6 } }
    local fit = firn.fit { data = data, y = "C", vs = "T", model = model, start = { a = 1 } }
    assert.near(2, fit.params.a, 1e-9)
  end)

  it("a sweep", function()
    local twice = firn.observable { name = "twice", value = function(p) return meddle() or 2 * p.S end }
    local data = firn.sweep { lattice = firn.lattice.tetrahedral { level = 3 }, T = { 1, 2 },
      dilution = firn.dilution.quenched { x = 0.3, samples = 64 }, observables = { "S", twice } }
    assert.equal(2 * data.S[2], data.twice[2])
  end)
end)

describe("a callback that calls itself through firn without end gets one short error, in", function()
  local function overflows(recurse)
    local message = expect.refusal(recurse, "stack overflow")
    assert.equal(1, select(2, message:gsub(" failed: ", "")), message)
  end

  it("a fit", function()
    local data = firn.table { T = { 1, 2, 3 }, C = { 2, 4, 6 } }
    local function recurse()
      firn.fit { data = data, y = "C", vs = "T", model = firn.model { params = { "a" }, value = recurse } }
    end
    overflows(recurse)
  end)

  it("a sweep", function()
    local lattice, dilution = firn.lattice.tetrahedral { level = 3 }, firn.dilution.quenched { samples = 8 }
    local function recurse()
      local own = firn.observable { name = "own", value = recurse }
      firn.sweep { lattice = lattice, dilution = dilution, T = 1, x = 0.3, observables = { own } }
    end
    overflows(recurse)
  end)
end)
