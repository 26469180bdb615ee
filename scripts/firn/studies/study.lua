-- The `study` that a recipe gets: it hands out the paths of inputs and outputs, and remembers them.
local check = require "firn.check"
local errors = require "firn.errors"
local lfs = require "lfs"
local manifest = require "firn.studies.manifest"
local object = require "firn.object"
local paths = require "firn.studies.paths"

---@class firn.Study
---@field input fun(self: firn.Study, name: string): string
---@field output fun(self: firn.Study, name: string): string

---@class firn.StudyState
---@field folder firn.Folder
---@field program firn.Program
---@field locate fun(name: string): string finds an input
---@field inputs firn.FileRecord[]
---@field outputs string[] in the order of their claims
---@field claimed table<string, boolean> the names that this run has claimed

local methods = {}

---A free name for an input's copy: where it lay beside the recipe, if it did.
---@param state firn.StudyState
---@param found string
---@return string
local function place_for(state, found)
  local beside, base = state.program.folder .. "/", paths.normal(found:match "[^/]*$") or "input"
  local place = found:sub(1, #beside) == beside and paths.normal(found:sub(#beside + 1)) or "inputs/" .. base
  local attempt = 1
  while state.claimed[manifest.SOURCE .. "/" .. place] do
    attempt = attempt + 1
    place = ("inputs/%d/%s"):format(attempt, base)
  end
  return manifest.SOURCE .. "/" .. place
end

---Copies a file into the study, and gives the copy's path: the recipe reads what is recorded.
---@param state firn.StudyState
---@param name string
---@return string
function methods.input(state, name)
  if not utf8.len(check.path(name, "the input")) then
    check.refuse("the input", "a file name in UTF-8", name)
  end
  for _, record in ipairs(state.inputs) do
    if record.name == name then return state.folder.path .. "/" .. record.path end
  end
  local found = state.locate(name)
  local mode = lfs.attributes(found, "mode")
  if mode ~= "file" then errors.raise("the input '%s' must be a file, but is a %s", name, mode) end
  local place = place_for(state, found)
  local path = state.folder:claim(place)
  paths.copy(found, path)
  state.claimed[place] = true
  table.insert(state.inputs, { name = name, path = place, sha256 = manifest.sum(path) })
  return path
end

---@param state firn.StudyState
---@param name string
local function add_output(state, name)
  state.folder:discard(name) -- a recipe that appends must not find an earlier run's lines
  state.folder:claim(name)
  state.claimed[name] = true
  table.insert(state.outputs, name)
end

---Gives the path to write an output to.
---@param state firn.StudyState
---@param name string
---@return string
function methods.output(state, name)
  name = manifest.output_path(name, "the output's name")
  local path, mode = paths.inside(state.folder.path, name)
  if mode == "directory" then
    errors.raise("the output's name must be a file's, but '%s' is a folder", path)
  end
  if state.claimed[name] then return path end
  add_output(state, name)
  local script = name .. ".gp" -- what firn.plot keeps beside a picture on request
  local free = state.folder.owned[script] or not paths.mode(path .. ".gp")
  if paths.is_picture(name) and free and not state.claimed[script] then add_output(state, script) end
  return path
end

return object.class {
  name = "study",
  methods = methods,
  metamethods = { __tostring = function(state) return "study in " .. state.folder.path end },
}
