#ifndef FIRN_LINE_EDITOR_H
#define FIRN_LINE_EDITOR_H

#include <lauxlib.h>
#include <lua.h>

/* Adds load_line_editor, edit_line and remember_line to the table on top of the stack. */
void open_line_editor(lua_State *L);

#endif
