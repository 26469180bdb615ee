/* Gathers the parts of `firn.core`. It stands above them all, so that none depends on it. */
#include "core.h"

#include "firn.h"

int luaopen_firn_core(lua_State *L) {
    lua_newtable(L);
    lua_pushstring(L, firn_version());
    lua_setfield(L, -2, "version");
    open_errors(L);
    open_interrupt(L);
    open_terminal(L);
    open_tables(L);
    open_fitting(L);
    open_physics(L);
    open_studies(L);
    return 1;
}
