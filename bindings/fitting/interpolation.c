/* Values and integrals of the curve through measured points. */
#include "core.h"
#include "errors.h"
#include "firn.h"
#include "fitting.h"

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
int fitting_interpolate(lua_State *L) {
    luaL_checktype(L, 3, LUA_TTABLE);
    FirnKnots knots = read_knots(L);
    size_t count = lua_rawlen(L, 3);
    const double *at = fitting_copy_list(L, 3, count);
    double *values = fitting_push_array(L, count, sizeof *values);
    return push_values(L, firn_interpolate(&knots, count, at, values), values, count);
}

/* (x, y) -> the integral up to each x */
int fitting_integrate(lua_State *L) {
    FirnKnots knots = read_knots(L);
    double *integrals = fitting_push_array(L, knots.count, sizeof *integrals);
    return push_values(L, firn_integrate(&knots, integrals), integrals, knots.count);
}
