-- Runs a finished study's copies again in a scratch folder, and compares. The study is only read.
local core = require "firn.core"
local errors = require "firn.errors"
local lfs = require "lfs"
local manifest = require "firn.studies.manifest"
local paths = require "firn.studies.paths"
local recipes = require "firn.studies.recipe"
local run = require "firn.studies.run"

-- The first difference between two files

-- How far two numbers may differ when the kernel, the version or the system is another.
local RELATIVE, ABSOLUTE = 1e-7, 1e-11

local TABLES = { csv = true, tsv = true, dat = true, json = true }
local NUMBER = "%-?%d+%.?%d*[eE]?[-+]?%d*"

---@param a any
---@param b any
---@param exact boolean
---@return boolean
local function agree(a, b, exact)
  if a == b or a ~= a and b ~= b then return true end
  if exact or type(a) ~= "number" or type(b) ~= "number" then return false end
  local gap = math.abs(a - b)
  return gap < math.huge and gap <= RELATIVE * math.max(math.abs(a), math.abs(b)) + ABSOLUTE
end

---@param value any
---@return string
local function show(value)
  if value == nil then return "nothing" end
  if type(value) ~= "number" or value - value ~= 0 then return errors.describe(value) end
  return core.number_text(value)
end

---@param where string
---@param stored any
---@param fresh any
---@return string
local function difference(where, stored, fresh)
  return ("%s: the study has %s, the new run gives %s"):format(where, show(stored), show(fresh))
end

---@param path string
---@return any? table nil if the file is no table that firn reads
local function read_table(path)
  if not TABLES[path:lower():match "%.(%w+)$"] then return nil end
  return (errors.try(require "firn.reading.read".read, path))
end

---@param stored any
---@param fresh any
---@param exact boolean
---@return string?
local function table_difference(stored, fresh, exact)
  local names, fresh_names, old, new = stored:columns(), fresh:columns(), {}, {}
  for i = 1, math.max(#names, #fresh_names) do
    if names[i] ~= fresh_names[i] then
      return difference("the name of column " .. i, names[i], fresh_names[i])
    end
    old[i], new[i] = stored:column(names[i]), fresh:column(names[i])
  end
  for row = 1, math.max(#stored, #fresh) do
    for i, name in ipairs(names) do
      local a, b = old[i][row], new[i][row]
      if type(a) ~= type(b) then a, b = tonumber(a) or a, tonumber(b) or b end
      if not agree(a, b, exact) then
        return difference(("row %d, column %s"):format(row, errors.describe(name)), a, b)
      end
    end
  end
end

---Whether two lines have the same words, and numbers that agree within the tolerance.
---@param a string
---@param b string
---@return boolean
local function lines_agree(a, b)
  if a:gsub(NUMBER, "0"):gsub(" +", " ") ~= b:gsub(NUMBER, "0"):gsub(" +", " ") then return false end
  local next_number = b:gmatch(NUMBER)
  for number in a:gmatch(NUMBER) do
    local other = next_number()
    if not agree(tonumber(number) or number, tonumber(other) or other, false) then return false end
  end
  return true
end

---@param stored string
---@param fresh string
---@param exact boolean
---@return string?
local function text_difference(stored, fresh, exact)
  local old <close> = paths.open(stored)
  local new <close> = paths.open(fresh)
  for line = 1, math.maxinteger do
    local a, b = old:read "L", new:read "L"
    if not (a or b) then return nil end
    if not (a and b) then return difference("line " .. line, a, b) end
    if a ~= b and (exact or not lines_agree(a, b)) then
      local column = 1
      while a:byte(column) == b:byte(column) do column = column + 1 end
      local from = math.max(1, column - 20)
      return difference(("line %d, column %d"):format(line, column), a:sub(from):match "[^\n]*",
        b:sub(from):match "[^\n]*")
    end
  end
end

---Compares two files: cell by cell if they are tables, or else line by line.
---@param stored string path
---@param fresh string path
---@param exact boolean whether they must be the same bytes
---@return string? difference where they first differ, and how
local function file_difference(stored, fresh, exact)
  local old = read_table(stored)
  local new = old and read_table(fresh)
  local found = new and table_difference(old, new, exact)
  -- Around its cells a table names the version and the kernel, which may differ.
  if found or new and not exact then return found end
  return text_difference(stored, fresh, exact)
end

-- The new run

local ALTERED = " has changed since the run: its SHA-256 sum is not the manifest's"

---@class firn.Comparison
---@field difference? string the first one; nil if all agrees
---@field compared integer files
---@field pictures integer
---@field changes string[] how this firn differs from the study's; if not at all, the comparison was exact

---A folder that is the working directory until it is closed, and is then removed.
---@return { path: string }
local function enter_scratch()
  local home, parent = lfs.currentdir(), os.getenv "TMPDIR"
  if not parent or lfs.attributes(parent, "mode") ~= "directory" then parent = "/tmp" end
  local path, problem = core.scratch_folder(paths.absolute(parent) .. "/firn-XXXXXX")
  if not path then errors.raise("cannot make a scratch folder: %s", problem) end
  lfs.chdir(path)
  return setmetatable({ path = lfs.currentdir() }, {
    __close = function()
      lfs.chdir(home or "/")
      paths.remove(path)
    end,
  })
end

---@param stored firn.Manifest
---@return string[]
local function changes_since(stored)
  local changes, now = {}, { version = core.version, kernel = core.kernel(), system = core.system() }
  for _, key in ipairs(manifest.PLATFORM) do
    if stored[key] ~= now[key] then
      changes[#changes + 1] = ("%s %s (now %s)"):format(key, stored[key], now[key])
    end
  end
  return changes
end

---Copies the recipe, its modules and its inputs, so that the recipe gets no path into the study.
---@param folder string
---@param stored firn.Manifest
---@param scratch string
---@return string? difference a copy that is missing or altered; nothing may run then
local function fetch_sources(folder, stored, scratch)
  for _, records in ipairs { stored.sources, stored.inputs } do
    for _, record in ipairs(records) do
      local path, mode = paths.inside(folder, record.path)
      if mode ~= "file" then return record.path .. " is missing" end
      paths.copy(path, scratch .. "/" .. record.path)
      if manifest.sum(scratch .. "/" .. record.path) ~= record.sha256 then return record.path .. ALTERED end
    end
  end
end

---@param stored firn.Manifest
---@param scratch string
---@return firn.Manifest
local function run_again(stored, scratch)
  local program = recipes.load(stored.recipe, stored.seeds.random)
  return run(program, stored.params, scratch .. "/again", function(name)
    for _, record in ipairs(stored.inputs) do
      local copy = scratch .. "/" .. record.path
      if name == record.name or paths.absolute(name) == copy then return copy end
    end
    errors.raise("the study has no copy of the input '%s'", name)
  end)
end

---@param record firn.FileRecord
---@param fresh? firn.FileRecord
---@param folder string
---@param again string the new run's folder
---@param exact boolean
---@return string?
local function output_difference(record, fresh, folder, again, exact)
  local path, mode = paths.inside(folder, record.path)
  if mode ~= "file" then return record.path .. " is missing" end
  if paths.is_picture(record.path) then return nil end
  if not fresh then return record.path .. " was not written by the new run" end
  local sum = manifest.sum(path)
  local found = sum ~= fresh.sha256 and file_difference(path, again .. "/" .. record.path, exact)
  if found then return record.path .. ", " .. found end
  if sum ~= record.sha256 then return record.path .. ALTERED end
end

---@param comparison firn.Comparison gets the counts
---@param stored firn.Manifest
---@param fresh firn.Manifest
---@param folder string
---@param again string
---@return string? difference
local function compare_outputs(comparison, stored, fresh, folder, again)
  local unmatched = {}
  for _, record in ipairs(fresh.outputs) do unmatched[record.path] = record end
  for _, record in ipairs(stored.outputs) do
    local found = output_difference(record, unmatched[record.path], folder, again, #comparison.changes == 0)
    if found then return found end
    local tally = paths.is_picture(record.path) and "pictures" or "compared"
    comparison[tally], unmatched[record.path] = comparison[tally] + 1, nil
  end
  for _, record in ipairs(fresh.outputs) do
    if unmatched[record.path] and not paths.is_picture(record.path) then
      return record.path .. " was written by the new run, but is not in the study"
    end
  end
end

---Reproduces the study in a folder.
---@param folder string
---@return firn.Comparison
local function reproduce(folder)
  if lfs.attributes(folder, "mode") ~= "directory" then errors.raise("there is no folder '%s'", folder) end
  local stored = manifest.read(folder)
    or errors.raise("'%s' holds no study: it has no %s", folder, manifest.NAME)
  if not stored.finished then
    errors.raise("the study in '%s' is not finished; give its 'firn run' command again to finish it", folder)
  end
  folder = paths.absolute(folder)
  for _, record in ipairs(stored.outputs) do paths.inside(folder, record.path) end
  local comparison = { compared = 0, pictures = 0, changes = changes_since(stored) }
  local scratch <close> = enter_scratch()
  comparison.difference = fetch_sources(folder, stored, scratch.path)
    or compare_outputs(comparison, stored, run_again(stored, scratch.path), folder, scratch.path .. "/again")
  return comparison
end

return { reproduce = reproduce, RELATIVE = RELATIVE, ABSOLUTE = ABSOLUTE }
