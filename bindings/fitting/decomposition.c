/* The engine's fits of standard terms to a heat capacity. */
#include "fit/decomposition.h"
#include "core.h"
#include "errors.h"
#include "fitting.h"
#include "interrupt.h"

enum { CURVE = 1, TERMS = 2, ITERATIONS = 3 };

static const char *const KINDS[] = {[TERM_NUCLEAR] = "nuclear",
                                    [TERM_LINEAR] = "linear",
                                    [TERM_CUBIC] = "cubic",
                                    [TERM_DEBYE] = "debye",
                                    [TERM_EINSTEIN] = "einstein",
                                    [TERM_SCHOTTKY] = "schottky",
                                    NULL};

static void set_number(lua_State *L, const char *name, double value) {
    lua_pushnumber(L, value);
    lua_setfield(L, -2, name);
}

static void read_terms(lua_State *L, Decomposition *sum) {
    sum->count = lua_rawlen(L, TERMS);
    luaL_argcheck(L, sum->count <= MOST_TERMS, TERMS, "too many terms");
    for (size_t k = 0; k < sum->count; k++) {
        lua_rawgeti(L, TERMS, (lua_Integer)k + 1);
        lua_getfield(L, -1, "energy");
        sum->terms[k].energy = lua_tonumber(L, -1);
        sum->terms[k].ratio = lua_getfield(L, -2, "ratio") == LUA_TNIL ? 1 : lua_tonumber(L, -1);
        sum->terms[k].levels = lua_getfield(L, -3, "levels") == LUA_TNIL ? 2 : lua_tonumber(L, -1);
        lua_getfield(L, -4, "kind");
        sum->terms[k].kind = (TermKind)luaL_checkoption(L, -1, NULL, KINDS);
        lua_pop(L, 5);
    }
}

static void push_terms(lua_State *L, const Decomposition *sum) {
    lua_newtable(L);
    lua_Integer kept = 0;
    for (const Term *term = sum->terms; term < sum->terms + sum->count; term++) {
        if (!(term->amplitude > 0))
            continue;
        lua_createtable(L, 0, 4);
        lua_pushstring(L, KINDS[term->kind]);
        lua_setfield(L, -2, "kind");
        set_number(L, "amplitude", term->amplitude);
        if (term->kind >= TERM_DEBYE) {
            set_number(L, "energy", term->energy);
            set_number(L, "spread", term->spread);
            set_number(L, "ratio", term->ratio);
            set_number(L, "levels", term->levels);
        }
        lua_rawseti(L, -2, ++kept);
    }
}

/* ({ T, C }, { { kind, energy, ratio, levels }, ... }, iterations) -> the terms that keep an
 * amplitude, and chi2 */
int fitting_decompose(lua_State *L) {
    luaL_checktype(L, CURVE, LUA_TTABLE);
    luaL_checktype(L, TERMS, LUA_TTABLE);
    interrupt_check(L);
    Decomposition sum = {.iterations = (int)luaL_checkinteger(L, ITERATIONS)};
    read_terms(L, &sum);
    lua_getfield(L, CURVE, "T");
    sum.curve.count = lua_rawlen(L, -1);
    sum.curve.x = fitting_copy_list(L, -1, sum.curve.count);
    lua_getfield(L, CURVE, "C");
    sum.curve.y = fitting_copy_list(L, -1, sum.curve.count);
    luaL_argcheck(L, sum.curve.x && sum.curve.y, CURVE, "incomplete");
    FirnFitStatus status = decompose_heat_capacity(&sum);
    if (status != FIRN_FIT_OK)
        raise_error(L, status == FIRN_FIT_NO_MEMORY ? "not enough memory for the fit"
                                                    : "fewer points than terms");
    push_terms(L, &sum);
    lua_pushnumber(L, sum.chi2);
    return 2;
}
