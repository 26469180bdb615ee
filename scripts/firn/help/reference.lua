-- The pages of the reference, cut into sections.
local errors = require "firn.errors"
local lfs = require "lfs"

local reference = {}

---@class firn.Section
---@field heading string
---@field depth integer the number of # before the heading
---@field lines string[] from the heading to the end of the last subsection
---@field own_text string the same, without the subsections

local LIBRARY = select(2, ...):match "^(.*)help/reference%.lua$" -- `require` passes the file's path

---@return string folder inside the installed library, or in the checkout
local function find_folder()
  for _, folder in ipairs { LIBRARY .. "reference", LIBRARY .. "../../docs/reference" } do
    if lfs.attributes(folder .. "/README.md") then return folder end
  end
  errors.raise("cannot find the reference in '%sreference'", LIBRARY)
end

---@param path string
---@param sections firn.Section[]
local function read_page(path, sections)
  local open, in_code = {}, false
  for line in io.lines(path) do
    if line:find "^```" then in_code = not in_code end
    local marks, heading = line:match "^(#+) (.*)"
    if marks and not in_code then
      while open[1] and open[#open].depth >= #marks do table.remove(open) end
      table.insert(open, { heading = heading, depth = #marks, lines = {}, own_text = "" })
      table.insert(sections, open[#open])
    end
    for _, section in ipairs(open) do table.insert(section.lines, line) end
    if open[1] then open[#open].own_text = open[#open].own_text .. line .. "\n" end
  end
end

---@return firn.Section index the page that lists the others
function reference.index()
  local sections = {}
  read_page(find_folder() .. "/README.md", sections)
  return sections[1]
end

---@return firn.Section[]
local function all_sections()
  local folder, pages, sections = find_folder(), {}, {}
  for name in lfs.dir(folder) do
    if name:find "%.md$" and name ~= "README.md" and name ~= "command.md" then table.insert(pages, name) end
  end
  table.sort(pages)
  for _, name in ipairs(pages) do read_page(folder .. "/" .. name, sections) end
  read_page(folder .. "/README.md", sections)
  return sections
end

---The sections whose headings hold a name, or else the first that mentions it.
---@param name string such as "firn.sweep" or ":where"
---@return firn.Section[]
function reference.about(name)
  local pattern = name:gsub("%p", "%%%0") .. "%f[^%w_]"
  local found, mention, covered = {}, nil, math.huge
  for _, section in ipairs(all_sections()) do
    if section.depth <= covered then covered = math.huge end
    if covered == math.huge and section.heading:find(pattern) then
      table.insert(found, section)
      covered = section.depth
    end
    mention = mention or section.own_text:find(pattern) and section or nil
  end
  return found[1] and found or { mention }
end

return reference
