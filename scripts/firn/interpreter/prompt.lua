-- The interactive prompt, a read-eval-print loop: with editing, completion and history on a terminal, and
-- plain elsewhere.
local core = require "firn.core"
local editor = require "firn.interpreter.editor"
local host = require "firn.interpreter.host"

local HISTORY_LINES = 1000

---The names that a value offers: a table's keys, or the methods of one of firn's objects.
---@param value any
---@return table<any, any>
local function members_of(value)
  local metatable = debug.getmetatable(value)
  local methods = metatable and (rawget(metatable, "methods") or rawget(metatable, "__index"))
  if type(methods) == "table" then return methods end
  return type(value) == "table" and value or {}
end

---@param word string such as "firn.lat"
---@return string[] completions such as { "firn.lattice" }
local function complete(word)
  local path, start = word:match "^(.-)([%w_]*)$"
  local owner = _G
  for name in path:gmatch "[^.:]+" do owner = owner[name] end
  local completions = {}
  for name in pairs(members_of(owner)) do
    if type(name) == "string" and name:sub(1, #start) == start then
      table.insert(completions, path .. name)
    end
  end
  table.sort(completions)
  return completions
end

---Hands the last lines of the history file to the editor, and cuts a file that has grown long.
---@param path string
local function recall_history(path)
  local lines = {}
  pcall(function() for line in io.lines(path) do lines[#lines + 1] = line end end)
  local first = math.max(1, #lines - HISTORY_LINES + 1)
  for i = first, #lines do editor.remember(lines[i]) end
  local file <close> = first > HISTORY_LINES and io.open(path, "w") or nil
  if file then file:write(table.concat(lines, "\n", first), "\n") end
end

---@return fun(prompt: string): string?
local function edited_input()
  local home = os.getenv "HOME"
  local history = home and home .. "/.firn_history"
  if history then recall_history(history) end
  local previous
  return function(prompt)
    io.stdout:flush()
    local line = editor.edit(prompt, complete)
    if line and line:find "%S" and line ~= previous then
      previous = line
      editor.remember(line)
      -- Line by line, so that neither a kill nor a second prompt loses any.
      local file <close> = history and io.open(history, "a")
      if file then file:write(line, "\n") end
    end
    return line
  end
end

---@param prompt string
---@return string?
local function plain_input(prompt)
  io.stdout:write(prompt)
  io.stdout:flush()
  return (io.stdin:read "l")
end

---@param name string the global that may hold another prompt
---@param default string
---@return string
local function prompt_text(name, default)
  local text = rawget(_G, name)
  return text == nil and default or tostring(text)
end

---Reads as many lines as make an expression or a statement.
---@param read_line fun(prompt: string): string?
---@return function|false|nil chunk false after a syntax error, nil at the end of the input
---@return string? problem
local function read_chunk(read_line)
  local text = read_line(prompt_text("_PROMPT", "> "))
  if not text then return nil end
  text = text:gsub("^=", "return ")
  while true do
    local chunk, problem = load("return " .. text, "=stdin")
    if not chunk then chunk, problem = load(text, "=stdin") end
    local line = not chunk and problem:find "<eof>$" and read_line(prompt_text("_PROMPT2", ">> "))
    if not line then return chunk or false, problem end
    text = text .. "\n" .. line
  end
end

---@param read_line fun(prompt: string): string?
---@return boolean more whether the input goes on
local function read_eval_print(read_line)
  local chunk, problem = read_chunk(read_line)
  if chunk == nil then return false end
  if not chunk then error(problem, 0) end
  local values = table.pack(core.entry(chunk)()) -- called from C, it is the "main chunk" of a traceback
  if values.n > 0 then print(table.unpack(values, 1, values.n)) end
  return true
end

---@param read_line fun(prompt: string): string?
local function loop(read_line)
  repeat
    local ok, result = xpcall(read_eval_print, host.traceback, read_line)
    if host.take_interrupt() then
      io.stderr:write "\ninterrupted\n"
    elseif not ok then
      io.stderr:write(result, "\n")
    end
  until result == false
end

---Runs the prompt until its input ends.
return function()
  local on_terminal = core.is_terminal(io.stdin) and core.is_terminal(io.stdout)
  local read_line = on_terminal and editor.load() and edited_input() or plain_input
  -- Ctrl-C may also strike between two statements.
  repeat
    local ended, problem = pcall(loop, read_line)
    if not host.take_interrupt() and not ended then error(problem, 0) end
  until ended
  io.stdout:write "\n"
end
