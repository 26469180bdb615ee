-- Draws with firn.plot, and reads back what the picture shows.
local firn = require "firn"
local shell = require "support.shell"

local pictures = {}

local ENTITIES = { lt = "<", gt = ">", amp = "&" }

-- Returns the SVG, the set of its strings, and the kept script.
function pictures.draw(options)
  local dir <close> = shell.scratch()
  options.file, options.keep = dir.path .. "/p.svg", true
  assert(firn.plot(options))
  local svg, strings = shell.read(options.file), {}
  for markup in svg:gmatch "<text[^>]*>(.-)</text>" do
    strings[markup:gsub("<[^>]*>", ""):gsub("&(%a+);", ENTITIES)] = true
  end
  return { svg = svg, strings = strings, script = shell.read(options.file .. ".gp") }
end

function pictures.shows(picture, ...)
  for _, words in ipairs { ... } do
    if not picture.strings[words] then error(("the picture does not show '%s'"):format(words), 2) end
  end
end

-- The data in a picture's script: a list of blocks, each a list of rows.
function pictures.blocks(picture)
  local blocks = {}
  for block in picture.script:gmatch "<< END\n(.-)END\n" do
    local rows = {}
    for line in block:gmatch "(.-)\n" do
      rows[#rows + 1] = {}
      for cell in line:gmatch "%S+" do table.insert(rows[#rows], tonumber(cell) or cell) end
    end
    blocks[#blocks + 1] = rows
  end
  return blocks
end

return pictures
