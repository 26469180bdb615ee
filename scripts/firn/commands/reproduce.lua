-- firn reproduce DIR
local counted = require "firn.counted"

local SUMMARY = "Run a study's recipe again and compare the results."

---@param verdict firn.Verdict
---@return string
local function standard_of(verdict)
  local compare = require "firn.studies.compare"
  if #verdict.changes == 0 then return "bit for bit" end
  return ("within a tolerance of %g relative + %g, as it was made with %s"):format(compare.RELATIVE,
    compare.ABSOLUTE, table.concat(verdict.changes, ", "))
end

---@param words string[]
---@return integer status
local function main(words)
  local parser = require("firn.commands.arguments").parser("reproduce",
    SUMMARY .. " The recipe in DIR is a program, and runs with your rights.")
  parser:argument("folder", "The study's folder, as 'firn run' wrote it. It is not changed."):argname "DIR"
  local folder = parser:parse(words).folder
  local verdict = require "firn.studies.reproduce"(folder)
  require("firn.plotting.undrawn").count = 0 -- pictures are not compared, so it takes no gnuplot
  if verdict.difference then
    require("firn.errors").warn("'%s' does not reproduce %s:\n%s", folder, standard_of(verdict),
      verdict.difference)
    return 1
  end
  local pictures = verdict.pictures > 0 and (", %s not"):format(counted(verdict.pictures, "picture")) or ""
  print(("'%s' reproduces %s: %s compared%s."):format(folder, standard_of(verdict),
    counted(verdict.compared, "file"), pictures))
  return 0
end

return { summary = SUMMARY, main = main }
