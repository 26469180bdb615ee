/* The engine's fits: of a Lua function, of amplitudes, and of standard terms to a heat capacity. */
#include <math.h>

#include "core.h"
#include "errors.h"
#include "fit/decomposition.h"
#include "interrupt.h"
#include "lists.h"

enum { PROBLEM = 1, START = 2 }; /* the arguments that all nonlinear fits share */

typedef struct {
    lua_State *L;
    FirnFitProblem problem;
    const double *params;
    double *values;
} Request;

static int run_model(lua_State *L) {
    const Request *request = lua_touserdata(L, 1);
    interrupt_check(L);
    lua_getfield(L, 2, "model");
    fitting_push_list(L, request->params, request->problem.params);
    lua_call(L, 1, 1);
    fitting_read_list(L, -1, request->values, request->problem.points);
    return 0;
}

/* An error must not jump past the engine's cleanup, so it waits on the stack until that is done. */
static bool call_model(const double *params, double *values, void *context) {
    Request *request = context;
    request->params = params;
    request->values = values;
    lua_pushcfunction(request->L, run_model);
    lua_pushlightuserdata(request->L, request);
    lua_pushvalue(request->L, PROBLEM);
    return lua_pcall(request->L, 2, 0, 0) == LUA_OK;
}

static const double *copy_field(lua_State *L, const char *name, size_t count) {
    lua_getfield(L, PROBLEM, name);
    return fitting_copy_list(L, -1, count);
}

/* Reads { model, y, sigma, lower, upper, iterations } and the list of parameters, which it gives.
 */
static double *read_request(lua_State *L, Request *request) {
    luaL_checktype(L, PROBLEM, LUA_TTABLE);
    luaL_checktype(L, START, LUA_TTABLE);
    *request = (Request){.L = L, .problem = {.model = call_model, .context = request}};
    FirnFitProblem *problem = &request->problem;
    lua_getfield(L, PROBLEM, "iterations");
    problem->max_iterations = (int)lua_tointeger(L, -1);
    lua_getfield(L, PROBLEM, "y");
    problem->points = lua_rawlen(L, -1);
    problem->params = lua_rawlen(L, START);
    problem->y = copy_field(L, "y", problem->points);
    problem->sigma = copy_field(L, "sigma", problem->points);
    problem->lower = copy_field(L, "lower", problem->params);
    problem->upper = copy_field(L, "upper", problem->params);
    luaL_argcheck(L, problem->y && problem->lower && problem->upper, PROBLEM, "incomplete");
    return fitting_copy_list(L, START, problem->params);
}

/* Raises the model's own error, or a lack of memory. */
static FirnFitStatus check_status(lua_State *L, FirnFitStatus status) {
    if (status == FIRN_FIT_STOPPED)
        lua_error(L);
    if (status == FIRN_FIT_NO_MEMORY)
        raise_error(L, "not enough memory for the fit");
    return status;
}

static void set_number(lua_State *L, const char *name, double value) {
    lua_pushnumber(L, value);
    lua_setfield(L, -2, name);
}

static void push_result(lua_State *L, const FirnFitResult *result, size_t params) {
    static const char *const states[] = {[FIRN_PARAM_FREE] = "free",
                                         [FIRN_PARAM_FIXED] = "fixed",
                                         [FIRN_PARAM_AT_BOUND] = "at bound",
                                         [FIRN_PARAM_NO_EFFECT] = "no effect",
                                         [FIRN_PARAM_REDUNDANT] = "redundant"};
    lua_newtable(L);
    fitting_push_list(L, result->params, params);
    lua_setfield(L, -2, "values");
    set_number(L, "chi2", result->chi2);
    lua_pushinteger(L, result->iterations);
    lua_setfield(L, -2, "iterations");
    lua_newtable(L);
    lua_newtable(L);
    for (size_t j = 0; j < params; j++) {
        lua_pushstring(L, states[result->states[j]]);
        lua_rawseti(L, -3, (lua_Integer)j + 1);
        fitting_push_list(L, result->covariance + j * params, params);
        lua_rawseti(L, -2, (lua_Integer)j + 1);
    }
    lua_setfield(L, -3, "covariance");
    lua_setfield(L, -2, "states");
}

/* (problem, start) -> status, and { values, states, covariance, chi2, iterations } if it ran */
static int fit_solve(lua_State *L) {
    static const char *const statuses[] = {[FIRN_FIT_OK] = "converged",
                                           [FIRN_FIT_EXHAUSTED] = "exhausted",
                                           [FIRN_FIT_STALLED] = "stalled",
                                           [FIRN_FIT_NOT_FINITE] = "not finite",
                                           [FIRN_FIT_INVALID] = "invalid"};
    Request request;
    FirnFitResult result = {.params = read_request(L, &request)};
    size_t params = request.problem.params;
    result.states = fitting_push_array(L, params, sizeof *result.states);
    result.covariance = fitting_push_array(L, params, params * sizeof *result.covariance);
    FirnFitStatus status = check_status(L, firn_fit_solve(&request.problem, &result));
    lua_pushstring(L, statuses[status]);
    if (status > FIRN_FIT_STALLED)
        return 1;
    push_result(L, &result, params);
    return 2;
}

/* (problem, best, parameter, step, rise) -> one end of the interval, or NaN */
static int fit_profile(lua_State *L) {
    FirnFitProfile profile = {.param = (size_t)luaL_checkinteger(L, 3) - 1,
                              .step = luaL_checknumber(L, 4),
                              .rise = luaL_checknumber(L, 5)};
    Request request;
    profile.best = read_request(L, &request);
    double end = NAN;
    check_status(L, firn_fit_profile(&request.problem, &profile, &end));
    lua_pushnumber(L, end);
    return 1;
}

/* (curves, y, sigma) -> their amplitudes, or nothing where a curve is not finite */
static int fit_linear(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    luaL_checktype(L, 2, LUA_TTABLE);
    lua_settop(L, 3);
    size_t count = lua_rawlen(L, 1);
    size_t points = lua_rawlen(L, 2);
    const double *y = fitting_copy_list(L, 2, points);
    const double *sigma = fitting_copy_list(L, 3, points);
    double *curves = fitting_push_array(L, count, points * sizeof *curves);
    double *amplitudes = fitting_push_array(L, count, sizeof *amplitudes);
    for (size_t k = 0; k < count; k++) {
        lua_rawgeti(L, 1, (lua_Integer)k + 1);
        fitting_read_list(L, -1, curves + k * points, points);
        lua_pop(L, 1);
    }
    if (check_status(L, firn_fit_linear(points, y, sigma, count, curves, amplitudes)) !=
        FIRN_FIT_OK)
        return 0;
    fitting_push_list(L, amplitudes, count);
    return 1;
}

static const char *const KINDS[] = {[TERM_NUCLEAR] = "nuclear",
                                    [TERM_LINEAR] = "linear",
                                    [TERM_CUBIC] = "cubic",
                                    [TERM_DEBYE] = "debye",
                                    [TERM_EINSTEIN] = "einstein",
                                    [TERM_SCHOTTKY] = "schottky",
                                    NULL};

static void read_terms(lua_State *L, Decomposition *sum) {
    sum->count = lua_rawlen(L, START);
    luaL_argcheck(L, sum->count <= MOST_TERMS, START, "too many terms");
    for (size_t k = 0; k < sum->count; k++) {
        lua_rawgeti(L, START, (lua_Integer)k + 1);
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
static int fit_decompose(lua_State *L) {
    luaL_checktype(L, PROBLEM, LUA_TTABLE);
    luaL_checktype(L, START, LUA_TTABLE);
    interrupt_check(L);
    Decomposition sum = {.iterations = (int)luaL_checkinteger(L, 3)};
    read_terms(L, &sum);
    lua_getfield(L, PROBLEM, "T");
    sum.curve.count = lua_rawlen(L, -1);
    sum.curve.x = copy_field(L, "T", sum.curve.count);
    sum.curve.y = copy_field(L, "C", sum.curve.count);
    luaL_argcheck(L, sum.curve.x && sum.curve.y, PROBLEM, "incomplete");
    if (check_status(L, decompose_heat_capacity(&sum)) != FIRN_FIT_OK)
        raise_error(L, "fewer points than terms");
    push_terms(L, &sum);
    lua_pushnumber(L, sum.chi2);
    return 2;
}

const luaL_Reg FIT_FUNCTIONS[] = {{"fit_solve", fit_solve},
                                  {"fit_profile", fit_profile},
                                  {"fit_linear", fit_linear},
                                  {"decompose", fit_decompose},
                                  {NULL, NULL}};
