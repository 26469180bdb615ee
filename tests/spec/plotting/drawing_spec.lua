local expect = require "support.expect"
local firn = require "firn"
local pictures = require "support.pictures"

local draw, shows = pictures.draw, pictures.shows

local function sweep(x, dilution)
  return firn.sweep {
    lattice = firn.lattice.tetrahedral { level = 3 }, dilution = dilution or firn.dilution.replica {},
    x = x, T = firn.linspace(0.1, 2, 20), observables = { "Cv", "S" },
  }
end

describe("a plot of curves", function()
  it("labels its axes from the observables, and draws the table's very numbers", function()
    local data = sweep(0.3)
    local picture = draw { data = data, y = "Cv", vs = "T" }
    shows(picture, firn.observables.Cv.label .. " per spin", "temperature T")
    local rows = pictures.blocks(picture)[1]
    assert.equal(#data, #rows)
    for i, row in ipairs(rows) do assert.same({ data.T[i], data.Cv[i] }, row) end
  end)

  it("writes the notes that lie within its axes, as text", function()
    local picture = draw { data = sweep(0.3), y = "Cv", notes = { { 1, 0.1, "a_b `here`" }, { 9, 0.1, "beyond" } } }
    shows(picture, "a_b `here`")
    assert.not_matches("beyond", picture.script)
    expect.refusal(function() firn.plot { data = sweep(0.3), y = "Cv", notes = { { 1, "a" } } } end, "{ x, y, text }")
  end)

  it("has a curve and a legend entry for each group, asked or not", function()
    for _, by in ipairs { { "x" }, {} } do
      local picture = draw { data = sweep { 0, 0.25, 0.5 }, y = "Cv", vs = "T", by = by[1] }
      shows(picture, "x = 0", "x = 0.25", "x = 0.5")
      assert.equal(3, #pictures.blocks(picture))
    end
  end)

  it("lists fields in rising order, as reports do", function()
    local data = firn.table { T = { 1, 2, 1, 2, 1, 2 }, C = { 9, 9, 0, 0, 3, 3 }, B = { 9, 9, 0, 0, 3, 3 } }
    local blocks = pictures.blocks(draw { data = data, y = "C", vs = "T", by = "B" })
    assert.same({ 0, 3, 9 }, { blocks[1][1][2], blocks[2][1][2], blocks[3][1][2] })
  end)

  it("draws a table of residuals below", function()
    local residuals = firn.table { T = { 1, 2 }, residual = { -0.25, 0.125 } }
    local picture = draw { data = firn.table { T = { 1, 2 }, C = { 3, 4 } }, y = "C", residuals = residuals }
    local blocks = pictures.blocks(picture)
    assert.same({ { 1, -0.25 }, { 2, 0.125 } }, blocks[#blocks])
  end)

  it("gives close groups enough digits, and many groups a colour bar", function()
    shows(draw { data = sweep { 0.3, 0.300001 }, y = "Cv" }, "x = 0.3", "x = 0.300001")
    local picture = draw { data = sweep(firn.linspace(0, 1, 21)), y = "Cv" }
    assert.is_nil(picture.strings["x = 0"])
    shows(picture, "0.8") -- on the bar alone
  end)

  it("keeps a long legend in one column, inside the picture", function()
    local data = sweep(firn.linspace(0, 0.95, 20)):with { name = function(row) return "sample " .. row.x end }
    local count, lefts = 0, {}
    local svg = draw { data = data, y = "Cv", by = "name" }.svg
    for left in svg:gmatch "translate%(([%d.]+),[^>]*>%s*<text>[^\n]-sample " do
      count, lefts[left] = count + 1, true
    end
    assert.equal(20, count)
    assert.is_nil(next(lefts, (next(lefts))))
  end)

  it("shows errors as bars on points and as a band on a line", function()
    local measured = firn.table { T = { 1, 2 }, C = { 3, 4 }, C_err = { 0.5, 0.25 } }
    local bars = draw { data = measured, y = "C", vs = "T" }
    assert.truthy(bars.script:find "yerrorbars")
    assert.same({ { 1, 3, 2.5, 3.5 }, { 2, 4, 3.75, 4.25 } }, pictures.blocks(bars)[1])
    assert.falsy(draw { data = measured, y = "C", vs = "T", sigma = false }.script:find "yerrorbars")
    local band = draw { data = sweep(0.3, firn.dilution.quenched { samples = 64 }), y = "Cv" }
    assert.truthy(band.svg:find "fill%-opacity")
  end)

  it("breaks a line at a missing or infinite value", function()
    local data = firn.table { T = { 1, 2, 3, 4, 5 }, C = { 1, 0 / 0, 2, math.huge, 3 } }
    assert.same({ { 1, 1 }, {}, { 3, 2 }, {}, { 5, 3 } }, pictures.blocks(draw { data = data, y = "C" })[1])
  end)

  it("names several tables and columns, and takes a second axis", function()
    local replica, quenched = sweep(0.3), sweep(0.3, firn.dilution.quenched { samples = 64 })
    shows(draw { data = { replica, quenched }, y = "Cv" }, "replica", "quenched")
    local layers = { { data = quenched, label = "b" } }
    shows(draw { data = replica, y = "Cv", label = "a", layers = layers }, "a", "b")
    local picture = draw { data = replica, y = "Cv", y2 = "S", y2range = { 0, 500 }, y2label = "right" }
    shows(picture, "right", "500", "entropy S per spin")
  end)

  it("tells grouped layers of points apart by their markers, and their groups by colour", function()
    local picture = draw { data = sweep { 0.2, 0.5 }, y = { "Cv", "S" }, style = "points" }
    local colors, markers = {}, {}
    for color, marker in picture.script:gmatch "%$data%d using [^\n]*'(#%x+)'[^\n]*pointtype (%d+)" do
      colors[#colors + 1], markers[#markers + 1] = color, marker
    end
    assert.same({ "#0072B2", "#D55E00", "#0072B2", "#D55E00" }, colors)
    assert.same({ "7", "7", "4", "4" }, markers)
  end)

  it("makes a long label smaller, and names just the column in an inset", function()
    local function type_of(label)
      local script = draw { data = sweep(0), y = "Cv", ylabel = label }.script
      return tonumber(script:match('set label "' .. label .. '" [^\n]* font ",([%d.]+)"'))
    end
    assert.is_true(type_of(("long "):rep(12)) < 0.9 * type_of "short")
    shows(draw { data = sweep(0), y = "Cv", inset = {} }, "heat capacity Cv per spin", "Cv")
  end)

  it("puts round numbers on linear and logarithmic axes", function()
    local data = firn.table { T = { 0.01, 1, 100 }, C = { 1e-12, 1e-9, 1e-6 } }
    shows(draw { data = data, y = "C", xlog = true, ylog = true }, "0.01", "0.1", "100", "10−9")
    shows(draw { data = data, y = "C" }, "20", "100", "1.0×10−6")
  end)

  it("numbers a short axis at least twice, and starts a curve's axis at a 0 that is near", function()
    local data = firn.table { T = firn.linspace(0.01, 190, 20) }:with { C = 1 }
    local picture = draw { data = data, y = "C", size = { 4, 4 }, xrange = { 10, 190 } }
    assert.truthy(picture.script:find 'set xtics %("%d+" [^,]*, "%d+"')
    assert.truthy(draw { data = data, y = "C" }.script:find("set xrange [0.0:190.0]", 1, true))
  end)

  it("zooms in an inset", function()
    local picture = draw { data = sweep(0), y = "Cv", inset = { xrange = { 0.2, 0.23 }, ylabel = "close" } }
    shows(picture, "close", "0.22", "1.5")
  end)

  it("raises the y axis to make room for an inset or a legend, unless its range is given", function()
    local zigzag = firn.table { T = firn.linspace(0, 40, 41) }:with { C = function(row) return row.T % 2 end }
    local function top(options)
      options.data, options.y = zigzag, "C"
      return tonumber(draw(options).script:match "set yrange %[.-:(.-)%]")
    end
    expect.close(top {}, 1.05, 1e-12)
    assert.is_true(top { label = "zigzag" } > 1.1)
    assert.is_true(top { inset = {} } > 1.7)
    assert.equal(1, top { inset = {}, yrange = { 0, 1 } })
  end)

  it("draws numbers of any size, flat curves and single points", function()
    local lists = {
      { 0, 0, 0 }, { 5, 5, 5 }, { 1, 1 + 2e-16, 1 }, { 1, 1 + 1e-11, 1 }, { 1e-310, 2e-310, 0 },
      { 1e-200, 2e-200, 3e-200 }, { -1e300, 1e300, 1e308 }, { 1e-299, 1, 1e299 },
      { 3, 0 / 0, 0 / 0 }, { 2 ^ 62, 2 ^ 63, 2 ^ 64 },
    }
    for _, list in ipairs(lists) do
      local data = firn.table { a = list, b = list }
      shows(draw { data = data, y = "a", vs = "b" }, "a", "b")
      if list[1] >= 1e-300 then
        shows(draw { data = data, y = "a", vs = "b", xlog = true, ylog = true }, "a", "b")
      end
    end
  end)
end)

describe("a plot of fits", function()
  local model = firn.models.schottky + firn.models.cubic

  it("shows the data, the curve over the fitted range, its components and the residuals", function()
    local fit = firn.fit { data = sweep(0.9), y = "Cv", vs = "T", model = model, range = { 0.25, 1.55 } }
    local picture = draw { fit = fit, components = true, residuals = true }
    local components = fit:components { 1 }
    shows(picture, "data", "fit", "residual", components[1].name, components[2].name)
    local blocks = pictures.blocks(picture)
    assert.same(fit.range, { blocks[2][1][1], blocks[2][#blocks[2]][1] })
    for i, row in ipairs(blocks[2]) do
      expect.close(row[2], fit:predict(row[1]), 1e-12)
      expect.close(blocks[3][i][2] + blocks[4][i][2], row[2], 1e-9)
    end
    assert.equal(fit:residuals().residual[1], blocks[#blocks][1][2])
  end)

  it("has from three to five labels beside the residuals, whatever their size", function()
    local Axis = require "firn.plotting.axis"
    for _, size in ipairs(firn.logspace(0.01, 0.1, 60)) do
      local count = #Axis.new(nil, false, { -size, size }):fix_range(0):ticks(8, false, false)
      assert.is_true(count >= 3 and count <= 5, ("%d labels for %g"):format(count, size))
    end
  end)

  it("shows a list of fits by group, with or without their table", function()
    local data = sweep { 0.8, 0.9 }
    local fits = firn.fit_groups { data = data, y = "Cv", vs = "T", by = "x", model = firn.models.schottky }
    for _, options in ipairs { { fit = fits }, { fit = fits, data = data, y = "Cv", vs = "T", by = "x" } } do
      local picture = draw(options)
      shows(picture, "x = 0.8", "x = 0.9", "fit")
      assert.equal(4, #pictures.blocks(picture))
    end
  end)
end)

describe("a map or a surface", function()
  local data = firn.table { a = { 4, 1, 2, 1, 2 }, b = { 0, 0, 0, 1, 1 }, c = { 30, 10, 20, 40, 50 } }

  it("sorts an uneven grid, and leaves holes open", function()
    local map = draw { data = data, z = "c", vs = "a", y = "b" }
    shows(map, "a", "b", "c", "50")
    assert.same({ 2, 0, 1.5, 3, 0, 0.5, 20 }, pictures.blocks(map)[1][2])
    assert.equal(5, #pictures.blocks(map)[1])
    local surface = draw { data = data, z = "c", vs = "a", y = "b", style = "surface", zlog = true }
    shows(surface, "a", "b", "c")
    assert.same({ 4, 1, "NaN" }, pictures.blocks(surface)[1][7])
  end)

  it("puts no numbers on an axis that is seen end on", function()
    local surface = draw { data = data, z = "c", vs = "a", y = "b", style = "surface", view = { 10, 90 } }
    shows(surface, "0.2")
    assert.falsy(surface.svg:find "> ?2%.5<")
  end)

  it("refuses rows that make no grid", function()
    expect.refusal(function() firn.plot { data = data:where { b = 0 }, z = "c", vs = "a", y = "b" } end,
      "grid")
    expect.refusal(function() firn.plot { data = data:with { b = 0 }, z = "c", vs = "a", y = "b" } end,
      "row 4 repeats a = 1, b = 0")
  end)
end)

describe("a drawing of a lattice", function()
  it("has the bonds of :edges(), and a place of its own for each site", function()
    local lopsided = firn.lattice.cell {
      level = 2, sites = 5, couplings = { J = 1, K = 2 }, bonds = { { 3, 5, "K" } },
      copies = { { 3, 1 }, { 3, 4 }, { 4, 2 }, { 1, 5 }, { 2, 5 } },
    }
    for _, lattice in ipairs {
      firn.lattice.tetrahedral { level = 3, Jp = 2 }, firn.lattice.wheatstone { level = 2 },
      firn.lattice.diamond { level = 2, branches = 3 }, lopsided,
      firn.lattice.cell { level = 3, sites = 3, copies = { { 1, 3 }, { 3, 2 }, { 1, 2 } } }, -- a triangle
      firn.lattice.cell { level = 3, sites = 3, copies = { { 1, 3 }, { 1, 3 }, { 3, 2 } } }, -- parallel copies
      firn.lattice.cell { level = 3, sites = 4, copies = { { 1, 2 }, { 1, 3 }, { 4, 2 } } }, -- dangling sites
    } do
      local picture = draw { lattice = lattice }
      local blocks, site_at, drawn, wanted = pictures.blocks(picture), {}, {}, {}
      local function position(x, y) return ("%d %d"):format((x * 1e6 + 0.4) // 1, (y * 1e6 + 0.4) // 1) end
      local function key(a, b, value) return ("%d %d %g"):format(math.min(a, b), math.max(a, b), value) end
      assert.equal(lattice.sites, #blocks[#blocks])
      for _, row in ipairs(blocks[#blocks]) do
        assert.is_nil(site_at[position(row[1], row[2])], tostring(lattice))
        site_at[position(row[1], row[2])] = row[4]
      end
      for block, coupling in picture.script:gmatch '%$data(%d+) with vectors [^\n]* title "(%w+)"' do
        for _, row in ipairs(blocks[tonumber(block)]) do
          local x, y, dx, dy = table.unpack(row)
          local a, b = site_at[position(x, y)], site_at[position(x + dx, y + dy)]
          drawn[#drawn + 1] = key(a, b, lattice.couplings[coupling])
        end
      end
      for i, edge in ipairs(lattice:edges()) do wanted[i] = key(table.unpack(edge)) end
      table.sort(drawn)
      table.sort(wanted)
      assert.same(wanted, drawn)
    end
  end)

  it("marks the vacancies and numbers the sites", function()
    local picture = draw {
      lattice = firn.lattice.tetrahedral { level = 2 }, dilution = firn.dilution.fixed { vacant = { 3, 7 } },
      numbers = true,
    }
    shows(picture, "J", "Jp", "vacant", "12")
    local blocks = pictures.blocks(picture)
    assert.same({ 3, 7 }, { blocks[#blocks][1][4], blocks[#blocks][2][4] })
  end)

  it("colours each site by its moment and each bond by its correlation, on a bar", function()
    local lattice, bonds = firn.lattice.tetrahedral { level = 2 }, {}
    for i = 1, lattice.bonds do bonds[i] = math.sin(i) end
    local point = { lattice = lattice, dilution = firn.dilution.fixed { bonds = bonds }, T = 0.5, h = 0.3 }
    local moments, correlations = firn.moments(point), firn.correlations(point)
    local picture = draw { lattice = lattice, moments = moments, correlations = correlations }
    shows(picture, "moment m, correlation ss", "−1.0", "1.0")
    local lines, _, sites = table.unpack(pictures.blocks(picture))
    for site, row in ipairs(sites) do assert.equal(moments.m[site], row[4]) end
    local line_of = {}
    for _, line in ipairs(lines) do line_of[line[5]] = line end
    for row in correlations:rows() do
      local line, from, to = line_of[row.ss], sites[row.i], sites[row.j]
      assert.same({ from[1], from[2], to[1] - from[1], to[2] - from[2] }, { table.unpack(line, 1, 4) })
    end
    shows(draw { lattice = lattice, dilution = point.dilution }, "J > 0", "J < 0")
    point.from = 3
    shows(draw { lattice = lattice, correlations = firn.correlations(point) }, "correlation ss with site 3")
  end)

  it("refuses what it cannot show", function()
    local small = firn.lattice.tetrahedral { level = 1 }
    local other = { lattice = firn.lattice.diamond { level = 1, branches = 3 }, T = 1 }
    expect.refusal(function() firn.plot { lattice = small, moments = firn.moments(other) } end, "4 sites, got 5")
    expect.refusal(function() firn.plot { lattice = small, correlations = firn.correlations(other) } end, "row 5")
    expect.refusal(function() firn.plot { lattice = firn.lattice.tetrahedral { level = 30 } } end, "30000")
    local beyond = firn.dilution.fixed { vacant = { 5 } }
    expect.refusal(function() firn.plot { lattice = small, dilution = beyond } end, "vacant site", "5")
    expect.refusal(function() firn.plot { lattice = small, dilution = firn.dilution.replica { x = 0.1 } } end,
      "firn.dilution.fixed")
  end)
end)
