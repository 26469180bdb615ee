#include "renormalisation/observables.h"

#include <float.h>
#include <math.h>

#include "run/queue.h"
#include "support/arithmetic.h"

// clang-format off
#define THE_SEVEN \
    [FIRN_F] = {"F", .label = "free energy F"}, \
    [FIRN_E] = {"E", .label = "energy E"}, \
    [FIRN_S] = {"S", .label = "entropy S"}, \
    [FIRN_CV] = {"Cv", .label = "heat capacity Cv"}, \
    [FIRN_M] = {"M", .label = "magnetisation M"}, \
    [FIRN_CHI] = {"chi", .label = "susceptibility χ"}, \
    [FIRN_DELTA_F] = {"DeltaF", .label = "fluctuation ΔF"}
// clang-format on

const Output THERMODYNAMICS[] = {THE_SEVEN, {0}};

const Output OBSERVABLES[] = {
    THE_SEVEN,
    {"q", "Edwards-Anderson q", .is_extra = true},
    {"G", "end-to-end correlation G", .is_extra = true, .is_undivided = true},
    {"G2", "squared correlation G2", .is_extra = true, .is_undivided = true},
    {0},
};

Row row_at(const Plan *plan, Place place, size_t x) {
    const Sweep *sweep = plan->sweep;
    size_t surface = sweep->T.count * sweep->h.count;
    double sites = (double)plan->sizes[plan->level].sites, spins = plan_spins(plan, x);
    double moment_rounding = 64 * DBL_EPSILON * sites;
    return (Row){
        .index = plan->level_place * sweep->points * sweep->x.count +
                 (place.couplings * sweep->x.count + plan->first_x + x) * surface +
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
    const Results *results = plan->sweep->request->results;
    for (int i = 0; i < FIRN_OBSERVABLES; i++) {
        if (results->values[i])
            results->values[i][row->index] = scaled(row, values[i]);
        if (results->errors[i])
            results->errors[i][row->index] = errors ? scaled(row, errors[i]) : 0;
    }
}

void record_jackknife(const Plan *plan, const Row *row, int groups, double *values) {
    const Results *results = plan->sweep->request->results;
    for (int i = 0; i < groups * FIRN_OBSERVABLES; i++)
        values[i] = scaled(row, values[i]);
    if (!results->jackknife(results->context, row->index, groups, values))
        abandon(plan->scope->escape, FIRN_STOPPED);
}

/* In zero field, and without spins, q is known whatever was computed. */
static double scaled_overlap(const Row *row, int overlap, double value, bool is_error) {
    if (overlap != OVERLAP_Q)
        return value;
    if (row->h != 0 && row->spins > 0)
        return scaled(row, MAX(value, 0) / row->spins);
    double of_free_spin[QUANTITIES];
    free_spin(fabs(row->T), fabs(row->h), of_free_spin);
    return is_error ? 0 : scaled(row, of_free_spin[MOMENT] * of_free_spin[MOMENT]);
}

void record_overlaps(const Plan *plan, const Row *row, const double *overlaps,
                     const double *errors) {
    const Results *results = plan->sweep->request->results;
    for (int i = 0; i < OVERLAPS; i++) {
        if (results->values[FIRN_OBSERVABLES + i])
            results->values[FIRN_OBSERVABLES + i][row->index] =
                scaled_overlap(row, i, overlaps[i], false);
        if (results->errors[FIRN_OBSERVABLES + i])
            results->errors[FIRN_OBSERVABLES + i][row->index] =
                errors ? scaled_overlap(row, i, errors[i], true) : 0;
    }
}

void record_overlaps_jackknife(const Plan *plan, const Row *row, int groups, double *overlaps) {
    const Results *results = plan->sweep->request->results;
    for (int i = 0; i < groups * OVERLAPS; i++)
        overlaps[i] = scaled_overlap(row, i % OVERLAPS, overlaps[i], false);
    if (!results->jackknife_extras(results->context, row->index, groups, overlaps))
        abandon(plan->scope->escape, FIRN_STOPPED);
}

/* Enough to outweigh handing a task out. */
static const double LEAST_TASK_COST = 4e3;

void plan_points(Plan *plan, double cost) {
    size_t points = plan->algorithm->most_points;
    cost += (double)(points * plan->x_count); /* writing the rows */
    size_t repeats =
        MIN((size_t)(LEAST_TASK_COST / cost) + 1, divide_up(plan->sweep->points, points));
    plan->part->task_points = points * repeats;
    plan->part->threads = (int)MIN((size_t)plan->part->threads,
                                   divide_up(plan->sweep->points, plan->part->task_points));
    plan->part->task_cost = cost * (double)repeats;
    plan->part->stride = plan->part->task_points * plan->x_count * QUANTITIES;
}

static void record_points(void *context, const Task *task, const double *result) {
    const Plan *plan = context;
    const Sweep *sweep = plan->sweep;
    for (size_t x = 0; x < plan->x_count; x++) {
        Place place = place_of(sweep, task->first_point);
        for (size_t point = 0; point < task->points; point++, place_advance(sweep, &place)) {
            Row row = row_at(plan, place, x);
            double values[FIRN_OBSERVABLES];
            observe(&row, result + (point * plan->x_count + x) * QUANTITIES, values);
            record(plan, &row, values, NULL);
        }
    }
}

void drive_points(Plan *plan) {
    queue_points(plan->part, plan->sweep->points, record_points, plan);
}
