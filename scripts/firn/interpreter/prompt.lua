-- The interactive prompt: reads statements, runs them and prints their values.
local core = require "firn.core"
local host = require "firn.interpreter.host"
local open_input = require "firn.interpreter.input"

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

---@param ... any
local function print_values(...)
  if select("#", ...) > 0 then print(...) end
end

---@param read_line fun(prompt: string): string?
---@return boolean more whether the input goes on
local function converse_once(read_line)
  local chunk, problem = read_chunk(read_line)
  if chunk == nil then return false end
  if not chunk then error(problem, 0) end
  print_values(core.entry(chunk)()) -- called from C, it is the "main chunk" of a traceback
  return true
end

---@param read_line fun(prompt: string): string?
local function converse(read_line)
  repeat
    local ok, result = xpcall(converse_once, host.traceback, read_line)
    if host.take_interrupt() then
      io.stderr:write "\ninterrupted\n"
    elseif not ok then
      io.stderr:write(result, "\n")
    end
  until result == false
end

---Runs the prompt until its input ends.
return function()
  local read_line = open_input()
  -- Ctrl-C may also strike between two statements.
  repeat
    local ended, problem = pcall(converse, read_line)
    if not host.take_interrupt() and not ended then error(problem, 0) end
  until ended
  io.stdout:write "\n"
end
