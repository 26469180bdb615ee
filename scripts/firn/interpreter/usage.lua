-- The text of `firn --help`.
local options = require "firn.interpreter.options"

local TEXT = [=[
Usage: firn [OPTIONS] [SCRIPT [ARGS]]
       firn COMMAND [ARGS]

Lua 5.4 with an engine for diluted Ising magnets on hierarchical lattices.
Scripts find the modules 'firn' and 'lfs' as globals.

Commands ('firn COMMAND --help' tells more):
%s

Options:
  -e CHUNK       run the Lua code CHUNK
  -l MODULE      require MODULE into the global of that name; -l NAME=MODULE picks the name
  -i             open the prompt after the script
  -v             print the version, and go on
  -E             ignore LUA_INIT, LUA_PATH and LUA_CPATH
  -W             turn Lua's warnings on
  --threads N    use N threads (default: one for each processor)
  --version      print the version and the vector kernel in use
  -h, --help     print this text
  --             stop reading options
  -              run standard input as the script

FIRN_KERNEL=generic|avx2|avx512 forces a vector kernel.
Exit status: 0 success, 1 a failure, 2 wrong usage, 130 interrupted.
At the prompt, firn.help() lists the library.
]=]

---@return string
return function()
  local lines = {}
  for i, command in ipairs(options.COMMANDS) do
    lines[i] = ("  %-14s %s"):format(command.name, command.summary)
  end
  return TEXT:format(table.concat(lines, "\n"))
end
