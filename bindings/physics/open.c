#include <stdlib.h>

#include "core.h"
#include "errors.h"
#include "interrupt.h"
#include "kernel/kernel.h"
#include "physics/physics.h"
#include "sweep/sharing.h"

bool physics_interrupted(void *context) {
    (void)context;
    return interrupt_pending();
}

void physics_check(lua_State *L, FirnStatus status, const char *problem) {
    interrupt_check(L);
    if (status != FIRN_OK)
        raise_error(L, "%s", status == FIRN_INVALID ? problem : "not enough memory");
}

static int kernel(lua_State *L) {
    if (!firn_kernel())
        raise_error(L, "%s, got '%s'", kernel_problem(), getenv("FIRN_KERNEL"));
    lua_pushstring(L, firn_kernel());
    return 1;
}

/* (sites, copies, bonds of a cell; level) -> sites, bonds */
static int lattice_size(lua_State *L) {
    FirnCell cell = {.sites = (int)luaL_checkinteger(L, 1),
                     .copy_count = (int)luaL_checkinteger(L, 2),
                     .bond_count = (int)luaL_checkinteger(L, 3)};
    FirnSize size = firn_lattice_size(&cell, (int)luaL_checkinteger(L, 4));
    lua_pushinteger(L, size.sites);
    lua_pushinteger(L, size.bonds);
    return 2;
}

static void push_limits(lua_State *L) {
    static const struct {
        const char *name;
        lua_Integer value;
    } LIMITS[] = {
        {"level", FIRN_MAX_LEVEL},
        {"size", FIRN_MAX_SIZE},
        {"pattern_sites", FIRN_MAX_PATTERN_SITES},
        {"pattern_bonds", FIRN_MAX_PATTERN_BONDS},
        {"replica_sites", FIRN_MAX_REPLICA_SITES},
        {"inner_sites", FIRN_MAX_INNER_SITES},
        {"copies", FIRN_MAX_COPIES},
        {"cell_bonds", FIRN_MAX_CELL_BONDS},
        {"couplings", FIRN_MAX_COUPLINGS},
        {"rows", FIRN_MAX_ROWS},
    };
    lua_newtable(L);
    for (size_t i = 0; i < sizeof LIMITS / sizeof *LIMITS; i++) {
        lua_pushinteger(L, LIMITS[i].value);
        lua_setfield(L, -2, LIMITS[i].name);
    }
}

void open_physics(lua_State *L) {
    static const luaL_Reg FUNCTIONS[] = {
        {"kernel", kernel},
        {"lattice_size", lattice_size},
        {"sweep", physics_sweep},
        {"steps", physics_steps},
        {"axis_within", axis_within},
        {"axis_repeat", axis_repeat},
        {NULL, NULL},
    };
    luaL_setfuncs(L, FUNCTIONS, 0);
    push_limits(L);
    lua_setfield(L, -2, "limits");
    lua_pushstring(L, engine_fingerprint());
    lua_setfield(L, -2, "fingerprint");
}
