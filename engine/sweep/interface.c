/* The sweeps and steps of firn.h: its structs, as requests. */
#include <float.h>
#include <string.h>

#include "methods/table.h"
#include "renormalisation/steps.h"
#include "support/arithmetic.h"
#include "sweep/sweep.h"

static const double ZERO = 0;

/* Room for the settings whose type or range differs from their field's. */
typedef struct {
    int64_t per, weights, seed, samples;
    double tolerance, floor;
} Settings;

static double at_most_largest(double value) {
    return value > DBL_MAX ? DBL_MAX : value;
}

/* Each parameter of the method takes the field of its name; the other fields are ignored. */
static const char *translate(const FirnSweep *sweep, Settings *settings, Request *request) {
    const FirnDilution *dilution = &sweep->dilution;
    if ((unsigned)dilution->method > FIRN_QUENCHED)
        return "the method is unknown";
    *settings = (Settings){sweep->per,
                           dilution->gaussian,
                           (int64_t)dilution->seed,
                           (int64_t)MIN(dilution->samples, UINT64_C(1) << 53),
                           at_most_largest(dilution->tolerance),
                           at_most_largest(dilution->floor)};
    *request = request_new(METHODS[dilution->method], cell_from(&sweep->cell));
    bool x_is_zero = !sweep->x.count && !request->method->is_one_lattice;
    const struct {
        const char *name;
        size_t count;
        const void *values;
    } fields[] = {
        {"T", sweep->T.count, sweep->T.values},
        {"h", sweep->h.count, sweep->h.values},
        {"x", x_is_zero ? 1 : sweep->x.count, x_is_zero ? &ZERO : sweep->x.values},
        {"level", sweep->level.count, sweep->level.values},
        {"per", 1, &settings->per},
        {"vacant", dilution->vacant_count, dilution->vacant},
        {"weights", 1, &settings->weights},
        {"seed", 1, &settings->seed},
        {"samples", dilution->samples > 0, &settings->samples},
        {"tolerance", dilution->samples == 0, &settings->tolerance},
        {"floor", dilution->samples == 0, &settings->floor},
    };
    const FirnAxis *coupling = sweep->couplings;
    for (Argument *at = request->arguments; at < request->arguments + request->count; at++) {
        if (at->parameter == &AXIS_COUPLINGS) {
            *at = (Argument){at->parameter, coupling->count, coupling->values};
            coupling++;
        }
        for (size_t i = 0; i < sizeof fields / sizeof *fields; i++)
            if (!strcmp(fields[i].name, at->parameter->name))
                *at = (Argument){at->parameter, fields[i].count, fields[i].values};
    }
    return NULL;
}

FirnStatus firn_sweep(const FirnSweep *sweep, FirnResults *results, const FirnWatch *watch) {
    Settings settings;
    Request request;
    Results made = {.jackknife = results->jackknife, .context = results->context};
    memcpy(made.values, results->values, sizeof results->values);
    memcpy(made.errors, results->errors, sizeof results->errors);
    const char *problem = translate(sweep, &settings, &request);
    results->problem = problem ? problem : sweep_problem(&request);
    request.with_jackknife = made.jackknife != NULL;
    request.results = &made;
    FirnStatus status = results->problem ? FIRN_INVALID : sweep_run(&request, watch, NULL, NULL);
    results->accuracy = made.accuracy;
    results->samples = made.samples;
    return status;
}

FirnStatus firn_steps(const FirnCell *cell, int level, const double *couplings,
                      const FirnDilution *dilution, FirnSteps *result, const FirnWatch *watch) {
    FirnSweep sweep = {
        .cell = *cell, .dilution = *dilution, .T = {1, &ZERO}, .level = {1, &(double){level}}};
    for (int c = 0; c < MIN(cell->coupling_count, FIRN_MAX_COUPLINGS); c++)
        sweep.couplings[c] = (FirnAxis){1, couplings ? couplings + c : NULL};
    Settings settings;
    Request request;
    *result = (FirnSteps){.problem = translate(&sweep, &settings, &request)};
    return result->problem ? FIRN_INVALID
                           : find_steps(&request, (Along){ALONG_FIELD, false}, result, watch);
}
