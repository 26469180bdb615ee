/* Errors that point at the user's line, however deep in firn they arise. */
#ifndef FIRN_ERRORS_H
#define FIRN_ERRORS_H

#include <lua.h>
#include <stdbool.h>

/* Like luaL_error, with lua_pushfstring's formats, but placed at the user's line. */
_Noreturn void raise_error(lua_State *L, const char *format, ...);

/* For a failure that Lua words: pushes nil and the reason, and returns their number. */
int push_failure(lua_State *L, const char *reason);

/* Pushes "file:line: " for the nearest Lua function outside firn, and returns its level on the
 * call stack. Where there is none, it pushes "" and returns 0. */
int push_caller_position(lua_State *L);

/* Whether a frame from lua_getstack runs firn's own Lua code. Fills in its source and line. */
bool is_library_frame(lua_State *L, lua_Debug *frame);

#endif
