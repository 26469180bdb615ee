-- A panel with a drawing of a lattice: bonds coloured by coupling, spins filled and vacancies open.
-- Moments and correlations take the place of those colours.
-- The layout is recursive: each copy of the cell is a narrower diamond along its bond, in which a site lies as far
-- along as its voltage would be in a network of resistors. Sites keep the numbers that `:edges()` gives them.
local Axis = require "firn.plotting.axis"
local check = require "firn.check"
local colors = require "firn.plotting.colors"
local curves = require "firn.tables.curves"
local errors = require "firn.errors"
local margins = require "firn.plotting.margins"

---@class firn.Embedding
---@field x number[] by site
---@field y number[]
---@field largest_site? number
---@field depth integer[] 0 for the terminals, 1 for the top cell's inner sites, and so on
---@field crowding number what markers shrink by with each level, in a cell of many sites
---@field bonds { [1]: integer, [2]: integer, [3]: string, [4]: integer }[] sites, coupling, and row in `:edges()`

local TYPE, BAR_TYPE = 10, 9
local FILLED, OPEN = 7, 6 -- gnuplot's circles
local LARGEST_SITE = 2 -- times a curve's marker
local LARGEST_SHADED, SHADED_SITE = 3.4, 0.84 -- a colour needs more room, and sits within a black rim
local MOST_BONDS, MOST_NUMBERED = 30000, 200

-- Half a diamond's width over its length. It halves with each further level, or neighbours would meet.
local TOP_WIDTH, SECOND_WIDTH = 0.5, 0.2

local NEAREST_TERMINAL = 0.1 -- where a site hangs from one terminal alone, and so has its voltage
local SIDESTEP = 0.7 -- in half widths, from a position that is taken, as those of parallel copies are
local MOST_SIDESTEPS = 64

---How far each site of the cell lies between the terminals: its voltage, by Gauss-Seidel iteration.
---@param cell firn.CellShape
---@return number[]
local function voltages(cell)
  local voltage = { 0, 1 }
  for site = 3, cell.sites do voltage[site] = 0.5 end
  for _ = 1, 200 do
    for site = 3, cell.sites do
      local sum, count = 0, 0
      for _, copy in ipairs(cell.copies) do
        local other = copy[1] == site and copy[2] or copy[2] == site and copy[1]
        if other then sum, count = sum + voltage[other], count + 1 end
      end
      if count > 0 then voltage[site] = sum / count end
    end
  end
  return voltage
end

---Whether a bond or a copy may run along the terminals' line past a point of it.
---@param cell firn.CellShape
---@param along number[]
---@param point number
---@return boolean
local function is_passed(cell, along, point)
  for _, copy in ipairs(cell.copies) do
    local first, second = along[copy[1]], along[copy[2]]
    if math.min(first, second) < point - 1e-3 and math.max(first, second) > point + 1e-3 then return true end
  end
  return #cell.bonds > 0
end

---Spreads the inner sites of equal voltage sideways, none on the terminals' line where that is in use.
---@param cell firn.CellShape
---@return number[] along from 0 to 1
---@return number[] aside from -1 to 1
local function cell_shape(cell)
  local along, aside = voltages(cell), {}
  for site = 3, cell.sites do
    along[site] = math.max(NEAREST_TERMINAL, math.min(1 - NEAREST_TERMINAL, along[site]))
  end
  for site = 3, cell.sites do
    local rank, count = 0, 0
    for other = 3, cell.sites do
      if math.abs(along[other] - along[site]) < 1e-3 then
        rank, count = rank + (other < site and 1 or 0), count + 1
      end
    end
    local slots = count + (is_passed(cell, along, along[site]) and count % 2 or 0)
    aside[site] = slots > 1 and 2 * rank / (slots - 1) - 1 or 0
  end
  return along, aside
end

---@param lattice firn.Lattice
---@return firn.Embedding
local function embed(lattice)
  local cell = lattice.cell
  local along, aside = cell_shape(cell)
  local x, y, depth, bonds = { 0, 0 }, { 1, 0 }, { 0, 0 }, {}
  local site_at, edges = {}, {}

  ---@param a integer
  ---@param b integer
  ---@param level integer of the block between them
  local function place(a, b, level)
    if level == 0 then
      table.insert(bonds, { a, b, "J" })
      return table.insert(edges, bonds[#bonds])
    end
    local dx, dy, sites = x[b] - x[a], y[b] - y[a], { a, b }
    local width = level == lattice.level and TOP_WIDTH or SECOND_WIDTH / 2 ^ (lattice.level - level - 1)
    for inner = 3, cell.sites do
      local site = #x + 1
      for steps = 0, MOST_SIDESTEPS do
        local offset = (aside[inner] + steps * SIDESTEP) * width
        x[site], y[site] = x[a] + along[inner] * dx - offset * dy, y[a] + along[inner] * dy + offset * dx
        local position = ("%d %d"):format(math.floor(x[site] * 1e9 + 0.5), math.floor(y[site] * 1e9 + 0.5))
        site_at[position] = site_at[position] or site
        if site_at[position] == site then break end
      end
      depth[site], sites[inner] = lattice.level - level + 1, site
    end
    local before = #bonds
    for _, bond in ipairs(cell.bonds) do table.insert(bonds, { sites[bond[1]], sites[bond[2]], bond[3] }) end
    for _, copy in ipairs(cell.copies) do place(sites[copy[1]], sites[copy[2]], level - 1) end
    for i = 1, #cell.bonds do table.insert(edges, bonds[before + i]) end
  end

  place(1, 2, lattice.level)
  for row, bond in ipairs(edges) do bond[4] = row end
  return { x = x, y = y, depth = depth, bonds = bonds, crowding = math.min(1, math.sqrt(10 / cell.sites)) }
end

---@param panel table
---@return table<integer, boolean>
local function vacancies(panel)
  local dilution, vacant = panel.dilution, {}
  if dilution and not require "firn.physics.methods".named[dilution.method].is_one_lattice then
    errors.raise("option 'dilution' must be one vacancy pattern, from firn.dilution.fixed, got a %s average",
      dilution.method)
  end
  for _, site in ipairs(dilution and dilution.vacant or {}) do
    vacant[check.integer(1, panel.lattice.sites)(site, "a vacant site")] = true
  end
  return vacant
end

---@class firn.Shading
---@field sites? number[]
---@field bonds? number[]
---@field bar? firn.Axis

---A table's column, once its rows are seen to be the lattice's sites or bonds.
---@param panel table
---@param option "moments"|"correlations"
---@param shape firn.Embedding
---@return "sites"|"bonds" what
---@return number[] values
local function shades_of(panel, option, shape)
  local data = panel[option]
  local what = (option == "moments" or data.distance) and "sites" or "bonds"
  local keys = option == "moments" and { "site" } or what == "sites" and { "j" } or { "i", "j" }
  if #data ~= panel.lattice[what] then
    errors.raise("option '%s' must have a row for each of the lattice's %d %s, got %d", option, panel.lattice[what],
      what, #data)
  end
  for k, key in ipairs(keys) do
    local sites = curves.numbers(data, key)
    for i = 1, #sites do
      local row = what == "sites" and i or shape.bonds[i][4]
      if sites[row] ~= (what == "sites" and i or shape.bonds[i][k]) then
        errors.raise("option '%s' must list this lattice's %s in order, but row %d does not", option, what, row)
      end
    end
  end
  return what, curves.numbers(data, option == "moments" and "m" or "ss")
end

---@param panel table
---@param shape firn.Embedding
---@return firn.Shading
local function shading_of(panel, shape)
  local shading, labels, largest = {}, {}, 0
  for _, option in ipairs { "moments", "correlations" } do
    if panel[option] then
      local what, values = shades_of(panel, option, shape)
      if shading[what] then errors.raise "correlations from a site colour the sites, and so does 'moments'" end
      shading[what] = values
      labels[#labels + 1] = option == "moments" and "moment m" or what == "bonds" and "correlation ss"
        or ("correlation ss with site %s"):format(curves.numbers(panel[option], "i")[1])
      for _, value in ipairs(values) do
        if check.is_finite(value) then largest = math.max(largest, math.abs(value)) end
      end
    end
  end
  if #labels == 0 then
    if panel.zrange or panel.zlabel then
      errors.raise("option '%s' needs option 'moments' or 'correlations'", panel.zrange and "zrange" or "zlabel")
    end
    return shading
  end
  largest = (largest == 0 or largest > 0.5 and largest < 1) and 1 or largest
  shading.bar = Axis.new(panel.zlabel or table.concat(labels, ", "), false, panel.zrange)
  shading.bar:include(-largest)
  shading.bar:include(largest)
  shading.bar:fix_range(0)
  return shading
end

---Draws the bonds. Those that are cut, by a vacancy or a value of 0, are faint.
---@param script firn.Script
---@param shape firn.Embedding
---@param vacant table<integer, boolean>
---@param given? number[] the dilution's bonds
---@param shading firn.Shading
---@param width number of the lines
local function plot_bonds(script, shape, vacant, given, shading, width)
  local CUT, kinds, pen = "", {}, 0
  for _, bond in ipairs(shape.bonds) do
    local value = given and given[bond[4]]
    local kind = (vacant[bond[1]] or vacant[bond[2]] or value == 0) and CUT or shading.bar and "shaded"
      or value and (value > 0 and "J > 0" or "J < 0") or bond[3]
    kinds[kind] = kinds[kind] or {}
    table.insert(kinds[kind], bond)
  end
  for _, kind in ipairs(check.sorted_keys(kinds)) do
    local data = script:data(function(row)
      for _, bond in ipairs(kinds[kind]) do
        local a, b = bond[1], bond[2]
        row(shape.x[a], shape.y[a], shape.x[b] - shape.x[a], shape.y[b] - shape.y[a],
          table.unpack { shading.bonds and shading.bonds[bond[4]] })
      end
    end)
    local color, title, weight = "rgb '#D0D0D0'", "notitle", 1
    if kind == CUT then
      if shading.bonds then color, weight = colors.GREY .. " dashtype (1,3)", 0.4 end -- unlike a correlation of 0
    elseif shading.bonds then
      data, color, weight = data .. " using 1:2:3:4:5", "palette", 1.4
    elseif shading.sites then
      color, weight = colors.GREY, 0.6
    else
      pen = pen + 1
      color, title = colors.distinct(pen), "title " .. script:label(kind)
    end
    script:plot("%s with vectors nohead linecolor %s linewidth %s %s", data, color, width * weight, title)
  end
end

---@param shape firn.Embedding
---@param site integer
---@return number
local function marker_size(shape, site)
  local depth = shape.depth[site]
  return shape.largest_site * 0.65 ^ math.max(0, depth - 1) * shape.crowding ^ depth
end

---@param script firn.Script
---@param shape firn.Embedding
---@param only? table<integer, boolean> all sites by default
---@param character string the marker in a terminal
---@param markers { [1]: integer, [2]: string }[] gnuplot's markers with their colours, drawn one over the other
---@return string name of the data: x, y, the marker's size and the site's number
local function plot_sites(script, shape, only, character, markers)
  local data = script:data(function(row)
    for site in ipairs(shape.depth) do
      if not only or only[site] then row(shape.x[site], shape.y[site], marker_size(shape, site), site) end
    end
  end)
  for _, marker in ipairs(markers) do
    script:plot("%s using %s notitle", data, script.as_text and ("1:2 with points pointtype '%s'"):format(character)
      or ("1:2:3 with points pointtype %d pointsize variable linecolor rgb '%s'"):format(table.unpack(marker)))
  end
  return data
end

---Draws the spins in their colours. A terminal has only their signs.
---@param script firn.Script
---@param shape firn.Embedding
---@param vacant table<integer, boolean>
---@param values number[]
local function shade_sites(script, shape, vacant, values)
  for _, sign in ipairs(script.as_text and { "+", "-" } or { "any" }) do
    local data = script:data(function(row)
      for site, value in ipairs(values) do
        if not vacant[site] and (sign == "any" or value ~= 0 and (value > 0) == (sign == "+")) then
          row(shape.x[site], shape.y[site], SHADED_SITE * marker_size(shape, site), value)
        end
      end
    end)
    script:plot("%s using %s notitle", data, script.as_text and ("1:2 with points pointtype '%s'"):format(sign)
      or ("1:2:3:4 with points pointtype %d pointsize variable linecolor palette"):format(FILLED))
  end
end

---Draws a lattice.
---@param script firn.Script
---@param panel table its options
---@param outer firn.Box
local function draw(script, panel, outer)
  local lattice = panel.lattice
  if math.max(lattice.bonds, lattice.sites) > MOST_BONDS then
    errors.raise("a lattice of %s sites and %s bonds is too large to draw; the limit is %d of each",
      lattice.sites, lattice.bonds, MOST_BONDS)
  elseif panel.numbers and lattice.sites > MOST_NUMBERED then
    errors.raise("option 'numbers' has room for %d sites, got %s", MOST_NUMBERED, lattice.sites)
  end
  local shape, vacant = embed(lattice), vacancies(panel)
  local shading, given = shading_of(panel, shape), panel.dilution and panel.dilution.bonds
  if given and #given ~= lattice.bonds then
    errors.raise("option 'bonds' of the dilution must have a value for each of the lattice's %d bonds, got %d",
      lattice.bonds, #given)
  end
  local axes = { cb = shading.bar, size = BAR_TYPE, outer = outer, ticks = {} }
  axes.ticks.cb = axes.cb and axes.cb:ticks((outer.top - outer.bottom) / BAR_TYPE / 2, false, script.as_text)
  local box = margins.shrink(outer, {
    left = 2, right = 2 + margins.bar_room(axes), top = margins.title_room(panel.title, TYPE), bottom = 2 * TYPE,
  })
  axes.box, shape.largest_site = box, shading.sites and LARGEST_SHADED or LARGEST_SITE
  script:frame(box)
  local reach, width, height = 0.5, box.right - box.left, box.top - box.bottom
  for site, x in ipairs(shape.x) do reach = math.max(reach, math.abs(x), math.abs(shape.y[site] - 0.5)) end
  local scale = 1.08 * reach / math.min(width, height) -- the same on both axes, which are hidden
  script:add("unset border\nunset tics\nset xrange [%s:%s]\nset yrange [%s:%s]",
    -scale * width, scale * width, 0.5 - scale * height, 0.5 + scale * height)
  margins.title(script, panel.title, box, TYPE)
  if panel.legend ~= false then
    script:add('set key %s vertical maxrows 1 Left reverse samplen 1 font ",9"', script.as_text and "below"
      or "at " .. script:at((box.left + box.right) / 2, box.bottom) .. " center top")
  end
  if panel.numbers then script:add "set style textbox opaque noborder margins 0.1,0.1" end
  if shading.bar then
    script:add(colors.SIGNED_PALETTE)
    margins.emit_bar(script, axes)
  end
  plot_bonds(script, shape, vacant, given, shading, 1.3 * 0.7 ^ math.max(0, lattice.level - 2))
  local sites = plot_sites(script, shape, nil, "O", { { FILLED, "black" } })
  if shading.sites then shade_sites(script, shape, vacant, shading.sites) end
  if next(vacant) then
    plot_sites(script, shape, vacant, "x", { { FILLED, "white" }, { OPEN, "black" } })
    script:plot("keyentry with points pointtype %s linecolor rgb 'black' title 'vacant'",
      script.as_text and "'x'" or OPEN)
  end
  if panel.numbers then
    script:plot('%s using 1:2:4 with labels left offset 0.8,0.3 boxed font ",7" noenhanced notitle', sites)
  end
end

return draw
