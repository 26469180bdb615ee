---@meta
-- For editors: the module's names, which init.lua loads too lazily for them to see. Nothing runs this
-- folder. The types of most options and objects stand beside their code.

---@class firn
---@field version string
---@field lattice firn.Lattices
---@field dilution firn.Dilutions
---@field observables firn.Observables
---@field models firn.Models
---@field formats firn.Formats
---@field calorimetry firn.Calorimetry
---Makes an observable from the built-in ones.
---@field observable fun(options: firn.ObservableOptions): firn.Observable
---Computes one point, as a row.
---@field evaluate fun(options: firn.SweepOptions): table<string, number>
---Computes the observables over the product of the axes.
---@field sweep fun(options: firn.SweepOptions): firn.Table
---Finds every field above 0 at which the ground state jumps.
---@field steps fun(options: firn.StepsOptions): firn.Table
---Pauling's estimate of the residual entropy per spin.
---@field pauling fun(x: number): number
---Evenly spaced values, both ends included.
---@field linspace fun(first: number, last: number, count: integer): number[]
---Values in a constant ratio, both ends included.
---@field logspace fun(first: number, last: number, count: integer): number[]
---Makes a table from lists of numbers or of text.
---@field table fun(columns: table<string, firn.Cell[]|firn.Column>): firn.Table
---Finds the maxima of one column along another.
---@field peaks fun(options: firn.PeaksOptions): firn.Table
---Reads what `data:write` wrote, a workbook, a spreadsheet's export, or an instrument's file.
---@field read fun(path: string, options?: firn.ReadOptions): firn.Table
---Makes a model from a formula, or from a function.
---@field model fun(options: firn.ModelOptions|string): firn.Model
---Fits a model to two columns of a table, by least squares.
---@field fit fun(options: firn.FitOptions): firn.Fit
---Fits each group of rows, with some parameters shared or none.
---@field fit_groups fun(options: firn.FitGroupsOptions): firn.Fits
---Draws to a PNG, SVG or PDF file, or as text.
---@field plot fun(options: firn.PlotOptions): true?, string?
---Makes a recipe, for its file to return to `firn run`.
---@field recipe fun(options: firn.RecipeOptions): firn.Recipe
---Prints the reference's section on a function, an object or a name.
---@field help fun(subject?: any)

---@class firn.Lattices
---@field tetrahedral fun(options: firn.TetrahedralOptions): firn.Lattice
---@field diamond fun(options: firn.DiamondOptions): firn.Lattice
---@field wheatstone fun(options: firn.WheatstoneOptions): firn.Lattice
---@field cell fun(options: firn.CellOptions): firn.Lattice

---@class firn.Dilutions
---No vacancies.
---@field none fun(): firn.Dilution
---The replica scheme: fast, and an approximation.
---@field replica fun(options?: firn.ReplicaOptions): firn.Dilution
---The true average over vacancy patterns: exact or sampled.
---@field quenched fun(options?: firn.QuenchedOptions): firn.Dilution
---One given pattern, summed exactly.
---@field fixed fun(options: firn.FixedOptions): firn.Dilution

---@class firn.Observables
---@field F firn.Observable free energy
---@field E firn.Observable energy, with the field's term
---@field S firn.Observable entropy
---@field Cv firn.Observable heat capacity, Var(E) / T²
---@field M firn.Observable magnetisation
---@field chi firn.Observable susceptibility, Var(M) / T
---@field DeltaF firn.Observable Var(M)

---@class firn.Models
---@field schottky firn.Model two levels
---@field degenerate firn.Model two levels, with a ratio of degeneracies
---@field spread firn.Model two levels, with a Gaussian spread of gaps
---@field zeeman firn.Model two levels, split further by the field B
---@field nuclear firn.Model A / T²
---@field linear firn.Model gamma T
---@field cubic firn.Model beta T³
---@field quintic firn.Model beta5 T⁵
---@field power firn.Model a Tⁿ
---@field gapped firn.Model C_g exp(-gap / T)
---@field debye firn.Model
---@field einstein firn.Model
---Several levels with given degeneracies.
---@field levels fun(options: firn.LevelsOptions): firn.Model
---A lattice's own heat capacity, with its coupling and dilution as parameters.
---@field lattice fun(options: firn.LatticeModelOptions): firn.Model

---@class firn.Formats
---Adds an output format, or replaces one.
---@field register fun(options: { extension: string, write: firn.Writer })

---@alias firn.Subtrahend firn.Fit|firn.Fits|firn.Table

---@class firn.Calorimetry
---Finds T, C, the error, the field and the units in a calorimeter's file.
---@field read fun(path: string, options?: firn.CalorimetryReadOptions): firn.Table
---Finds the transitions, the gaps and the background of each curve.
---@field analyse fun(data: firn.Table, options?: firn.AnalysisOptions): firn.AnalysedCurve[]
---Converts C to J/(mol K).
---@field molar fun(data: firn.Table, options?: firn.MolarOptions): firn.Table
---Takes a fit, or data on another grid, from C.
---@field subtract fun(data: firn.Table, part: firn.Subtrahend, options?: firn.SubtractOptions): firn.Table
---Adds the column S, the integral of C/T.
---@field entropy fun(data: firn.Table, options?: firn.EntropyOptions): firn.Table

---@class firn.PeaksOptions
---@field data firn.Table
---@field y string
---@field vs string
---@field by? string|string[]|false each group is searched apart
---@field prominence? number how far the curve must fall on both sides

---@class firn.Recipe
---@field description? string
---@field params table<string, firn.Parameter> the defaults

---The interpreter sets this global; plain Lua needs `require "firn"`.
---@type firn
firn = require "firn" -- luacheck: globals firn
