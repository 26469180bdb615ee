/* Finds firn's Lua library from the program's own place, so that an installed tree can be moved.
 * It bypasses package.path, which users may set and which cannot hold a ';' or a '?'. */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <unistd.h>

#include "host.h"

/* Pushes the folder that holds `firn/init.lua`: under the build folder, or under the prefix. */
static void push_library_folder(lua_State *L) {
    char folder[PATH_MAX];
    /* The name given to exec serves where /proc is not mounted. */
    const char *called = (const char *)getauxval(AT_EXECFN); // NOLINT(performance-no-int-to-ptr)
    if (!realpath("/proc/self/exe", folder) && !realpath(called, folder))
        luaL_error(L, "cannot find the program's own path: %s", strerror(errno));
    for (int steps_up = 0; steps_up < 2; steps_up++) {
        char *slash = strrchr(folder, '/');
        if (slash)
            *slash = '\0';
        const char *library = lua_pushfstring(L, "%s/share/lua/5.4", folder);
        int missing = access(lua_pushfstring(L, "%s/firn/init.lua", library), R_OK);
        lua_pop(L, missing ? 2 : 1);
        if (!missing)
            return;
    }
    luaL_error(L, "cannot find firn's Lua library in %s/share/lua/5.4/firn", folder);
}

static int search_library(lua_State *L) {
    const char *name = luaL_checkstring(L, 1);
    if (strcmp(name, "firn") == 0)
        name = "firn.init";
    if (strncmp(name, "firn.", strlen("firn.")) != 0)
        return 0;
    const char *folder = lua_tostring(L, lua_upvalueindex(1));
    const char *path = lua_pushfstring(L, "%s/%s.lua", folder, luaL_gsub(L, name, ".", "/"));
    if (access(path, F_OK) != 0) {
        lua_pushfstring(L, "no file '%s'", path);
        return 1;
    }
    if (luaL_loadfile(L, path) != LUA_OK)
        return lua_error(L);
    lua_pushvalue(L, lua_upvalueindex(2));
    lua_setupvalue(L, -2, 1);
    lua_pushstring(L, path);
    return 2;
}

/* The library runs on its own copy of the standard globals, so that a script's `error = 0.1` or
 * `table = ...` does it no harm. Other names fall through to the real globals. */
static void push_library_globals(lua_State *L) {
    lua_newtable(L);
    lua_newtable(L);
    lua_pushglobaltable(L);
    for (lua_pushnil(L); lua_next(L, -2); lua_rawset(L, -6)) {
        lua_pushvalue(L, -2);
        lua_insert(L, -2);
    }
    lua_setfield(L, -2, "__index");
    lua_setmetatable(L, -2);
}

void library_attach(lua_State *L) {
    lua_getglobal(L, "package");
    lua_getfield(L, -1, "searchers");
    /* It goes second, after package.preload, so that no stray firn.lua stands in for firn. */
    for (lua_Integer i = luaL_len(L, -1); i >= 2; i--) {
        lua_rawgeti(L, -1, i);
        lua_rawseti(L, -2, i + 1);
    }
    push_library_folder(L);
    push_library_globals(L);
    lua_pushcclosure(L, search_library, 2);
    lua_rawseti(L, -2, 2);
    lua_pop(L, 2);
}
