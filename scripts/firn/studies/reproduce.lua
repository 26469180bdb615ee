-- Runs a finished study's copies again in a scratch folder, and compares. The study is only read.
local compare = require "firn.studies.compare"
local core = require "firn.core"
local errors = require "firn.errors"
local lfs = require "lfs"
local manifest = require "firn.studies.manifest"
local paths = require "firn.studies.paths"
local run = require "firn.studies.run"
local sources = require "firn.studies.sources"

---@class firn.Verdict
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
  for _, key in ipairs { "version", "kernel", "system" } do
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
      if manifest.sum(scratch .. "/" .. record.path) ~= record.sha256 then
        return record.path .. " has changed since the run: its SHA-256 sum is not the manifest's"
      end
    end
  end
end

---@param stored firn.Manifest
---@param scratch string
---@return firn.Manifest
local function run_again(stored, scratch)
  local program = sources.load(stored.recipe, stored.seeds.random)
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
  local found = sum ~= fresh.sha256 and compare.files(path, again .. "/" .. record.path, exact)
  if found then return record.path .. ", " .. found end
  if sum ~= record.sha256 then
    return record.path .. " has changed since the run: its SHA-256 sum is not the manifest's"
  end
end

---@param verdict firn.Verdict gets the counts
---@param stored firn.Manifest
---@param fresh firn.Manifest
---@param folder string
---@param again string
---@return string? difference
local function compare_outputs(verdict, stored, fresh, folder, again)
  local unmatched = {}
  for _, record in ipairs(fresh.outputs) do unmatched[record.path] = record end
  for _, record in ipairs(stored.outputs) do
    local found = output_difference(record, unmatched[record.path], folder, again, #verdict.changes == 0)
    if found then return found end
    local tally = paths.is_picture(record.path) and "pictures" or "compared"
    verdict[tally], unmatched[record.path] = verdict[tally] + 1, nil
  end
  for _, record in ipairs(fresh.outputs) do
    if unmatched[record.path] and not paths.is_picture(record.path) then
      return record.path .. " was written by the new run, but is not in the study"
    end
  end
end

---Reproduces the study in a folder.
---@param folder string
---@return firn.Verdict
local function reproduce(folder)
  if lfs.attributes(folder, "mode") ~= "directory" then errors.raise("there is no folder '%s'", folder) end
  local stored = manifest.read(folder)
    or errors.raise("'%s' holds no study: it has no %s", folder, manifest.NAME)
  if not stored.finished then
    errors.raise("the study in '%s' is not finished; give its 'firn run' command again to finish it", folder)
  end
  folder = paths.absolute(folder)
  for _, record in ipairs(stored.outputs) do paths.inside(folder, record.path) end
  local verdict = { compared = 0, pictures = 0, changes = changes_since(stored) }
  local scratch <close> = enter_scratch()
  verdict.difference = fetch_sources(folder, stored, scratch.path)
    or compare_outputs(verdict, stored, run_again(stored, scratch.path), folder, scratch.path .. "/again")
  return verdict
end

return reproduce
