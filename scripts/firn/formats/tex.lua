-- A LaTeX tabular that needs no package.
local core = require "firn.core"
local writing = require "firn.formats.writing"

-- Brackets and a star would be taken for arguments of the \\ that ends the row before.
local ESCAPES = {
  ["\\"] = "\\textbackslash{}", ["~"] = "\\textasciitilde{}", ["^"] = "\\textasciicircum{}",
  ["<"] = "\\textless{}", [">"] = "\\textgreater{}", ["|"] = "\\textbar{}", ["`"] = "\\textasciigrave{}",
  ["#"] = "\\#", ["$"] = "\\$", ["%"] = "\\%", ["&"] = "\\&", ["_"] = "\\_", ["{"] = "\\{", ["}"] = "\\}",
  ["["] = "{[}", ["]"] = "{]}", ["*"] = "{*}",
}

-- LaTeX stops at these characters unless a package defines them.
local SYMBOLS = {
  ["α"] = "\\alpha", ["β"] = "\\beta", ["γ"] = "\\gamma", ["δ"] = "\\delta", ["ε"] = "\\epsilon",
  ["θ"] = "\\theta", ["κ"] = "\\kappa", ["λ"] = "\\lambda", ["\u{3BC}"] = "\\mu", ["ν"] = "\\nu",
  ["π"] = "\\pi", ["ρ"] = "\\rho", ["σ"] = "\\sigma", ["τ"] = "\\tau", ["χ"] = "\\chi", ["ω"] = "\\omega",
  ["Δ"] = "\\Delta", ["Θ"] = "\\Theta", ["Ω"] = "\\Omega", ["\u{2212}"] = "-", ["\u{FFFD}"] = "?",
}

---@param text string
---@return string
local function escape(text)
  local escaped = writing.printable(text):gsub(".", ESCAPES):gsub("%-%-+", function(dashes)
    return ("-"):rep(#dashes, "{}")
  end)
  return (escaped:gsub(utf8.charpattern, function(c) return SYMBOLS[c] and "$" .. SYMBOLS[c] .. "$" end))
end

---@param value number
---@return string
local function number(value)
  if value ~= value then return "--" end
  return "$" .. core.number_text(value):gsub("e(.*)", " \\times 10^{%1}"):gsub("inf", "\\infty") .. "$"
end

---@param data firn.Table
---@param file file*
local function write(data, file)
  local alignment = writing.heading(data, function(_, is_text) return is_text and "l" or "r" end)
  file:write("\\begin{tabular}{", table.concat(alignment), "}\n\\hline\n")
  file:write(table.concat(writing.heading(data, escape), " & "), " \\\\\n\\hline\n")
  writing.rows(data, file, { between = " & ", after = " \\\\\n", text = escape, number = number })
  file:write "\\hline\n\\end{tabular}\n"
end

return { write = write }
