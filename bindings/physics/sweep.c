/* Runs a sweep, and lets Lua follow it through these hooks, each optional:
 *   progress(fraction)
 *   jackknife(row, values)     values: the outputs for each group in turn
 *   journal(packet)            gets the request's bytes, and returns two more hooks:
 *     replay(size) -> bytes    the next results that an earlier run kept, up to that size
 *     keep(bytes)              results newly computed
 * No error may jump through the engine, so hooks run protected, and the error is raised afterwards.
 */
#include "physics/sweep.h"

#include <stdlib.h>
#include <string.h>

#include "errors.h"
#include "interrupt.h"
#include "lattice/edges.h"
#include "lattice/sample.h"
#include "physics/packet.h"
#include "renormalisation/marginals.h"
#include "renormalisation/steps.h"
#include "run/queue.h"
#include "sweep/sweep.h"
#include "tables/column.h"

enum StackSlot { DESCRIPTION = 1, HOOKS, PACKET, OUTCOME };

typedef struct {
    lua_State *L;
    int outputs;     /* of the method, but for the extra ones */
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

static const Ranks *ranks_in_use;

void sweeps_use_ranks(const Ranks *ranks) {
    ranks_in_use = ranks;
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
    lua_pushlstring(L, (const char *)message->list, message->count * sizeof(double));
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
                           .count = (size_t)groups * ((Call *)call)->outputs});
}

static bool on_replay(void *call, double *numbers, size_t *count) {
    Message kept = {.bytes = numbers, .count = *count};
    bool is_read = send(call, replay, &kept);
    *count = kept.count;
    return is_read;
}

static bool on_keep(void *call, const double *numbers, size_t count) {
    return send(call, keep, &(Message){.list = numbers, .count = count});
}

static bool on_interrupted(void *call) {
    (void)call;
    return interrupt_pending();
}

static void raise_unless_done(const Call *call, FirnStatus status, const char *problem) {
    if (call->has_failed && !interrupt_pending())
        lua_error(call->L);
    interrupt_check(call->L);
    if (status != FIRN_OK)
        raise_error(call->L, "%s", status == FIRN_INVALID ? problem : "not enough memory");
}

static Packet *read_arguments(lua_State *L) {
    luaL_checktype(L, DESCRIPTION, LUA_TTABLE);
    luaL_checktype(L, HOOKS, LUA_TTABLE);
    lua_settop(L, HOOKS);
    return packet_push(L, DESCRIPTION);
}

static bool open_journal(lua_State *L, const Packet *packet) {
    if (lua_getfield(L, HOOKS, "journal") == LUA_TNIL) {
        lua_pop(L, 1);
        return false;
    }
    lua_pushlstring(L, (const char *)packet, packet->size);
    lua_call(L, 1, 2);
    lua_setfield(L, HOOKS, "keep");
    lua_setfield(L, HOOKS, "replay");
    return true;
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
    for (const Output *output = request.method->outputs; output->name && !output->is_extra;
         output++)
        call.outputs++;
    Results results = {.jackknife = on_jackknife, .context = &call};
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
    raise_unless_done(&call, status, results.problem);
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

/* ---- Inside one lattice ---- */

typedef struct {
    Request request;
    FirnSize size;
} Lattice;

static Lattice read_lattice(lua_State *L) {
    Request request = packet_request(read_arguments(L));
    if (sweep_problem(&request))
        raise_error(L, "%s", sweep_problem(&request));
    FirnSize size = firn_lattice_size(&request.cell, (int)number_for(&request, &AXIS_LEVEL));
    luaL_argcheck(L, size.sites <= FIRN_MAX_PATTERN_SITES && size.bonds <= FIRN_MAX_PATTERN_BONDS,
                  DESCRIPTION, "too large");
    return (Lattice){request, size};
}

static const FirnBond *push_edges(lua_State *L, const Lattice *lattice) {
    FirnBond *edges = lua_newuserdatauv(L, lattice->size.bonds * sizeof *edges, 0);
    list_edges(&lattice->request.cell, (int)number_for(&lattice->request, &AXIS_LEVEL), edges);
    return edges;
}

/* Pushes a column of whole numbers, from `first` on in steps of `step`. */
static double *push_counting(lua_State *L, int64_t count, int64_t first, int step) {
    double *numbers = column_push_kind(L, count, COLUMN_INTEGERS)->numbers;
    for (int64_t i = 0; i < count; i++)
        numbers[i] = (double)(first + i * step);
    return numbers;
}

static void look_inside(lua_State *L, const Lattice *lattice, Marginals marginals) {
    Call call = {.L = L};
    FirnWatch watch = {on_progress, on_interrupted, &call};
    raise_unless_done(&call, find_marginals(&lattice->request, &marginals, &watch), NULL);
}

/* (description, hooks) -> the columns site, degree and m */
static int moments(lua_State *L) {
    Lattice lattice = read_lattice(L);
    const FirnBond *edges = push_edges(L, &lattice);
    push_counting(L, lattice.size.sites, 1, 1);
    double *degrees = push_counting(L, lattice.size.sites, 0, 0);
    for (int64_t i = 0; i < lattice.size.bonds; i++) {
        degrees[edges[i].first]++;
        degrees[edges[i].second]++;
    }
    look_inside(L, &lattice, (Marginals){NO_SITE, .sites = column_push(L, lattice.size.sites)});
    return 3;
}

/* (description, hooks, a site or nil) -> the columns i, j, distance (from a site only) and ss */
static int correlations(lua_State *L) {
    lua_Integer from = luaL_optinteger(L, 3, 0) - 1;
    Lattice lattice = read_lattice(L);
    FirnSize size = lattice.size;
    luaL_argcheck(L, from >= NO_SITE && from < size.sites, 3, "no such site");
    const FirnBond *edges = push_edges(L, &lattice);
    if (from != NO_SITE) {
        push_counting(L, size.sites, from + 1, 0);
        push_counting(L, size.sites, 1, 1);
        if (!find_distances(size, edges, (int)from, push_counting(L, size.sites, 0, 0)))
            raise_error(L, "not enough memory");
        look_inside(L, &lattice, (Marginals){from, .sites = column_push(L, size.sites)});
        return 4;
    }
    double *firsts = push_counting(L, size.bonds, 1, 0),
           *seconds = push_counting(L, size.bonds, 1, 0);
    for (int64_t i = 0; i < size.bonds; i++) {
        firsts[i] += edges[i].first;
        seconds[i] += edges[i].second;
    }
    look_inside(L, &lattice, (Marginals){NO_SITE, .bonds = column_push(L, size.bonds)});
    return 3;
}

static void push_vacancies(lua_State *L, const Sample *sample, int64_t sites) {
    size_t count = 0;
    for (int64_t site = 0; site < sites; site++)
        count += sample_lacks(sample, site);
    double *vacant = column_push_kind(L, count, COLUMN_INTEGERS)->numbers;
    for (int64_t site = 0; site < sites; site++)
        if (sample_lacks(sample, site))
            *vacant++ = (double)site + 1;
}

/* (description, {}, seed, number, x, p_flip, p_cut, sigma_J)
 * -> a column of vacant sites, and one of bonds if they are random */
static int draw_sample(lua_State *L) {
    Sample sample = {luaL_checkinteger(L, 3), luaL_checkinteger(L, 4), luaL_checknumber(L, 5),
                     luaL_checknumber(L, 6),  luaL_checknumber(L, 7),  luaL_checknumber(L, 8)};
    Lattice lattice = read_lattice(L);
    push_vacancies(L, &sample, lattice.size.sites);
    if (sample.p_flip == 0 && sample.p_cut == 0 && sample.sigma_J == 0)
        return 1;
    const FirnBond *edges = push_edges(L, &lattice);
    lua_insert(L, -2);
    const Argument *couplings = argument_for(&lattice.request, &AXIS_COUPLINGS);
    double *bonds = column_push(L, lattice.size.bonds);
    for (int64_t i = 0; i < lattice.size.bonds; i++) {
        int c = couplings[edges[i].coupling].count ? edges[i].coupling
                                                   : lattice.request.cell.base_coupling;
        bonds[i] = sample_bond(&sample, i, *(const double *)couplings[c].values);
        interrupt_check(L);
    }
    return 2;
}

const luaL_Reg SWEEP_FUNCTIONS[] = {{"sweep", sweep},
                                    {"steps", steps},
                                    {"moments", moments},
                                    {"correlations", correlations},
                                    {"draw_sample", draw_sample},
                                    {NULL, NULL}};
