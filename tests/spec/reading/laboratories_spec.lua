local expect = require "support.expect"
local firn = require "firn"
local laboratory = require "support.laboratory"
local reading = require "support.reading"
local shell = require "support.shell"

describe("a PPMS file", function()
  local original = shell.read "tests/fixtures/ppms.dat"
  local POINTS = "T=2.0512,3.1024,2.0498,4.2011 C=1.25,2.5,1.125,3.75 C_err=0.01,0.02,0.03,0.04 B=0,0,0.1,0.1"

  local function padded(delimiter, decimal)
    return (original:gsub("[^\r\n]+", function(line)
      local cells = {}
      for cell in (line .. ","):gmatch "(.-)," do
        local text = tonumber(cell) and cell:gsub("%.", decimal) or cell
        cells[#cells + 1] = text:find(delimiter) and '"' .. text .. '"' or text
      end
      return table.concat(cells, delimiter) .. delimiter:rep(16 - #cells)
    end))
  end

  for _, case in ipairs {
    { "as it was saved", original },
    { "saved again with tabs", padded("\t", "."):gsub("\xB5", "?") },
    { "saved again with commas", padded(",", ".") },
    { "saved again with semicolons and decimal commas", padded(";", ",") },
    { "with more cells than names", original:gsub("(,0)\r\n", "%1,7,8\r\n") },
    { "that another run was added to",
      original:gsub("3000000400", original:match "^.-%[Data%]\r\n.-\n" .. "%0") },
  } do
    it("is read " .. case[1], function()
      local data = reading.measurement(case[2])
      assert.equal(POINTS, reading.summary(data))
      assert.same({ "µJ/K", 4.5, 250.5 }, { data.meta.unit, data.meta.mass, data.meta.molar_mass })
      assert.matches("rows left out: text or a message", table.concat(data.meta.warnings))
    end)
  end

  it("is read without its header", function()
    local data = reading.measurement(original:match "%[Data%]\r\n(.*)")
    assert.equal(POINTS, reading.summary(data))
    assert.same({ 3, nil }, { data.meta.left_out, data.meta.mass })
  end)

  it("has no formula weight where it says 0", function()
    assert.is_nil(reading.measurement((original:gsub("250%.5", "0"))).meta.molar_mass)
  end)
end)

describe("laboratories' files", function()
  local folder = shell.shared "lab"
  if not folder then return pending "are not beside the project" end
  for line in io.lines(folder .. "/expected.csv") do
    local file, points, sum_T, sum_C, fields = line:match "^(.-),(%d+),(.-),(.-),(.*)$"
    if file then
      it("include " .. file, function()
        local data = firn.calorimetry.read(folder .. "/" .. file, { quiet = true })
        local T, C, found = 0, 0, {}
        for row in data:rows() do T, C = T + row.T, C + row.C end
        for field in data.B and data:groups "B" or ipairs {}, {}, 0 do found[#found + 1] = field end
        table.sort(found)
        for i, field in ipairs(found) do found[i] = ("%.15g"):format(field) end
        assert.equal(tonumber(points), #data)
        expect.close(T, tonumber(sum_T), 1e-9) -- the sums are given to ten digits
        expect.close(C, tonumber(sum_C), 1e-9)
        local is_sweep = fields == "" and #found > 50 -- for which no fields are listed
        assert.equal(fields, is_sweep and "" or table.concat(found, " "))
      end)
    end
  end
end)

describe("made-up files with several habits at once", function()
  it("give the points that were put in them", function()
    for seed = 1, 400 do
      math.randomseed(seed)
      local bytes, points, text = laboratory()
      local data = reading.measurement(bytes)
      assert.equal(#points, #data, text)
      for i, point in ipairs(points) do
        for _, name in ipairs { "T", "C", "C_err", "B", "series" } do
          assert.equal(point[name] == nil, data[name] == nil, text)
          if point[name] then expect.close(data[name][i], point[name], 1e-12, 0, text) end
        end
      end
    end
  end)
end)
