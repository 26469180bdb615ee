/* The engine's curves: the one through measured points, and special functions. */
#include "core.h"
#include "errors.h"
#include "firn.h"
#include "lists.h"

static FirnKnots read_knots(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    luaL_checktype(L, 2, LUA_TTABLE);
    FirnKnots knots = {.count = lua_rawlen(L, 1)};
    knots.x = fitting_copy_list(L, 1, knots.count);
    knots.y = fitting_copy_list(L, 2, knots.count);
    return knots;
}

static int push_values(lua_State *L, FirnFitStatus status, const double *values, size_t count) {
    if (status != FIRN_FIT_OK)
        raise_error(L, status == FIRN_FIT_NO_MEMORY ? "not enough memory"
                                                    : "a curve needs two or more rising points");
    fitting_push_list(L, values, count);
    return 1;
}

/* (x, y, at) -> the curve at each of `at` */
static int interpolate(lua_State *L) {
    luaL_checktype(L, 3, LUA_TTABLE);
    FirnKnots knots = read_knots(L);
    size_t count = lua_rawlen(L, 3);
    const double *at = fitting_copy_list(L, 3, count);
    double *values = fitting_push_array(L, count, sizeof *values);
    return push_values(L, firn_interpolate(&knots, count, at, values), values, count);
}

/* (x, y) -> the integral up to each x */
static int integrate(lua_State *L) {
    FirnKnots knots = read_knots(L);
    double *integrals = fitting_push_array(L, knots.count, sizeof *integrals);
    return push_values(L, firn_integrate(&knots, integrals), integrals, knots.count);
}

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

const luaL_Reg CURVE_FUNCTIONS[] = {{"interpolate", interpolate},
                                    {"integrate", integrate},
                                    {"schottky", schottky},
                                    {"schottky_spread", schottky_spread},
                                    {"debye", debye},
                                    {"einstein", einstein},
                                    {"chi2_tail", chi2_tail},
                                    {"error_multiple", error_multiple},
                                    {NULL, NULL}};
