-- The pages of the reference, cut into sections.
local errors = require "firn.errors"
local lfs = require "lfs"

local reference = {}

---@class firn.Section
---@field heading string
---@field depth integer the number of # before the heading
---@field lines string[] from the heading to the end of the last subsection
---@field own_text? string the same, without the subsections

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

---@param name string
---@return string pattern
local function whole_name(name)
  return name:gsub("%p", "%%%0") .. "%f[^%w_]"
end

---@param sections firn.Section[]
---@param name string
---@return firn.Section[] headed those whose headings hold the name, less any that lie within another
local function headed_by(sections, name)
  local found, covered = {}, math.huge
  for _, section in ipairs(sections) do
    if section.depth <= covered then covered = math.huge end
    if covered == math.huge and section.heading:find(whole_name(name)) then
      table.insert(found, section)
      covered = section.depth
    end
  end
  return found
end

---Whether a method heads a section. Its class need not be loaded.
---@param method string such as "where"
---@return boolean
function reference.has_method(method)
  return method:find "^[%w_]+$" ~= nil and headed_by(all_sections(), ":" .. method)[1] ~= nil
end

---A namespace's section, without its subsections and without the other members' rows in its table.
---@param section firn.Section
---@param member string
---@return firn.Section? narrowed nil if the member has no row
local function narrowed(section, member)
  local lines, found = {}, false
  for line in section.own_text:gmatch "([^\n]*)\n" do
    local row_of = line:match "^| `([%w_]+)` |"
    found = found or row_of == member
    if not row_of or row_of == member then table.insert(lines, line) end
  end
  return found and { heading = section.heading, depth = section.depth, lines = lines } or nil
end

---The sections headed by a name, or its part of its namespace's, or else the first that mentions it.
---@param name string such as "firn.sweep", "firn.models.cubic" or ":where"
---@return firn.Section[]
function reference.about(name)
  local sections = all_sections()
  local found = headed_by(sections, name)
  if found[1] then return found end
  local namespace, member = name:match "^(firn%.[^.]*)%.(.*)"
  local parent = namespace and headed_by(sections, namespace)[1]
  if parent then return { narrowed(parent, member) or parent } end
  for _, section in ipairs(sections) do
    if section.own_text:find(whole_name(name)) then return { section } end
  end
  return {}
end

return reference
