#include "errors.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "core.h"

static const char *const LIBRARY_PREFIX_KEY = "firn.library_prefix";

bool is_library_frame(lua_State *L, lua_Debug *frame) {
    size_t length = 0;
    lua_getfield(L, LUA_REGISTRYINDEX, LIBRARY_PREFIX_KEY);
    const char *prefix = lua_tolstring(L, -1, &length);
    lua_pop(L, 1); /* the registry keeps the string alive */
    lua_getinfo(L, "Sl", frame);
    return prefix && strncmp(frame->source, prefix, length) == 0;
}

int push_caller_position(lua_State *L) {
    lua_Debug frame;
    for (int level = 1; lua_getstack(L, level, &frame); level++) {
        if (!is_library_frame(L, &frame) && frame.currentline > 0) {
            lua_pushfstring(L, "%s:%d: ", frame.short_src, frame.currentline);
            return level;
        }
    }
    lua_pushliteral(L, "");
    return 0;
}

_Noreturn void raise_error(lua_State *L, const char *format, ...) {
    push_caller_position(L);
    va_list arguments;
    va_start(arguments, format);
    lua_pushvfstring(L, format, arguments);
    va_end(arguments);
    lua_concat(L, 2);
    lua_error(L);
    abort(); /* lua_error never returns, but its prototype does not say so */
}

int push_failure(lua_State *L, const char *reason) {
    lua_pushnil(L);
    lua_pushstring(L, reason);
    return 2;
}

static int caller_position(lua_State *L) {
    push_caller_position(L);
    return 1;
}

static int set_library_prefix(lua_State *L) {
    luaL_checkstring(L, 1);
    lua_settop(L, 1);
    lua_setfield(L, LUA_REGISTRYINDEX, LIBRARY_PREFIX_KEY);
    return 0;
}

static int call_wrapped(lua_State *L) {
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_insert(L, 1);
    lua_call(L, lua_gettop(L) - 1, LUA_MULTRET);
    return lua_gettop(L);
}

/* A tail call to a Lua function erases the caller's frame; one to a C function keeps it. */
static int entry(lua_State *L) {
    luaL_checktype(L, 1, LUA_TFUNCTION);
    lua_settop(L, 1);
    lua_pushcclosure(L, call_wrapped, 1);
    return 1;
}

const luaL_Reg ERROR_FUNCTIONS[] = {{"caller_position", caller_position},
                                    {"set_library_prefix", set_library_prefix},
                                    {"entry", entry},
                                    {NULL, NULL}};
