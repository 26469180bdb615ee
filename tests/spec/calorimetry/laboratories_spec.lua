-- firn fit on real files, against what their owners or other methods found in them.
local expect = require "support.expect"
local json = require "dkjson"
local shell = require "support.shell"

-- Each file's curve at the lowest field. Transitions above `below` are not held against it.
local PHYSICS = {
  ["origin_CsErSe2.dat"] = { gap = { 6.5, 9.7 } },
  ["two_bare_columns.csv"] = { gap = { 3, 7.5 } },
  ["silver.dat"] = {},
  ["digitised_Ce2Hf2O7.csv"] = {},
  ["ppms_NiS2_9T.dat"] = { 28.7, 37.4 },
  ["ppms_no_header.dat"] = { 29.2, 37.3 },
  ["long_pulse_export.dat"] = { 29.5 },
  ["ppms_dual_slope_6T.dat"] = { 37.4 },
  ["ppms_molar_ten_fields.Dat"] = { 4.07, below = 200 },
  ["ppms_millikelvin.dat"] = { 2.86 },
  ["ppms_resaved_with_tabs.dat"] = { 2.86 },
}

local folder = shell.shared "lab"

local function fit(name, words)
  local result = shell.run(("%s fit %s %s"):format(shell.firn, shell.quote(folder .. "/" .. name), words))
  return json.decode(result.stdout), result
end

describe("firn fit on the laboratories' files", function()
  if not folder then return pending "the laboratory files are not beside the project" end

  for name, count, listed in shell.read(folder .. "/expected.csv"):gmatch "([^\n,]+),(%d+),[^,]*,[^,]*,([^\r\n]*)" do
    local physics = PHYSICS[name]
    it(physics and "finds the physics of " .. name or "fits all points of " .. name, function()
      local found, result = fit(name, "--json")
      local points, fields, converged = 0, {}, true
      for i, entry in ipairs(found.fits) do
        points, fields[i] = points + entry.points, entry.B and ("%g"):format(entry.B)
        converged = converged and entry.converged
      end
      assert.same({ tonumber(count), converged and 0 or 1 }, { points, result.status })
      if listed ~= "" then assert.equal(listed, table.concat(fields, " ")) end
      if not physics then return end
      local curve, transitions = found.analysis[1], {}
      for _, at in ipairs(curve.transitions) do
        transitions[#transitions + 1] = at.T < (physics.below or math.huge) and at.T or nil
      end
      assert.same({ #physics, physics.gap and 1 or 0 }, { #transitions, #curve.gaps })
      for i, T in ipairs(physics) do expect.close(transitions[i], T, 0.04) end
      if physics.gap then
        assert.is_true(curve.gaps[1].Delta > physics.gap[1] and curve.gaps[1].Delta < physics.gap[2])
      end
      for _, other in ipairs(physics.gap and {} or found.analysis) do assert.same({}, other.gaps) end
    end)
  end

  it("finds the 17 field sweeps of one", function()
    local _, result = fit("ppms_field_sweeps.dat", "")
    assert.same({ 0, 17 }, { result.status, select(2, result.stdout:gsub("\nT = ", "")) })
    assert.matches("2.79 T\n[^\n]*2.63 T\n[^\n]*2.42 T\n", result.stdout) -- the highest points of the upper peak
  end)

  it("agrees with SciPy on a fit of a given model", function()
    local found = fit("origin_CsErSe2.dat", "--json --field 3 --range 2:8 --model schottky+cubic").fits[1]
    for name, reference in pairs { C0 = { 13584.8, 87.8 }, Delta = { 6.59967, 0.0578 }, beta = { 6.4524, 0.142 } } do
      expect.close(found.params[name], reference[1], 1e-5)
      expect.close(found.errors[name], reference[2], 5e-3)
    end
  end)
end)
