-- Graphs of what depends on what, and their circles. A graph is { [from] = { [to] = reason } }, where the reason is
-- true for two files, and names a pair of files for two folders.
local shell = require "support.shell"
local sorted_keys = require "support.public".sorted_keys

local dependencies = {}

local function link(graph, from, to, reason)
  graph[from] = graph[from] or {}
  if from ~= to then graph[from][to] = graph[from][to] or reason end
end

-- The text of each file under a folder whose name fits a shell pattern, by its path from there.
function dependencies.sources(folder, pattern)
  local found = shell.run(("find %s -name %s -printf '%%P\\n'"):format(shell.quote(folder), shell.quote(pattern)))
  local sources = {}
  for path in found.stdout:gmatch "[^\n]+" do sources[path] = shell.read(folder .. "/" .. path) end
  assert(next(sources), "no sources in " .. folder)
  return sources
end

-- Any string that names a module counts, wherever it stands, since it may reach `require` through a variable.
-- One that is only the start of a name, such as "firn.commands.", counts for all that it could become.
function dependencies.of_lua(sources)
  local graph = {}
  for path, text in pairs(sources) do
    local code = ("\n" .. text):gsub("\n *%-%-[^\n]*", "")
    if path == "init.lua" then code = code:gsub("local HOMES = %b{}", "") end
    if code:find "require[ (]*[\"']firn[\"']" then link(graph, path, "init.lua", true) end
    for name, after in code:gmatch "[\"'[]firn%.([%w_.]*)([\"'%]%%] *%.?%.?)" do
      local stem = name:gsub("%.", "/")
      if after:find "^%%" or after:find "%.%.$" or not name:find "[^.]$" then
        for other in pairs(sources) do
          if other:sub(1, #stem) == stem then link(graph, path, other, true) end
        end
      else
        link(graph, path, stem .. ".lua", true) -- a module in C has no such file, but still has its folder
      end
    end
  end
  return graph
end

-- By includes. A source file and its header count as one.
function dependencies.of_c(sources)
  local graph = {}
  for path, text in pairs(sources) do
    for included in text:gmatch '#include "(.-)"' do
      local beside = (path:match "^.*/" or "") .. included
      link(graph, path:sub(1, -3), (sources[beside] and beside or included):sub(1, -3), true)
    end
  end
  return graph
end

-- The same graph with each file replaced by its folder, or with `outermost` by the first folder of its path.
function dependencies.of_folders(files, outermost)
  local function folder_of(path) return path:match(outermost and "^.-/" or "^.*/") or "./" end
  local graph = {}
  for _, from in ipairs(sorted_keys(files)) do
    for _, to in ipairs(sorted_keys(files[from])) do
      link(graph, folder_of(from), folder_of(to), ("%s uses %s"):format(from, to))
    end
  end
  return graph
end

local function describe_circle(graph, nodes)
  local reasons = {}
  for i = 2, #nodes do
    local reason = graph[nodes[i - 1]][nodes[i]]
    if reason ~= true then table.insert(reasons, reason) end
  end
  return table.concat(nodes, " -> ") .. (reasons[1] and (" (%s)"):format(table.concat(reasons, "; ")) or "")
end

-- A line for each circle that a depth-first search closes; none if, and only if, the graph is acyclic.
function dependencies.circles(graph)
  local circles, path, depth_of, is_done = {}, {}, {}, {}
  local function visit(node)
    if is_done[node] then return end
    table.insert(path, node)
    if depth_of[node] then
      table.insert(circles, describe_circle(graph, { table.unpack(path, depth_of[node]) }))
    else
      depth_of[node] = #path
      for _, to in ipairs(sorted_keys(graph[node] or {})) do visit(to) end
      is_done[node] = true
    end
    table.remove(path)
  end
  for _, node in ipairs(sorted_keys(graph)) do visit(node) end
  return table.concat(circles, "\n")
end

return dependencies
