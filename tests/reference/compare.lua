-- Holds the kernel in use to a table in tests/reference. As a program, it takes the table's name, and prints
-- the kernel and how many values agreed.
local expect = require "support.expect"
local firn = require "firn"

local function quenched(x) return firn.dilution.quenched { x = x, samples = 2000 } end
local function replica(x) return firn.dilution.replica { x = x } end

local CHECKS = {
  pure = { file = "pure", dilution = function() end, relative = 1e-9, absolute = 1e-12 },
  replica = { file = "replica", dilution = replica, relative = 1e-8, absolute = 1e-11 },
  enumerated = { file = "enumerated", dilution = quenched, relative = 1e-9, absolute = 1e-12 },
  enumerated_by_replica = { file = "enumerated", level = 1, dilution = replica, relative = 1e-9, absolute = 1e-12 },
  quenched = { file = "quenched", dilution = quenched, relative = 0, absolute = 1e-12 },
}

local check, agreed = CHECKS[arg[1]], 0
for row in firn.read("tests/reference/" .. check.file .. ".csv"):where { level = check.level }:rows() do
  local got = firn.evaluate {
    lattice = firn.lattice.tetrahedral { level = row.level, Jp = row.Jp }, dilution = check.dilution(row.x),
    T = row.T, h = row.h,
  }
  for _, name in ipairs { "F", "E", "S", "Cv", "M", "chi" } do
    local combined_error = math.sqrt((row[name .. "_err"] or 0) ^ 2 + (got[name .. "_err"] or 0) ^ 2)
    if row[name] == row[name] then
      expect.close(got[name], row[name], check.relative, check.absolute + 4 * combined_error,
        ("%s at level %d, Jp = %g, x = %g, T = %g, h = %g"):format(name, row.level, row.Jp, row.x, row.T, row.h))
      agreed = agreed + 1
    end
  end
end
print(firn.sweep { lattice = firn.lattice.diamond { level = 0 }, T = 1 }.meta.kernel, agreed)
