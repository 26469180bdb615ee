-- Runs the Lua blocks of each page, in order, as one script, beside a copy of examples/.
local lfs = require "lfs"
local shell = require "support.shell"

local pages = {}
for page in shell.run("find README.md docs -name '*.md' | sort").stdout:gmatch "[^\n]+" do
  table.insert(pages, page)
end

-- The rest of the page becomes empty lines, so that an error names the page's own line.
local function script_of(page)
  local lines, in_lua = {}, false
  for line in io.lines(page) do
    local fence = line:match "^%s*```(.*)"
    table.insert(lines, in_lua and not fence and line or "")
    if fence then in_lua = fence == "lua" end
  end
  -- A block that ends in `return`, as a recipe does, may have others after it.
  return (table.concat(lines, "\n"):gsub("\nreturn ", "\nlocal _ = "))
end

-- The anchors that a page's headings get on GitHub and its kin.
local function anchors_of(page)
  local anchors = {}
  for heading in ("\n" .. shell.read(page)):gmatch "\n#+ ([^\n]*)" do
    anchors[heading:lower():gsub("[^%w%s_\128-\255-]", ""):gsub(" ", "-")] = true
  end
  return anchors
end

for _, page in ipairs(pages) do
  describe(page, function()
    local script = script_of(page)
    if script:find "%S" then
      it("has snippets that run", function()
        local dir <close> = shell.scratch()
        shell.write(dir.path .. "/page.lua", script)
        local result = shell.run(("cp -r examples %s && cd %s && %s page.lua")
          :format(shell.quote(dir.path), shell.quote(dir.path), shell.firn))
        assert.equal(0, result.status, result.stderr)
      end)
    end

    local links = {}
    for target in shell.read(page):gsub("```.-```", ""):gsub("`.-`", ""):gmatch "%]%(([^%s)]+)%)" do
      if not target:find "^%a+:" then table.insert(links, target) end
    end
    if links[1] then
      it("has links that lead somewhere", function()
        local broken = {}
        for _, target in ipairs(links) do
          local file, anchor = target:match "^([^#]*)#?(.*)"
          local path = file == "" and page or page:gsub("[^/]*$", "") .. file
          if not lfs.attributes(path) or anchor ~= "" and not anchors_of(path)[anchor] then
            table.insert(broken, target)
          end
        end
        assert.same({}, broken)
      end)
    end
  end)
end
