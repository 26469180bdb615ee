/* A sweep's axes as columns. They can be ten million long, which is slow work for Lua. */
#include "physics/axis.h"

#include "sweep/sweep.h"
#include "tables/column.h"

/* False if the table holds anything but `count` numbers in a row. */
static bool copy_list(lua_State *L, int list, size_t count, double *values) {
    size_t seen = 0;
    for (lua_pushnil(L); lua_next(L, list); lua_pop(L, 1), seen++) {
        lua_Integer key = lua_isinteger(L, -2) ? lua_tointeger(L, -2) : 0;
        if (key < 1 || (size_t)key > count || lua_type(L, -1) != LUA_TNUMBER)
            return false;
        values[key - 1] = lua_tonumber(L, -1);
    }
    return seen == count;
}

/* (list or column, low, high) -> a column, or nil unless all are numbers in that range */
static int axis_within(lua_State *L) {
    double low = luaL_checknumber(L, 2), high = luaL_checknumber(L, 3);
    size_t count = 0;
    const double *source = column_numbers(L, 1, &count);
    if (!source) {
        if (!lua_istable(L, 1) || lua_getmetatable(L, 1))
            return 0;
        count = lua_rawlen(L, 1);
    }
    if (count == 0 || count > FIRN_MAX_ROWS)
        return 0;
    double *values = column_push(L, count);
    if (!source && !copy_list(L, 1, count, values))
        return 0;
    for (size_t i = 0; i < count; i++) {
        values[i] = (source ? source[i] : values[i]) + 0.0; /* no negative zero */
        if (!(values[i] >= low && values[i] <= high))
            return 0;
    }
    return 1;
}

/* (column, each, rows) -> a column that has each value `each` times, over and over */
static int axis_repeat(lua_State *L) {
    const Column *axis = column_check(L, 1);
    size_t each = luaL_checkinteger(L, 2), rows = luaL_checkinteger(L, 3);
    luaL_argcheck(L, axis->kind != COLUMN_TEXT && axis->count > 0 && each > 0, 1, "no axis");
    fill_axis_column((FirnAxis){axis->count, axis->numbers}, each, rows,
                     column_push_kind(L, rows, axis->kind)->numbers);
    return 1;
}

const luaL_Reg AXIS_FUNCTIONS[] = {
    {"axis_within", axis_within}, {"axis_repeat", axis_repeat}, {NULL, NULL}};
