#include <stdlib.h>

#include "interrupt.h"
#include "physics/physics.h"
#include "physics/request.h"
#include "tables/column.h"

static int push_columns(lua_State *L) {
    const FirnSteps *found = lua_touserdata(L, 1);
    double *h = column_push(L, found->count);
    double *below = column_push(L, found->count), *above = column_push(L, found->count);
    for (size_t i = 0; i < found->count; i++) {
        h[i] = found->steps[i].h;
        below[i] = found->steps[i].M_below;
        above[i] = found->steps[i].M_above;
    }
    return 3;
}

/* An error must not jump through the engine, so it waits on top of the stack. */
static bool on_progress(void *L, double fraction) {
    lua_pushvalue(L, 2);
    lua_pushnumber(L, fraction);
    return lua_pcall(L, 1, 0, 0) == LUA_OK;
}

int physics_steps(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    luaL_checktype(L, 2, LUA_TFUNCTION);
    FirnSweep sweep = request_sweep(request_push(L, 1));
    double couplings[FIRN_MAX_COUPLINGS];
    for (int c = 0; c < sweep.cell.coupling_count; c++)
        couplings[c] =
            *sweep.couplings[sweep.couplings[c].count ? c : sweep.cell.base_coupling].values;
    FirnSteps found;
    FirnStatus status =
        firn_steps(&sweep.cell, (int)*sweep.level.values, couplings, &sweep.dilution, &found,
                   &(FirnWatch){on_progress, physics_interrupted, L});
    if (status == FIRN_STOPPED && !interrupt_pending())
        return lua_error(L);
    if (status != FIRN_OK)
        physics_check(L, status, found.problem);
    lua_pushcfunction(L, push_columns); /* protected, so that the steps are freed */
    lua_pushlightuserdata(L, &found);
    int pushed = lua_pcall(L, 1, 3, 0);
    free(found.steps);
    return pushed == LUA_OK ? 3 : lua_error(L);
}
