#include "lists.h"

#include <lauxlib.h>
#include <stdint.h>

#include "errors.h"

void *fitting_push_array(lua_State *L, size_t count, size_t size) {
    if (size > 0 && count > SIZE_MAX / size)
        raise_error(L, "not enough memory");
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    return lua_newuserdatauv(L, count * size, 0);
}

void fitting_read_list(lua_State *L, int index, double *numbers, size_t count) {
    luaL_checktype(L, index, LUA_TTABLE);
    for (size_t i = 0; i < count; i++) {
        if (lua_rawgeti(L, index, (lua_Integer)i + 1) != LUA_TNUMBER)
            raise_error(L, "item %I of a fit's list is no number", (lua_Integer)i + 1);
        numbers[i] = lua_tonumber(L, -1);
        lua_pop(L, 1);
    }
}

double *fitting_copy_list(lua_State *L, int index, size_t count) {
    if (lua_isnoneornil(L, index))
        return NULL;
    index = lua_absindex(L, index);
    double *numbers = fitting_push_array(L, count, sizeof *numbers);
    fitting_read_list(L, index, numbers, count);
    return numbers;
}

void fitting_push_list(lua_State *L, const double *numbers, size_t count) {
    lua_createtable(L, (int)count, 0);
    for (size_t i = 0; i < count; i++) {
        lua_pushnumber(L, numbers[i]);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
}
