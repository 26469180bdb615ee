/* The module `firn.core`: what the Lua library needs from C. It is no public interface. */
#ifndef FIRN_CORE_H
#define FIRN_CORE_H

#include <lauxlib.h>
#include <lua.h>

int luaopen_firn_core(lua_State *L);

/* Each adds its functions to the table on top of the stack. */
void open_errors(lua_State *L);
void open_interrupt(lua_State *L);
void open_terminal(lua_State *L);
void open_tables(lua_State *L);
void open_fitting(lua_State *L);
void open_physics(lua_State *L);
void open_studies(lua_State *L);

#endif
