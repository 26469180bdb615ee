-- Prints the tables of docs/performance.md. scripts/benchmark runs it.
package.path = "tests/?.lua;" .. package.path
local measure = require "benchmark.measure"
local shell = require "support.shell"

local dir <close> = shell.scratch()

local function file(name) return shell.quote(dir.path .. "/" .. name) end
local function row(...) io.write("| ", table.concat({ ... }, " | "), " |\n"):flush() end

local function heading(...)
  print()
  row(...)
  print(("|---"):rep(select("#", ...)) .. "|")
end

local function duration(seconds)
  return seconds < 1 and ("%.3g ms"):format(1000 * seconds) or ("%.3g s"):format(seconds)
end

local function cost(job)
  return duration(measure.seconds(job)), ("%.0f MB"):format(measure.megabytes(job))
end

local function against_baseline()
  heading("Job", "Kernel", "firn", "NumPy", "Ratio")
  for _, job in ipairs { "surface", "quenched", "critical", "powder" } do
    local baseline = measure.baseline(job)
    for _, kernel in ipairs(job == "powder" and { "generic" } or { "avx512", "avx2", "generic" }) do -- it uses none
      if measure.has_kernel(kernel) then
        local seconds = measure.seconds(job .. ".lua", kernel)
        row(job, kernel, duration(seconds), baseline and ("%.1f s"):format(baseline) or "not at hand",
          baseline and ("%.0f×"):format(baseline / seconds) or "")
      end
    end
  end
end

local function against_release()
  heading("Job", "firn", "Memory", "Release 0.1", "Ratio")
  for _, job in ipairs { "average", "quenched" } do
    local seconds, before = measure.seconds(job .. ".lua"), measure.seconds_of_release(job .. ".lua")
    row(job, duration(seconds), ("%.0f MB"):format(measure.megabytes(job .. ".lua")),
      before and duration(before) or "not at hand", before and ("%.1f×"):format(before / seconds) or "")
  end
end

local function threads()
  heading("Long job", "One thread", "Two threads", "Ratio")
  for _, job in ipairs { "surface.lua tetrahedral 10", "quenched.lua tetrahedral 4", "pure.lua tetrahedral 10",
    "critical.lua diamond 4" } do
    local one, two = measure.seconds("--threads 1 " .. job), measure.seconds("--threads 2 " .. job)
    row((job:gsub("%.lua %a+ ", " × ")), duration(one), duration(two), ("%.2f×"):format(one / two))
  end
end

local function growth()
  for _, name in ipairs { "1.csv", "10.csv", "1.json", "10.json" } do
    measure.output(("%s tests/benchmark/jobs/noise.lua %s %s"):format(shell.firn, file(name), name:match "%d+"))
  end
  heading("Job", "Time", "Memory", "Time at 10 × the size", "Memory")
  for _, job in ipairs {
    { "surface", "surface.lua tetrahedral SIZE" },
    { "surface, Wheatstone bridge", "surface.lua wheatstone SIZE" },
    { "quenched", "quenched.lua tetrahedral SIZE" },
    { "quenched, Wheatstone bridge", "quenched.lua wheatstone SIZE" },
    { "critical", "critical.lua diamond SIZE" },
    { "pure", "pure.lua tetrahedral SIZE" },
    { "pure, Wheatstone bridge", "pure.lua wheatstone SIZE" },
    { "pure, and writing it as CSV", "pure.lua tetrahedral SIZE " .. file "pure.csv" },
    { "`firn.read`, CSV", "read.lua " .. file "SIZE.csv" },
    { "`firn.read`, JSON", "read.lua " .. file "SIZE.json" },
    { "`firn.calorimetry.read`, CSV", "read.lua " .. file "SIZE.csv" .. " calorimetry" },
  } do
    local time, memory = cost((job[2]:gsub("SIZE", 1)))
    row(job[1], time, memory, cost((job[2]:gsub("SIZE", 10))))
  end
end

local function extremes()
  heading("Job", "Time", "Memory")
  row('`firn -e ""`', cost "-e ''")
  row("a replica curve (level 6, 40 T) and its fit", cost "curve.lua")
  row("the analysis of a curve of 100 points", cost "analysis.lua")
  row("a pyrochlore curve, 100 T", cost "pyrochlore.lua 1")
  row("a pyrochlore surface, 100 T × 50 x", cost "pyrochlore.lua 50")
  row("replica at level 8, 2 T × 50 x", cost "largest.lua replica 8")
  row("quenched at level 12, 2 T", cost "largest.lua quenched 12")
  row("the moments of one sample at level 10", cost "moments.lua")
  row("the sampled q at level 6, 20 T", cost "overlaps.lua q")
  row("the sampled G2 at level 6, 20 T", cost "overlaps.lua G2")
end

local function share_of_peak()
  local peak, operations = measure.output(shell.quote(shell.build .. "/tests/benchmark_arithmetic")):match "(%S+) (%S+)"
  local rate = operations / measure.seconds "surface.lua"
  print(("\nThe surface takes %.1f billion operations, at %.0f GFLOP/s: %.0f %% of the measured peak of %.0f GFLOP/s.")
    :format(operations / 1e9, rate / 1e9, 100 * rate / peak, peak / 1e9))
end

io.write(shell.read "/proc/cpuinfo":match "model name%s*: ([^\n]*)" or "", "; ",
  measure.output(shell.firn .. " --version"))
local tables = { baseline = against_baseline, release = against_release, threads = threads, growth = growth,
  extremes = extremes, peak = share_of_peak }
for _, name in ipairs(arg[1] and arg or { "baseline", "release", "threads", "growth", "extremes", "peak" }) do
  assert(tables[name], ("there is no table '%s'"):format(name))()
end
