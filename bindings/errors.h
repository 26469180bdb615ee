/* Errors that point at the user's line, however deep in firn they arise. */
#ifndef FIRN_ERRORS_H
#define FIRN_ERRORS_H

#include <lua.h>

/* Like luaL_error, with lua_pushfstring's formats, but placed at the nearest caller outside firn.
 */
_Noreturn void raise_error(lua_State *L, const char *format, ...);

#endif
