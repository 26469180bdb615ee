-- The command line of firn fit.
local arguments = require "firn.commands.arguments"
local attempt = require "firn.commands.fit.attempt"
local check = require "firn.check"
local constraints = require "firn.fitting.constraints"
local errors = require "firn.errors"
local Model = require "firn.fitting.model".Model
local models = require "firn.models.catalogue".models
local suggest = require "firn.suggest"

---@class firn.FitRequest
---@field file string
---@field reading table options of firn.calorimetry.read
---@field molar? firn.MolarOptions
---@field fitting table options of firn.fit_groups, but those that depend on the data
---@field weighted boolean
---@field json? boolean
---@field plot? string

-- Option of firn.calorimetry.read, the word for its value, and what it is. "_" is typed as "-".
local READING = {
  { "T", "COLUMN", "The temperature, by name or number." },
  { "C", "COLUMN", "The heat capacity." },
  { "C_err", "COLUMN", "Its error, or none." },
  { "B", "COLUMN", "The field, or none." },
  { "series", "COLUMN", "What tells curves apart, or none." },
  { "T_unit", "UNIT", "K or mK." },
  { "B_unit", "UNIT", "T, mT, Oe or kOe." },
  { "unit", "UNIT", "The unit of C, such as 'mJ/(mol K)'." },
  { "delimiter", "CHAR", "What separates cells." },
  { "decimal", "CHAR", "The decimal mark." },
  { "encoding", "NAME", "Such as windows-1252." },
  { "header", "LINE", "The line that names the columns, or none." },
}
local NUMBERED = { COLUMN = true, LINE = true }

---@param text string
---@return number?
local function to_number(text)
  local value = tonumber(text)
  return check.is_finite(value) and not text:find "[xX]" and value + 0.0 or nil
end

---@param text string
---@return number?, string?
local function to_mass(text)
  local value = to_number(text)
  if value and value > 0 then return value end
  return nil, "a mass must be a number above 0, got " .. errors.describe(text)
end

---@param text string
---@return number[]?, string?
local function to_range(text)
  local from, to = text:match "^(.-):(.*)$"
  local low = from == "" and -math.huge or to_number(from or "")
  local high = to == "" and math.huge or to_number(to or "")
  if low and high and low < high then return { low, high } end
  return nil, "a range must be LO:HI with LO below HI, such as 2:8 or :8, got " .. errors.describe(text)
end

---@param text string
---@return string?, string?
local function to_picture(text)
  if require "firn.plotting.gnuplot".TERMINALS[text:lower():match "%.(%w+)$"] then return text end
  return nil, "a plot's name must end in .png, .svg or .pdf, got " .. errors.describe(text)
end

---Reads NAME=VALUE into the table of an option that may be repeated.
---@param parser table
---@param convert fun(text: string): any, string?
---@return fun(parsed: table, option: string, text: string)
local function assignment(parser, convert)
  return function(parsed, option, text)
    local name, given = text:match "^([^=]+)=(.*)$"
    local value, problem = convert(given or "")
    if not value then
      parser:error(name and problem
        or ("--%s needs NAME=VALUE, got %s"):format(option, errors.describe(text)))
    end
    parsed[option] = parsed[option] or {}
    parsed[option][name] = value
  end
end

---@return string[]
local function model_names()
  local names = {}
  for _, name in ipairs(check.sorted_keys(models)) do
    names[#names + 1] = Model.state(models[name]) and name or nil
  end
  names[#names + 1] = "levels:G0,G1,..."
  return names
end

---@param word string
---@return firn.Model
local function term_named(word)
  local listed, degeneracies = word:match "^levels:(.*)", {}
  if not listed then
    if Model.state(models[word]) then return models[word] end
    local hint = word == "levels" and "list their degeneracies, as in levels:2,2,4"
      or word == "lattice" and "a lattice is fitted from a script, with firn.models.lattice"
      or suggest(word, model_names())
    errors.raise("unknown model %s; %s", errors.describe(word), hint)
  end
  for text in (listed .. ","):gmatch "(.-)," do degeneracies[#degeneracies + 1] = to_number(text) or text end
  check.list(check.positive, 2)(degeneracies, "the levels' degeneracies")
  return models.levels { degeneracies = degeneracies }
end

---The options of the fit, checked against the model.
---@param parsed table
---@return table
local function fitting_options(parsed)
  local options = { y = "C", vs = "T", range = parsed.range, start = parsed.start, fixed = parsed.fixed,
    bounds = parsed.bounds, scale_errors = parsed.scale_errors, shared = {} }
  for word in (parsed.model .. "+"):gmatch "%s*(.-)%s*%+" do
    options.model = options.model and options.model + term_named(word) or term_named(word)
  end
  local model = Model.state(options.model)
  constraints.resolve(model, options)
  for name in table.concat(parsed.shared, ","):gmatch "[^, ]+" do
    constraints.position(model, name, "option 'shared'")
    table.insert(options.shared, name)
  end
  for _, part in ipairs(model.parts) do -- a term that reads the field holds for all fields at once
    for _, param in ipairs(part.term.columns and part.term.params or {}) do
      table.insert(options.shared, model.params[part.index[param]])
    end
  end
  return options
end

---The options of the reader, checked before the file is opened.
---@param parsed table
---@return firn.CalorimetryReadOptions
local function reading_options(parsed)
  local options = {}
  for _, entry in ipairs(READING) do
    local name, word = table.unpack(entry)
    local text = parsed[name]
    options[name] = text and NUMBERED[word] and text:find "^%d+$" and tonumber(text) or text
    if text == "none" and NUMBERED[word] then options[name] = false end
  end
  return check.options(options, require "firn.calorimetry.read".options)
end

---@return table
local function new_parser()
  local parser = arguments.parser("fit", "Fits a model to each field or series of a heat-capacity file, "
    .. "weighted by the file's errors where it has them.")
  parser:usage "Usage: firn fit FILE [--model A+B] [--range LO:HI] [--plot FILE] [--json] ...; see --help"
  parser:argument("file", "A PPMS file, an export from Origin or Excel, or a plain table."):argname "FILE"
  parser:group("The fit",
    parser:option("--model", "A model, or a sum such as schottky+cubic, out of: "
      .. table.concat(model_names(), ", "), "schottky"):argname "A+B",
    parser:option("--range", "The temperatures to fit, in K."):argname "LO:HI":convert(to_range),
    parser:option("--start", "A starting value."):argname "NAME=VALUE":action(assignment(parser, to_number)),
    parser:option("--fixed", "A value to hold."):argname "NAME=VALUE":action(assignment(parser, to_number)),
    parser:option("--bounds", "Where a parameter must lie."):argname "NAME=LO:HI"
      :action(assignment(parser, to_range)),
    parser:option("--shared", "Parameters common to all fields."):argname "NAME,...":count "*",
    parser:flag("--unweighted", "Ignore the file's errors."),
    parser:flag("--scale-errors", "Scale a weighted fit's errors by the reduced chi-squared."))
  parser:group("Output",
    parser:flag("--json", "Print the results as JSON."),
    parser:option("--plot", "Draw data, fit, components and residuals (.png, .svg or .pdf).")
      :argname "FILE":convert(to_picture))
  parser:group("Per mole",
    parser:flag("--molar", "Convert C to J/(mol K), with the masses in the file's header."),
    parser:option("--mass", "The sample's mass; implies --molar."):argname "MG":convert(to_mass),
    parser:option("--molar-mass", "Its formula weight; implies --molar."):argname "G/MOL":convert(to_mass))
  local reading = {}
  for i, entry in ipairs(READING) do
    reading[i] = parser:option("--" .. entry[1]:gsub("_", "-"), entry[3]):argname(entry[2])
  end
  return parser:group("Where the file is ambiguous", table.unpack(reading))
end

---@param parsed table
---@return firn.FitRequest
local function request_from(parsed)
  local molar = (parsed.molar or parsed.mass or parsed.molar_mass)
    and { mass = parsed.mass, molar_mass = parsed.molar_mass }
  return { file = parsed.file, reading = reading_options(parsed), fitting = fitting_options(parsed),
    molar = molar, weighted = not parsed.unweighted, json = parsed.json, plot = parsed.plot }
end

---@param args string[]
---@return firn.FitRequest
return function(args)
  local parser = new_parser()
  local request, problem = attempt(request_from, parser:parse(args))
  return request or parser:error(problem)
end
