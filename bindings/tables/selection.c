/* Rows picked out of columns. */
#include <limits.h>

#include "column.h"
#include "tables.h"

/* The row, counted from 0, that item `i` of the list at index 2 names. */
static size_t listed_row(lua_State *L, size_t i, const Column *column) {
    lua_rawgeti(L, 2, (lua_Integer)i + 1);
    lua_Integer position = lua_tointeger(L, -1);
    lua_pop(L, 1);
    luaL_argcheck(L, position >= 1 && (size_t)position <= column->count, 2, "no such row");
    return (size_t)position - 1;
}

/* column_take(column, positions): a new column of the listed cells. */
static int column_take(lua_State *L) {
    const Column *source = column_check(L, 1);
    luaL_checktype(L, 2, LUA_TTABLE);
    size_t count = lua_rawlen(L, 2);
    luaL_argcheck(L, count <= INT_MAX, 2, "too many rows");
    if (source->kind == COLUMN_TEXT) {
        lua_createtable(L, (int)count, 0);
        for (size_t i = 0; i < count; i++) {
            column_push_cell(L, 1, source, listed_row(L, i, source));
            lua_rawseti(L, -2, (lua_Integer)i + 1);
        }
        column_push_kind(L, count, COLUMN_TEXT);
        return 1;
    }
    Column *taken = column_push_kind(L, count, source->kind);
    for (size_t i = 0; i < count; i++)
        taken->numbers[i] = source->numbers[listed_row(L, i, source)];
    return 1;
}

/* table_row(names, columns, position): a new table from each name to its cell. */
static int table_row(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    luaL_checktype(L, 2, LUA_TTABLE);
    lua_Integer position = luaL_checkinteger(L, 3);
    int width = (int)lua_rawlen(L, 1);
    lua_createtable(L, 0, width);
    for (int i = 1; i <= width; i++) {
        lua_rawgeti(L, 1, i);
        lua_rawgeti(L, 2, i);
        const Column *column = column_check(L, -1);
        luaL_argcheck(L, position >= 1 && (size_t)position <= column->count, 3, "no such row");
        column_push_cell(L, -1, column, (size_t)position - 1);
        lua_remove(L, -2);
        lua_rawset(L, -3);
    }
    return 1;
}

void open_selection(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"column_take", column_take}, {"table_row", table_row}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
