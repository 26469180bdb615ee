-- NIST's certified nonlinear regressions (StRD), from both of their starts, with default settings.
local expect = require "support.expect"
local firn = require "firn"
local shell = require "support.shell"

local exp, sin, cos, pi = math.exp, math.sin, math.cos, math.pi

local function saturation(x, p) return p.b1 * (1 - exp(-p.b2 * x)) end
local function chwirut(x, p) return exp(-p.b1 * x) / (p.b2 + p.b3 * x) end
local function lanczos(x, p) return p.b1 * exp(-p.b2 * x) + p.b3 * exp(-p.b4 * x) + p.b5 * exp(-p.b6 * x) end
local function wave(x, period, a, b) return a * cos(2 * pi * x / period) + b * sin(2 * pi * x / period) end

local function gauss(x, p)
  return p.b1 * exp(-p.b2 * x) + p.b3 * exp(-((x - p.b4) / p.b5) ^ 2) + p.b6 * exp(-((x - p.b7) / p.b8) ^ 2)
end

local function cubics(x, p)
  return (p.b1 + p.b2 * x + p.b3 * x ^ 2 + p.b4 * x ^ 3) / (1 + p.b5 * x + p.b6 * x ^ 2 + p.b7 * x ^ 3)
end

local PROBLEMS = {
  { "Bennett5", function(x, p) return p.b1 * (p.b2 + x) ^ (-1 / p.b3) end },
  { "BoxBOD", saturation },
  { "Chwirut1", chwirut },
  { "Chwirut2", chwirut },
  { "DanWood", function(x, p) return p.b1 * x ^ p.b2 end },
  { "ENSO", function(x, p)
    return p.b1 + wave(x, 12, p.b2, p.b3) + wave(x, p.b4, p.b5, p.b6) + wave(x, p.b7, p.b8, p.b9)
  end },
  { "Eckerle4", function(x, p) return p.b1 / p.b2 * exp(-0.5 * ((x - p.b3) / p.b2) ^ 2) end },
  { "Gauss1", gauss },
  { "Gauss2", gauss },
  { "Gauss3", gauss },
  { "Hahn1", cubics },
  { "Kirby2", function(x, p) return (p.b1 + p.b2 * x + p.b3 * x ^ 2) / (1 + p.b4 * x + p.b5 * x ^ 2) end },
  { "Lanczos1", lanczos, error_tolerance = 1e-2 }, -- its residuals are rounding
  { "Lanczos2", lanczos },
  { "Lanczos3", lanczos },
  { "MGH09", function(x, p) return p.b1 * (x ^ 2 + x * p.b2) / (x ^ 2 + x * p.b3 + p.b4) end },
  { "MGH10", function(x, p) return p.b1 * exp(p.b2 / (x + p.b3)) end },
  { "MGH17", function(x, p) return p.b1 + p.b2 * exp(-x * p.b4) + p.b3 * exp(-x * p.b5) end },
  { "Misra1a", saturation },
  { "Misra1b", function(x, p) return p.b1 * (1 - (1 + p.b2 * x / 2) ^ -2) end },
  { "Misra1c", function(x, p) return p.b1 * (1 - (1 + 2 * p.b2 * x) ^ -0.5) end },
  { "Misra1d", function(x, p) return p.b1 * p.b2 * x / (1 + p.b2 * x) end },
  { "Nelson", function(x, p, row) return p.b1 - p.b2 * x * exp(-p.b3 * row.x2) end, response = math.log },
  { "Rat42", function(x, p) return p.b1 / (1 + exp(p.b2 - p.b3 * x)) end },
  { "Rat43", function(x, p) return p.b1 / (1 + exp(p.b2 - p.b3 * x)) ^ (1 / p.b4) end },
  { "Roszman1", function(x, p) return p.b1 - p.b2 * x - math.atan(p.b3 / (x - p.b4)) / pi end },
  { "Thurber", cubics },
}

local function read_problem(path, response)
  local text = shell.read(path)
  local problem = { names = {}, starts = { {}, {} }, params = {}, errors = {} }
  for name, first, second, value, spread in text:gmatch "\n%s*(b%d) =%s+(%S+)%s+(%S+)%s+(%S+)%s+(%S+)" do
    table.insert(problem.names, name)
    problem.starts[1][name], problem.starts[2][name] = tonumber(first), tonumber(second)
    problem.params[name], problem.errors[name] = tonumber(value), tonumber(spread)
  end
  local columns = { y = {}, x = {}, x2 = {} }
  for y, x, x2 in text:match ".*\nData:[^\n]*\n(.*)":gmatch "(%S+) +(%S+) *(%S*)" do
    table.insert(columns.y, (response or tonumber)(tonumber(y)))
    table.insert(columns.x, tonumber(x))
    table.insert(columns.x2, tonumber(x2) or 0)
  end
  problem.data = firn.table(columns)
  return problem
end

describe("NIST's certified problems", function()
  local folder = shell.shared "nist"
  if not folder then return pending "NIST's files are not beside the project" end

  for _, entry in ipairs(PROBLEMS) do
    for start = 1, 2 do
      it(("%s, from start %d"):format(entry[1], start), function()
        local problem = read_problem(("%s/%s.dat"):format(folder, entry[1]), entry.response)
        local model = firn.model { params = problem.names, value = entry[2] }
        local fit = firn.fit { data = problem.data, y = "y", vs = "x", model = model,
          start = problem.starts[start] }
        assert(fit.converged, fit.message)
        for _, name in ipairs(problem.names) do
          expect.close(fit.params[name], problem.params[name], 5e-7, 0, name)
          expect.close(fit.errors[name], problem.errors[name], entry.error_tolerance or 5e-4, 0,
            name .. "'s error")
        end
      end)
    end
  end
end)
