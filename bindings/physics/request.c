#include "physics/request.h"

#include <lauxlib.h>
#include <string.h>

#include "tables/column.h"

enum { NAMED_AXES = 4, MOST_AXES = NAMED_AXES + FIRN_MAX_COUPLINGS };

/* In the order of the description's `axes`. */
static FirnAxis *axis_at(FirnSweep *sweep, int place) {
    FirnAxis *named[NAMED_AXES] = {&sweep->T, &sweep->h, &sweep->x, &sweep->level};
    return place < NAMED_AXES ? named[place] : &sweep->couplings[place - NAMED_AXES];
}

static lua_Integer integer_field(lua_State *L, int table, const char *name) {
    lua_getfield(L, table, name);
    lua_Integer value = lua_isboolean(L, -1) ? lua_toboolean(L, -1) : lua_tointeger(L, -1);
    lua_pop(L, 1);
    return value;
}

static double number_field(lua_State *L, int table, const char *name) {
    lua_getfield(L, table, name);
    double value = lua_tonumber(L, -1);
    lua_pop(L, 1);
    return value;
}

static int option_field(lua_State *L, int table, const char *name, const char *const options[]) {
    lua_getfield(L, table, name);
    int option = luaL_checkoption(L, -1, options[0], options);
    lua_pop(L, 1);
    return option;
}

/* Pushes a field that is a list, and returns its length. */
static int push_list(lua_State *L, int table, const char *name, int longest) {
    luaL_argcheck(L, lua_getfield(L, table, name) == LUA_TTABLE, table, name);
    luaL_argcheck(L, lua_rawlen(L, -1) <= (size_t)longest, table, name);
    return (int)lua_rawlen(L, -1);
}

/* Member `member` of item `item` in the list on top of the stack, made to count from 0. */
static int index_in_list(lua_State *L, int item, int member) {
    lua_geti(L, -1, item + 1);
    lua_geti(L, -1, member);
    int index = (int)lua_tointeger(L, -1) - 1;
    lua_pop(L, 2);
    return index;
}

static void read_cell(lua_State *L, int description, Request *request) {
    FirnCell *cell = &request->sweep.cell;
    cell->sites = (int)integer_field(L, description, "sites");
    cell->base_coupling = (int)integer_field(L, description, "base_coupling") - 1;
    cell->copy_count = push_list(L, description, "copies", FIRN_MAX_COPIES);
    for (int i = 0; i < cell->copy_count; i++)
        request->copies[i] = (FirnCopy){index_in_list(L, i, 1), index_in_list(L, i, 2)};
    cell->bond_count = push_list(L, description, "bonds", FIRN_MAX_CELL_BONDS);
    for (int i = 0; i < cell->bond_count; i++)
        request->bonds[i] =
            (FirnBond){index_in_list(L, i, 1), index_in_list(L, i, 2), index_in_list(L, i, 3)};
    lua_pop(L, 2);
}

static void read_choices(lua_State *L, int description, Request *request) {
    static const char *const METHODS[] = {"none", "fixed", "replica", "quenched", NULL};
    static const char *const PER[] = {"spin", "site", "lattice", NULL};
    FirnDilution *dilution = &request->sweep.dilution;
    dilution->method = option_field(L, description, "method", METHODS);
    dilution->gaussian = integer_field(L, description, "gaussian");
    dilution->seed = integer_field(L, description, "seed");
    dilution->samples = integer_field(L, description, "samples");
    dilution->tolerance = number_field(L, description, "tolerance");
    dilution->floor = number_field(L, description, "floor");
    request->sweep.per = option_field(L, description, "per", PER);
    request->with_jackknife = integer_field(L, description, "with_jackknife");
    for (int i = push_list(L, description, "wanted", FIRN_OBSERVABLES); i > 0; i--) {
        lua_geti(L, -1, i);
        request->wanted[i - 1] = lua_toboolean(L, -1);
        lua_pop(L, 1);
    }
    lua_pop(L, 1);
}

/* Takes a column off the stack; any other value counts as empty. The description keeps it alive. */
static FirnAxis pop_column(lua_State *L) {
    FirnAxis axis = {0};
    axis.values = column_numbers(L, -1, &axis.count);
    lua_pop(L, 1);
    return axis.values ? axis : (FirnAxis){0};
}

const Request *request_push(lua_State *L, int description) {
    lua_getfield(L, description, "vacant");
    FirnAxis axes[MOST_AXES], vacant = pop_column(L);
    int axis_count = push_list(L, description, "axes", MOST_AXES);
    size_t size = sizeof(Request) + vacant.count * sizeof(RequestWord);
    for (int i = 0; i < axis_count; i++) {
        lua_geti(L, -1, i + 1);
        axes[i] = pop_column(L);
        size += axes[i].count * sizeof(RequestWord);
    }
    lua_pop(L, 1);

    Request *request = lua_newuserdatauv(L, size, 0);
    memset(request, 0, sizeof *request); /* padding too, since it is hashed */
    request->size = size;
    request->sweep.cell.coupling_count = axis_count - NAMED_AXES;
    request->sweep.dilution.vacant_count = vacant.count;
    read_cell(L, description, request);
    read_choices(L, description, request);
    RequestWord *word = request->words;
    for (int i = 0; i < axis_count; i++) {
        axis_at(&request->sweep, i)->count = axes[i].count;
        for (size_t j = 0; j < axes[i].count; j++)
            (word++)->value = axes[i].values[j];
    }
    for (size_t i = 0; i < vacant.count; i++)
        (word++)->site = (int64_t)vacant.values[i] - 1;
    return request;
}

FirnSweep request_sweep(const Request *request) {
    FirnSweep sweep = request->sweep;
    sweep.cell.copies = request->copies;
    sweep.cell.bonds = request->bonds;
    const RequestWord *word = request->words;
    for (int i = 0; i < NAMED_AXES + sweep.cell.coupling_count; i++) {
        axis_at(&sweep, i)->values = &word->value;
        word += axis_at(&sweep, i)->count;
    }
    sweep.dilution.vacant = &word->site;
    return sweep;
}
