#include "physics/sweep.h"

#include <stdlib.h>
#include <string.h>

#include "errors.h"
#include "methods/ion/ion.h"
#include "physics/hooks.h"
#include "renormalisation/steps.h"
#include "run/queue.h"
#include "sweep/sweep.h"
#include "tables/column.h"

static const Ranks *ranks_in_use;

void sweeps_use_ranks(const Ranks *ranks) {
    ranks_in_use = ranks;
}

/* Sets a field of the outcome to a table that has a column for each wanted output. */
static void add_columns(lua_State *L, const char *name, const Packet *packet, size_t rows,
                        double **columns) {
    lua_newtable(L);
    for (int i = 0; i < MOST_OUTPUTS; i++) {
        if (!packet->wanted[i])
            continue;
        columns[i] = column_push(L, rows);
        lua_rawseti(L, -2, i + 1);
    }
    lua_setfield(L, OUTCOME, name);
}

/* (description, hooks) -> { values, errors, accuracy, samples } */
static int sweep(lua_State *L) {
    static const char *const ACCURACIES[] = {"exact", "sampled", "approximation"};
    static uint64_t sweeps_begun;
    Packet *packet = read_arguments(L);
    Request request = packet_request(packet);
    Call call = {.L = L};
    if (sweep_problem(&request))
        raise_error(L, "%s", sweep_problem(&request));
    for (const Output *output = request.method->outputs; output->name; output++)
        ++*(output->is_extra ? &call.extras : &call.outputs);
    Results results = {
        .jackknife = on_jackknife, .jackknife_extras = on_jackknife_extras, .context = &call};
    request.results = &results;
    size_t rows = (size_t)request_rows(&request);
    lua_newtable(L);
    add_columns(L, "values", packet, rows, results.values);
    if (request.method->has_errors)
        add_columns(L, "errors", packet, rows, results.errors);
    bool has_journal = open_journal(L, packet);
    packet->serial = ++sweeps_begun;
    Ranks ranks = ranks_in_use ? *ranks_in_use : (Ranks){0};
    ranks.job = packet;

    FirnStatus status = sweep_run(&request, &(FirnWatch){on_progress, on_interrupted, &call},
                                  ranks_in_use ? &ranks : NULL,
                                  has_journal ? &(Checkpoint){on_replay, on_keep, &call} : NULL);
    raise_unless_done(&call, status, NULL);
    lua_pushstring(L, ACCURACIES[results.accuracy]);
    lua_setfield(L, OUTCOME, "accuracy");
    lua_pushinteger(L, (lua_Integer)results.samples);
    lua_setfield(L, OUTCOME, "samples");
    return 1;
}

static int push_steps(lua_State *L) {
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

/* (description, hooks, a coupling's number or 0 for the field, whether steps up to 0 count too)
 * -> the columns h, M_below and M_above */
static int steps(lua_State *L) {
    Along along = {(int)luaL_checkinteger(L, 3) - 1, lua_toboolean(L, 4)};
    Request request = packet_request(read_arguments(L));
    Call call = {.L = L};
    FirnSteps found;
    FirnStatus status =
        find_steps(&request, along, &found, &(FirnWatch){on_progress, on_interrupted, &call});
    if (status != FIRN_OK)
        raise_unless_done(&call, status, found.problem);
    lua_pushcfunction(L, push_steps); /* protected, so that the steps are freed */
    lua_pushlightuserdata(L, &found);
    int pushed = lua_pcall(L, 1, 3, 0);
    free(found.steps);
    return pushed == LUA_OK ? 3 : lua_error(L);
}

/* (description) -> a column */
static int energies(lua_State *L) {
    luaL_checktype(L, DESCRIPTION, LUA_TTABLE);
    Request request = packet_request(packet_push(L, DESCRIPTION));
    if (request_problem(&request))
        raise_error(L, "%s", request_problem(&request));
    double found[MOST_STATES];
    size_t count = ion_energies(&request, found);
    memcpy(column_push(L, count), found, count * sizeof *found);
    return 1;
}

const luaL_Reg SWEEP_FUNCTIONS[] = {
    {"sweep", sweep}, {"steps", steps}, {"ion_energies", energies}, {NULL, NULL}};
