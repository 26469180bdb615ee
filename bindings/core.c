#include "core.h"

#include "firn.h"

static int kernel(lua_State *L) {
    lua_pushstring(L, firn_kernel());
    return 1;
}

int luaopen_firn_core(lua_State *L) {
    lua_newtable(L);
    lua_pushstring(L, firn_version());
    lua_setfield(L, -2, "version");
    lua_pushcfunction(L, kernel);
    lua_setfield(L, -2, "kernel");
    open_errors(L);
    open_interrupt(L);
    open_terminal(L);
    open_tables(L);
    open_fitting(L);
    open_physics(L);
    open_studies(L);
    return 1;
}
