#include "core.h"
#include "firn.h"
#include "fitting.h"

static int schottky(lua_State *L) {
    lua_pushnumber(L, firn_schottky(lua_tonumber(L, 1), lua_tonumber(L, 2), lua_tonumber(L, 3)));
    return 1;
}

static int schottky_spread(lua_State *L) {
    lua_pushnumber(
        L, firn_schottky_spread(lua_tonumber(L, 1), lua_tonumber(L, 2), lua_tonumber(L, 3)));
    return 1;
}

static int debye(lua_State *L) {
    lua_pushnumber(L, firn_debye(lua_tonumber(L, 1), lua_tonumber(L, 2)));
    return 1;
}

static int einstein(lua_State *L) {
    lua_pushnumber(L, firn_einstein(lua_tonumber(L, 1), lua_tonumber(L, 2)));
    return 1;
}

static int chi2_tail(lua_State *L) {
    lua_pushnumber(L, firn_chi2_tail(lua_tonumber(L, 1), lua_tonumber(L, 2)));
    return 1;
}

static int error_multiple(lua_State *L) {
    lua_pushnumber(L, firn_error_multiple(lua_tonumber(L, 1), lua_tonumber(L, 2)));
    return 1;
}

void open_fitting(lua_State *L) {
    static const luaL_Reg functions[] = {{"fit_solve", fitting_solve},
                                         {"fit_profile", fitting_profile},
                                         {"fit_linear", fitting_linear},
                                         {"decompose", fitting_decompose},
                                         {"interpolate", fitting_interpolate},
                                         {"integrate", fitting_integrate},
                                         {"schottky", schottky},
                                         {"schottky_spread", schottky_spread},
                                         {"debye", debye},
                                         {"einstein", einstein},
                                         {"chi2_tail", chi2_tail},
                                         {"error_multiple", error_multiple},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
