/* Runs a sweep, and lets Lua follow it through these hooks, each optional:
 *   progress(fraction)
 *   jackknife(row, values)     values: the seven observables for each group in turn
 *   journal(request)           gets the request's bytes, and returns two more hooks:
 *     replay(size) -> bytes    the next results that an earlier run kept, up to that size
 *     keep(bytes)              results newly computed
 * No error may jump through the engine, so hooks run protected, and the error is raised afterwards.
 */
#include <string.h>

#include "interrupt.h"
#include "physics/cluster.h"
#include "physics/physics.h"
#include "tables/column.h"

enum StackSlot { DESCRIPTION = 1, HOOKS, REQUEST, OUTCOME };

typedef struct {
    lua_State *L;
    const Request *request;
    uint64_t serial;
    bool has_journal;
    bool has_failed; /* the error is on top of the stack */
} Call;

/* What a hook is to be given, and room for what `replay` returns. */
typedef struct {
    const char *hook;
    double number;
    const double *list;
    double *bytes;
    size_t count; /* of numbers in either */
} Message;

static const Cluster *cluster_in_use;

void physics_use_cluster(const Cluster *cluster) {
    cluster_in_use = cluster;
}

static int deliver(lua_State *L) {
    Message *message = lua_touserdata(L, 2);
    if (lua_getfield(L, 1, message->hook) == LUA_TNIL)
        return 0;
    lua_pushnumber(L, message->number);
    if (message->list) {
        lua_createtable(L, (int)message->count, 0);
        for (size_t i = 0; i < message->count; i++) {
            lua_pushnumber(L, message->list[i]);
            lua_rawseti(L, -2, (lua_Integer)i + 1);
        }
    }
    lua_call(L, message->list ? 2 : 1, 0);
    return 0;
}

static int replay(lua_State *L) {
    Message *message = lua_touserdata(L, 2);
    size_t size = message->count * sizeof(double), found = 0;
    lua_getfield(L, 1, "replay");
    lua_pushinteger(L, (lua_Integer)size);
    lua_call(L, 1, 1);
    const char *bytes = luaL_checklstring(L, -1, &found);
    luaL_argcheck(L, found <= size, 1, "too much was replayed");
    memcpy(message->bytes, bytes, found);
    message->count = found / sizeof(double);
    return 0;
}

static int keep(lua_State *L) {
    const Message *message = lua_touserdata(L, 2);
    lua_getfield(L, 1, "keep");
    lua_pushlstring(L, (const char *)message->bytes, message->count * sizeof(double));
    lua_call(L, 1, 0);
    return 0;
}

static bool send(Call *call, lua_CFunction courier, Message *message) {
    lua_pushcfunction(call->L, courier);
    lua_pushvalue(call->L, HOOKS);
    lua_pushlightuserdata(call->L, message);
    call->has_failed = lua_pcall(call->L, 2, 0, 0) != LUA_OK;
    return !call->has_failed;
}

static bool on_progress(void *call, double fraction) {
    return send(call, deliver, &(Message){.hook = "progress", .number = fraction});
}

static bool on_jackknife(void *call, size_t row, int groups, const double *values) {
    return send(call, deliver,
                &(Message){.hook = "jackknife",
                           .number = (double)row + 1,
                           .list = values,
                           .count = (size_t)groups * FIRN_OBSERVABLES});
}

static FirnStatus compute_anew(const Call *call, Job *job, const Round *round) {
    return cluster_in_use ? cluster_in_use->compute(call->request, call->serial, job, round)
                          : job_compute(job, round);
}

static FirnStatus compute(void *context, Job *job, const Round *round) {
    Call *call = context;
    if (!call->has_journal)
        return compute_anew(call, job, round);
    Message kept = {.bytes = round->results, .count = round->count * round->stride};
    if (!send(call, replay, &kept))
        return FIRN_STOPPED;
    size_t done = kept.count / round->stride;
    if (done == round->count)
        return FIRN_OK;
    Round rest = round_part(round, done, round->count - done);
    FirnStatus status = compute_anew(call, job, &rest);
    Message made = {.bytes = rest.results, .count = rest.count * rest.stride};
    return status == FIRN_OK && !send(call, keep, &made) ? FIRN_STOPPED : status;
}

static bool open_journal(lua_State *L, const Request *request) {
    if (lua_getfield(L, HOOKS, "journal") == LUA_TNIL) {
        lua_pop(L, 1);
        return false;
    }
    lua_pushlstring(L, (const char *)request, request->size);
    lua_call(L, 1, 2);
    lua_setfield(L, HOOKS, "keep");
    lua_setfield(L, HOOKS, "replay");
    return true;
}

/* Sets a field of the outcome to a table that has a column for each wanted observable. */
static void add_columns(lua_State *L, const char *name, const Request *request, double **columns) {
    lua_getfield(L, DESCRIPTION, "rows");
    size_t rows = luaL_checkinteger(L, -1);
    lua_newtable(L);
    for (int i = 0; i < FIRN_OBSERVABLES; i++) {
        if (!request->wanted[i])
            continue;
        columns[i] = column_push(L, rows);
        lua_rawseti(L, -2, i + 1);
    }
    lua_setfield(L, OUTCOME, name);
    lua_pop(L, 1);
}

int physics_sweep(lua_State *L) {
    static const char *const ACCURACIES[] = {"exact", "sampled", "approximation"};
    static uint64_t sweeps_begun;
    luaL_checktype(L, DESCRIPTION, LUA_TTABLE);
    luaL_checktype(L, HOOKS, LUA_TTABLE);
    lua_settop(L, HOOKS);
    Call call = {.L = L, .request = request_push(L, DESCRIPTION), .serial = ++sweeps_begun};
    FirnSweep sweep = request_sweep(call.request);
    FirnResults results = {.jackknife = call.request->with_jackknife ? on_jackknife : NULL,
                           .context = &call};
    lua_newtable(L);
    add_columns(L, "values", call.request, results.values);
    if (sweep.dilution.method == FIRN_QUENCHED)
        add_columns(L, "errors", call.request, results.errors);
    call.has_journal = open_journal(L, call.request);

    FirnStatus status = sweep_with_delegate(
        &sweep, &results, &(FirnWatch){on_progress, physics_interrupted, &call},
        &(Delegate){compute, &call, cluster_in_use ? cluster_in_use->threads() : 0});
    if (call.has_failed && !interrupt_pending())
        return lua_error(L);
    physics_check(L, status, results.problem);
    lua_pushstring(L, ACCURACIES[results.accuracy]);
    lua_setfield(L, OUTCOME, "accuracy");
    lua_pushinteger(L, (lua_Integer)results.samples);
    lua_setfield(L, OUTCOME, "samples");
    return 1;
}
