-- Runs a command on a real terminal, under a tmux server of its own.
local shell = require "support.shell"

local Terminal = {}
Terminal.__index = Terminal

local PATIENCE_TENTHS = 1200

function Terminal:tmux(arguments)
  return shell.run(("tmux -u -f /dev/null -S %s %s"):format(shell.quote(self.folder .. "/socket"), arguments))
end

-- Presses keys, by tmux's names for them: "Enter", "Up", "C-c".
function Terminal:press(keys)
  self:tmux("send-keys " .. keys)
end

function Terminal:type(text)
  self:tmux("send-keys -l " .. shell.quote(text))
end

function Terminal:enter(text)
  self:type(text)
  self:press "Enter"
end

-- Returns the screen once it matches the pattern. Blanks at the ends of lines and of the screen are cut.
function Terminal:wait_for(pattern)
  local screen
  for _ = 1, PATIENCE_TENTHS do
    screen = self:tmux("capture-pane -p").stdout:gsub("%s+$", "")
    if screen:find(pattern) then return screen end
    os.execute "sleep 0.1"
  end
  error(("'%s' never showed on this screen:\n%s"):format(pattern, screen), 2)
end

function Terminal:__close()
  self:tmux "kill-server"
end

-- Use as `local screen <close> = terminal(command, folder)`. The folder is the command's home and its
-- working directory. When the command ends, the screen shows "status N".
return function(command, folder)
  local terminal = setmetatable({ folder = folder }, Terminal)
  local script = ("trap : INT; cd %s; HOME=$PWD LC_ALL=C.UTF-8 %s; echo status $?; read _")
    :format(shell.quote(folder), command)
  local started = terminal:tmux("new-session -d -x 110 -y 60 sh -c " .. shell.quote(script))
  assert(started.status == 0, started.stderr)
  return terminal
end
