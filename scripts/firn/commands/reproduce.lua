-- firn reproduce DIR
local arguments = require "firn.commands.arguments"
local counted = require "firn.counted"
local errors = require "firn.errors"
local reproduction = require "firn.studies.reproduce"
local undrawn = require "firn.plotting.undrawn"

---@param words string[]
---@param summary string
---@return integer status
return function(words, summary)
  local parser = arguments.parser("reproduce",
    summary .. " The recipe in DIR is a program, and runs with your rights.")
  parser:argument("folder", "The study's folder, as 'firn run' wrote it. It is not changed."):argname "DIR"
  local folder = parser:parse(words).folder
  local comparison = reproduction.reproduce(folder)
  undrawn.count = 0 -- pictures are not compared, so it takes no gnuplot
  local standard = #comparison.changes == 0 and "bit for bit"
    or ("within a tolerance of %g relative + %g, as it was made with %s"):format(reproduction.RELATIVE,
      reproduction.ABSOLUTE, table.concat(comparison.changes, ", "))
  if comparison.difference then
    errors.warn("'%s' does not reproduce %s:\n%s", folder, standard, comparison.difference)
    return 1
  end
  local pictures = comparison.pictures > 0 and (", %s not"):format(counted(comparison.pictures, "picture")) or ""
  print(("'%s' reproduces %s: %s compared%s."):format(folder, standard,
    counted(comparison.compared, "file"), pictures))
  return 0
end
