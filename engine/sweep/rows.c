#include "sweep/rows.h"

#include <float.h>
#include <math.h>

#include "support/arithmetic.h"

Row row_at(const Plan *plan, Place place, size_t x) {
    const FirnSweep *sweep = &plan->job->sweep;
    size_t surface = sweep->T.count * sweep->h.count;
    double sites = (double)plan->sizes[plan->level].sites, spins = plan_spins(plan, x);
    double moment_rounding = 64 * DBL_EPSILON * sites;
    return (Row){
        .index = plan->part.level * plan->job->points * sweep->x.count +
                 (place.couplings * sweep->x.count + plan->part.first_x + x) * surface +
                 place.h * sweep->T.count + place.T,
        .T = sweep->T.values[place.T],
        .h = sweep->h.values[place.h],
        .spins = spins,
        .scale = sweep->per == FIRN_PER_SPIN   ? 1
                 : sweep->per == FIRN_PER_SITE ? spins / sites
                                               : spins,
        .least_variance = MIN(moment_rounding * moment_rounding, 1e-9) / sites,
    };
}

static void free_spin(double T, double field, double quantities[QUANTITIES]) {
    double gap = field > 0 ? MIN(2 * (field / T), 1e3) : 0; /* over T */
    double odds = exp(-gap), upper = odds / (1 + odds);
    quantities[MOMENT] = tanh(gap / 2);
    quantities[ENERGY] = -field * quantities[MOMENT];
    quantities[ENTROPY] = log1p(odds) + gap * upper;
    quantities[MOMENT_VARIANCE] = 4 * upper * (1 - upper);
    quantities[HEAT] = gap * gap * upper * (1 - upper);
}

void observe(const Row *row, const double quantities[QUANTITIES], double values[FIRN_OBSERVABLES]) {
    double of_free_spin[QUANTITIES];
    if (row->spins == 0) {
        free_spin(fabs(row->T), fabs(row->h), of_free_spin);
        quantities = of_free_spin;
    }
    double variance = MAX(quantities[MOMENT_VARIANCE], 0);
    if (row->T == 0 && variance <= row->least_variance)
        variance = 0;
    values[FIRN_E] = quantities[ENERGY];
    values[FIRN_S] = MAX(quantities[ENTROPY], 0);
    values[FIRN_F] = values[FIRN_E] - row->T * values[FIRN_S];
    values[FIRN_CV] = row->T > 0 ? MAX(quantities[HEAT], 0) : 0;
    values[FIRN_M] = row->h > 0 ? quantities[MOMENT] : row->h < 0 ? -quantities[MOMENT] : 0;
    values[FIRN_CHI] = variance == 0 ? 0 : row->T > 0 ? variance / row->T : INFINITY;
    values[FIRN_DELTA_F] = variance;
}

/* An empty lattice has no susceptibility, though a free spin's may be infinite. Adding 0 keeps a
 * negative zero out of the tables. */
static double scaled(const Row *row, double value) {
    return row->scale > 0 ? value * row->scale + 0.0 : 0;
}

void record(const Plan *plan, const Row *row, const double *values, const double *errors) {
    const FirnResults *results = plan->job->results;
    for (int i = 0; i < FIRN_OBSERVABLES; i++) {
        if (results->values[i])
            results->values[i][row->index] = scaled(row, values[i]);
        if (results->errors[i])
            results->errors[i][row->index] = errors ? scaled(row, errors[i]) : 0;
    }
}

void record_jackknife(const Plan *plan, const Row *row, int groups, double *values) {
    const FirnResults *results = plan->job->results;
    for (int i = 0; i < groups * FIRN_OBSERVABLES; i++)
        values[i] = scaled(row, values[i]);
    if (!results->jackknife(results->context, row->index, groups, values))
        abandon(&plan->job->escape, FIRN_STOPPED);
}
