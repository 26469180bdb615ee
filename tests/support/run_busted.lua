-- busted, run by firn: Debian's `busted` command may start another Lua, and a sanitized module
-- needs a sanitized interpreter.
package.path = package.path:gsub("^[^;]*/tests/support/%?%.lua;[^;]*;", "") -- not a place for modules
require "busted.runner" { standalone = false }
