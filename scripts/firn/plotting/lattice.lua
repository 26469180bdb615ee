-- A panel with a drawing of a lattice: bonds coloured by coupling, spins filled and vacancies open.
local check = require "firn.check"
local colors = require "firn.plotting.colors"
local embedding = require "firn.plotting.embedding"
local errors = require "firn.errors"
local margins = require "firn.plotting.margins"

local drawing = {}

local TYPE = 10
local FILLED, OPEN = 7, 6 -- gnuplot's circles
local LARGEST_SITE = 2 -- times a curve's marker
local MOST_BONDS, MOST_NUMBERED = 30000, 200

---@param panel table
---@return table<integer, boolean>
local function vacancies(panel)
  local dilution, vacant = panel.dilution, {}
  if dilution and dilution.method ~= "fixed" and dilution.method ~= "none" then
    errors.raise("option 'dilution' must be one vacancy pattern, from firn.dilution.fixed, got a %s average",
      dilution.method)
  end
  for _, site in ipairs(dilution and dilution.vacant or {}) do
    vacant[check.integer(1, panel.lattice.sites)(site, "a vacant site")] = true
  end
  return vacant
end

---The parts of the `plot` command for the bonds. Those that a vacancy cuts are faint.
---@param script firn.Script
---@param shape firn.Embedding
---@param vacant table<integer, boolean>
---@param width number of the lines
---@return string[]
local function bond_parts(script, shape, vacant, width)
  local CUT, kinds, parts = "", {}, {}
  for _, bond in ipairs(shape.bonds) do
    local kind = (vacant[bond[1]] or vacant[bond[2]]) and CUT or bond[3]
    kinds[kind] = kinds[kind] or {}
    table.insert(kinds[kind], bond)
  end
  local pen = 0
  for _, kind in ipairs(check.sorted_keys(kinds)) do
    local data = script:data(function(row)
      for _, bond in ipairs(kinds[kind]) do
        local a, b = bond[1], bond[2]
        row(shape.x[a], shape.y[a], shape.x[b] - shape.x[a], shape.y[b] - shape.y[a])
      end
    end)
    local color, title = "rgb '#D0D0D0'", "notitle"
    if kind ~= CUT then
      pen = pen + 1
      color, title = colors.distinct(pen), "title " .. script:label(kind)
    end
    parts[#parts + 1] = script.format("%s with vectors nohead linecolor %s linewidth %s %s",
      data, color, width, title)
  end
  return parts
end

---@param script firn.Script
---@param shape firn.Embedding
---@param chosen fun(site: integer): boolean
---@return string name of the data: x, y, the marker's size and the site's number
local function site_data(script, shape, chosen)
  return script:data(function(row)
    for site, depth in ipairs(shape.depth) do
      local size = LARGEST_SITE * 0.65 ^ math.max(0, depth - 1)
      if chosen(site) then row(shape.x[site], shape.y[site], size, site) end
    end
  end)
end

---@param script firn.Script
---@param data string
---@param marker integer
---@param character string the marker in a terminal
---@param color string
---@return string part of the `plot` command
local function sites(script, data, marker, character, color)
  if script.as_text then
    return ("%s using 1:2 with points pointtype '%s' notitle"):format(data, character)
  end
  return ("%s using 1:2:3 with points pointtype %d pointsize variable linecolor rgb '%s' notitle")
    :format(data, marker, color)
end

---@param script firn.Script
---@param shape firn.Embedding
---@param vacant table<integer, boolean>
---@param numbers? boolean
---@param parts string[] gets the parts of the `plot` command for the sites
local function add_sites(script, shape, vacant, numbers, parts)
  local all = site_data(script, shape, function() return true end)
  parts[#parts + 1] = sites(script, all, FILLED, "O", "black")
  if next(vacant) then
    local open = site_data(script, shape, function(site) return vacant[site] end)
    parts[#parts + 1] = sites(script, open, FILLED, "x", "white")
    parts[#parts + 1] = sites(script, open, OPEN, "x", "black")
    parts[#parts + 1] = ("keyentry with points pointtype %s linecolor rgb 'black' title 'vacant'")
      :format(script.as_text and "'x'" or OPEN)
  end
  if numbers then
    script:add "set style textbox opaque noborder margins 0.1,0.1"
    parts[#parts + 1] = all
      .. ' using 1:2:4 with labels left offset 0.8,0.3 boxed font ",7" noenhanced notitle'
  end
end

---Sets equal scales on both axes, and hides them.
---@param script firn.Script
---@param shape firn.Embedding
---@param box firn.Box
local function set_ranges(script, shape, box)
  local reach = 0.5
  for site, x in ipairs(shape.x) do reach = math.max(reach, math.abs(x), math.abs(shape.y[site] - 0.5)) end
  local width, height = box.right - box.left, box.top - box.bottom
  local scale = 1.08 * reach / math.min(width, height)
  script:add("unset border\nunset tics\nset xrange [%s:%s]\nset yrange [%s:%s]",
    -scale * width, scale * width, 0.5 - scale * height, 0.5 + scale * height)
end

---Draws a lattice.
---@param script firn.Script
---@param panel table its options
---@param outer firn.Box
function drawing.draw(script, panel, outer)
  local lattice = panel.lattice
  if math.max(lattice.bonds, lattice.sites) > MOST_BONDS then
    errors.raise("a lattice of %s sites and %s bonds is too large to draw; the limit is %d of each",
      lattice.sites, lattice.bonds, MOST_BONDS)
  elseif panel.numbers and lattice.sites > MOST_NUMBERED then
    errors.raise("option 'numbers' has room for %d sites, got %s", MOST_NUMBERED, lattice.sites)
  end
  local shape, vacant = embedding.of(lattice), vacancies(panel)
  local box = margins.shrink(outer, {
    left = 2, right = 2, top = margins.title_room(panel.title, TYPE), bottom = 2 * TYPE,
  })
  script:frame(box)
  set_ranges(script, shape, box)
  margins.title(script, panel.title, box, TYPE)
  if panel.legend ~= false then
    script:add('set key %s vertical maxrows 1 Left reverse samplen 1 font ",9"', script.as_text and "below"
      or "at " .. script:at((box.left + box.right) / 2, box.bottom) .. " center top")
  end
  local parts = bond_parts(script, shape, vacant, 1.3 * 0.7 ^ math.max(0, lattice.level - 2))
  add_sites(script, shape, vacant, panel.numbers, parts)
  script:add("plot %s", table.concat(parts, ", \\\n  "))
end

return drawing
