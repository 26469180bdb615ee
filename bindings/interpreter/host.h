/* The module `firn.interpreter.host`: what the interpreter's Lua half needs from its C half. */
#ifndef FIRN_HOST_H
#define FIRN_HOST_H

#include <lauxlib.h>
#include <lua.h>

int open_host(lua_State *L);

/* A message handler: turns any error into text, with a traceback of the user's code. */
int host_traceback(lua_State *L);

/* Makes `require` find firn's Lua library, which lies at a fixed place beside the program. */
void library_attach(lua_State *L);

/* Handles signals for this state until signals_release. Call it before any Lua code runs. */
void signals_attach(lua_State *L);
void signals_release(void);

#endif
