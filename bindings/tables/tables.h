/* The parts of `firn.core` that serve tables. Each adds its functions to the table on the stack. */
#ifndef FIRN_TABLES_H
#define FIRN_TABLES_H

#include <lauxlib.h>
#include <lua.h>

void open_column(lua_State *L);
void open_selection(lua_State *L);
void open_output(lua_State *L);

#endif
