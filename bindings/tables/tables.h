/* The parts of `firn.core` that serve tables. Each adds its functions to the table on the stack. */
#ifndef FIRN_TABLES_H
#define FIRN_TABLES_H

#include <lauxlib.h>
#include <lua.h>

void open_column(lua_State *L);
void open_selection(lua_State *L);
void open_output(lua_State *L);
void open_printing(lua_State *L);
void open_record(lua_State *L);
void open_decoding(lua_State *L);
void open_text(lua_State *L);
void open_archive(lua_State *L);
void open_survey(lua_State *L);
void open_collection(lua_State *L);
void open_json_numbers(lua_State *L);

#endif
