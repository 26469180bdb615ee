-- Runs each page's Lua blocks and firn commands, in order, as one script, beside a copy of examples/.
-- The commands that install and test are run by tests/spec/install.
local lfs = require "lfs"
local shell = require "support.shell"

local pages = {}
for page in shell.run("find README.md docs -name '*.md' | sort").stdout:gmatch "[^\n]+" do
  table.insert(pages, page)
end

-- A command stands in an sh block, or after "$ " in any other.
local function statement_for(line, language)
  if language == "lua" then return line end
  local command = language == "sh" and line:match "^%s*(.*)" or language and line:match "^%$ (.*)" or ""
  if not command:find "^firn " and not command:find "^scripts/run " then return "" end
  return ("assert(os.execute(%q));"):format(command)
end

-- The rest of the page becomes empty lines, so that an error names the page's own line.
local function script_of(page)
  local lines, language = {}, nil
  for line in shell.read(page):gsub("\\\n([^\n]*)", "%1\n"):gmatch "([^\n]*)\n" do
    local fence = line:match "^%s*```(.*)"
    table.insert(lines, fence and "" or statement_for(line, language))
    if fence then language = not language and fence or nil end
  end
  -- A block that ends in `return`, as a recipe does, may have others after it.
  return (table.concat(lines, "\n"):gsub("\nreturn ", "\nlocal _ = "))
end

-- Lays out what a reader has: the examples, the command, and each block that is to be saved "as `NAME`:".
local function furnish(folder, page)
  shell.run(("cp -r examples %s && cd %s && mkdir scripts && ln -s %s scripts/run")
    :format(shell.quote(folder), shell.quote(folder), shell.firn))
  for name, text in shell.read(page):gmatch "as `([%w_.]+)`:%s+```%a*\n(.-)```" do
    shell.write(folder .. "/" .. name, text)
  end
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
        furnish(dir.path, page)
        local result = shell.run(("cd %s && PATH=%s:$PATH firn page.lua")
          :format(shell.quote(dir.path), shell.quote(shell.build)))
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
