---@meta
-- For editors: the options of firn.plot.

---@alias firn.Range number[] { low, high }
---@alias firn.Style "lines"|"dashed"|"dotted"|"points"|"linespoints"|"map"|"surface"

---@class firn.LayerOptions
---@field data? firn.Table|firn.Table[]
---@field y? string|string[]
---@field vs? string the column on the x axis
---@field y2? string|string[] on a second y axis
---@field by? string|string[]|false one curve for each value
---@field style? firn.Style "map" and "surface" go with `z`
---@field sigma? string|boolean the column of standard errors
---@field label? string|string[]|false the name in the legend
---@field color? string "#RRGGBB", or a name such as "blue"
---@field fit? firn.Fit|firn.Fit[]|firn.Fits
---@field components? boolean also draw the terms of a sum of models

---@class firn.FrameOptions: firn.LayerOptions
---@field layers? firn.LayerOptions[] more curves
---@field notes? (number|string)[][] each { x, y, text }
---@field title? string
---@field xlabel? string
---@field ylabel? string
---@field y2label? string
---@field xrange? firn.Range
---@field yrange? firn.Range
---@field y2range? firn.Range
---@field xlog? boolean
---@field ylog? boolean
---@field y2log? boolean
---@field legend? boolean|string "outside", or a place such as "top left"

---@class firn.InsetOptions: firn.FrameOptions
---@field at? number[] { left, bottom, width, height }, as shares of the frame

---@class firn.PanelOptions: firn.FrameOptions
---@field residuals? boolean|firn.Table add a frame below, with data minus fit or with a table's `residual`
---@field inset? firn.InsetOptions|firn.InsetOptions[]
---@field z? string the column to show as a map or a surface
---@field zlabel? string
---@field zrange? firn.Range
---@field zlog? boolean
---@field view? number[] a surface's { elevation, turn } in degrees
---@field lattice? firn.Lattice draws the lattice itself
---@field dilution? firn.Dilution the vacancies to draw
---@field moments? firn.Table from `firn.moments`: colours the sites
---@field correlations? firn.Table from `firn.correlations`: colours the bonds, or with `from` the sites
---@field numbers? boolean number the lattice's sites

---@class firn.PlotOptions: firn.PanelOptions
---@field file? string ends in .png, .svg or .pdf; without it the plot is text on standard output
---@field size? number[] { width, height } in cm
---@field keep? boolean also write the gnuplot script, with the data
---@field markup? boolean read _, ^ and {} as gnuplot's enhanced text
---@field panels? firn.PanelOptions[]
---@field columns? integer panels in a row
