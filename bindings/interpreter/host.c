#include "host.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "errors.h"
#include "firn.h"
#include "interrupt.h"

static const char *message_of(lua_State *L, int index) {
    if (lua_isstring(L, index))
        return lua_tostring(L, index);
    if (luaL_callmeta(L, index, "__tostring") && lua_type(L, -1) == LUA_TSTRING)
        return lua_tostring(L, -1);
    return lua_pushfstring(L, "(error object is a %s value)", luaL_typename(L, index));
}

int host_traceback(lua_State *L) {
    const char *message = message_of(L, 1);
    int level = push_caller_position(L);
    size_t length = 0;
    const char *position = lua_tolstring(L, -1, &length);
    if (level == 0 || interrupt_pending())
        lua_pushstring(L, message);
    else /* firn's own frames matter only where the error is not the user's */
        luaL_traceback(L, L, message, strncmp(message, position, length) == 0 ? level : 1);
    return 1;
}

static int set_threads(lua_State *L) {
    firn_set_threads((int)luaL_checkinteger(L, 1));
    return 0;
}

static int threads(lua_State *L) {
    lua_pushinteger(L, firn_threads());
    return 1;
}

/* Returns nil for a file that does not exist. */
static int real_path(lua_State *L) {
    char resolved[PATH_MAX];
    lua_pushstring(L, realpath(luaL_checkstring(L, 1), resolved));
    return 1;
}

/* Returns whether Ctrl-C was pending. */
static int take_interrupt(lua_State *L) {
    lua_pushboolean(L, interrupt_pending());
    interrupt_set(false);
    return 1;
}

int open_host(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"traceback", host_traceback}, {"set_threads", set_threads},       {"threads", threads},
        {"real_path", real_path},      {"take_interrupt", take_interrupt}, {NULL, NULL}};
    luaL_newlib(L, functions);
    open_line_editor(L);
    lua_pushliteral(L, LUA_RELEASE);
    lua_setfield(L, -2, "lua_release");
    lua_pushliteral(L, LUA_PATH_DEFAULT);
    lua_setfield(L, -2, "default_path");
    lua_pushliteral(L, LUA_CPATH_DEFAULT);
    lua_setfield(L, -2, "default_cpath");
    return 1;
}
