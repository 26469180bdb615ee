/* Decides how many samples to take. They come in chunks whose bounds depend on the lattice alone,
 * and are summed chunk by chunk, so the result depends only on their number. */
#include "methods/quenched/drive.h"

#include <math.h>
#include <string.h>

#include "methods/quenched/sampler.h"
#include "run/queue.h"
#include "support/arithmetic.h"

const Parameter SETTING_TOLERANCE = {POSITIVE("tolerance"), .given_to = TO_CONSTRUCTOR,
                                     .fallback = 1e-3, .unless = "samples"};
const Parameter SETTING_FLOOR = {NONNEGATIVE("floor"), .given_to = TO_CONSTRUCTOR, .fallback = 1,
                                 .unless = "samples"};
const Parameter SETTING_SAMPLES = {WHOLE("samples", 2, 1LL << 53), .given_to = TO_CONSTRUCTOR,
                                   .fallback = NAN};
const Parameter SETTING_SEED = {WHOLE("seed", INT64_MIN, INT64_MAX), .given_to = TO_CONSTRUCTOR,
                                .fallback = 1};

/* A chunk outweighs the leaves that each task computes, and is short enough to share out. In a very
 * long series chunks grow further, since a study keeps the result of each. */
static const double LEAST_CHUNK_COST = 2e4, USUAL_CHUNK_COST = 5e5, MOST_CHUNK_COST = 1e7;

/* The first batch must be large enough for its own error to be trusted. */
enum { FEWEST_SAMPLES = 32 };
static const double FEWEST_CELLS = 8192, MOST_FIRST_CELLS = 1 << 19, FEWEST_RARE_PAIRS = 128;

/* A batch aims a little past the samples that seem to be needed, but trusts that only so far. */
static const double MARGIN = 1.02, MOST_GROWTH = 8;
static const double MOST_SAMPLES = 0x1p62;

/* The points of one lattice, which share their samples. */
typedef struct {
    Plan *plan;
    const Sampler *sampler;
    size_t first_point, points;
    uint64_t samples;
    double *tallies;
    Queue queue;
} Series;

static Tally *tally_of(const Series *series, size_t point) {
    return (Tally *)(series->tallies +
                     point * tally_size(series->plan->sweep->request->with_jackknife));
}

static Row row_of(const Series *series, size_t point) {
    return row_at(series->plan, place_of(series->plan->sweep, series->first_point + point), 0);
}

static void absorb(void *context, const Task *task, const double *result) {
    const Series *series = context;
    bool with_jackknife = series->plan->sweep->request->with_jackknife;
    for (size_t i = 0; i < task->points; i++)
        tally_merge(tally_of(series, task->first_point - series->first_point + i),
                    (const Tally *)(result + i * tally_size(with_jackknife)), with_jackknife);
}

static uint64_t chunk_at(const Sampler *sampler, uint64_t first_sample) {
    double spent = (double)first_sample / LANES * sampler->group_cost;
    double cost = fmax(fmin(spent / 16, USUAL_CHUNK_COST), fmin(spent / 512, MOST_CHUNK_COST));
    return LANES * (uint64_t)ceil(fmax(cost, LEAST_CHUNK_COST) / sampler->group_cost);
}

static double cost_of(const Series *series, size_t points, double samples) {
    return (double)points * series->sampler->group_cost * samples / LANES;
}

/* Takes chunks until there are `wanted` samples, and never more than `most`. */
static void take_samples(Series *series, double wanted, uint64_t most) {
    size_t task_points = series->plan->part->task_points;
    while ((double)series->samples < wanted && series->samples < most) {
        uint64_t samples = MIN(chunk_at(series->sampler, series->samples), most - series->samples);
        for (size_t done = 0; done < series->points; done += task_points) {
            Task task = {series->first_point + done, MIN(task_points, series->points - done),
                         series->samples, samples};
            queue_add(&series->queue, task, cost_of(series, task.points, (double)samples));
        }
        series->samples += samples;
    }
    queue_flush(&series->queue);
}

/* The telescoped sum leaves little but the effect of two rare sites close together. */
static double first_batch(const Sampler *sampler) {
    double for_pairs = FEWEST_RARE_PAIRS / ensemble_rare_pairs(&sampler->ensemble);
    return fmax(fmax(FEWEST_SAMPLES, FEWEST_CELLS / sampler->cells),
                fmin(for_pairs, MOST_FIRST_CELLS / sampler->cells));
}

/* The largest ratio of an error to what the tolerance allows. */
static double worst_excess(const Series *series) {
    const Request *request = series->plan->sweep->request;
    double tolerance = number_for(request, &SETTING_TOLERANCE);
    double least = number_for(request, &SETTING_FLOOR), worst = 0;
    for (size_t point = 0; point < series->points; point++) {
        Row row = row_of(series, point);
        Estimate estimate =
            tally_estimate(tally_of(series, point), &series->sampler->ensemble, &row);
        for (int i = 0; i < FIRN_OBSERVABLES; i++) {
            double allowed = tolerance * fmax(least, fabs(estimate.values[i]));
            if (request->results->values[i] && estimate.errors[i] > 0)
                worst = fmax(worst, estimate.errors[i] / allowed);
        }
    }
    return worst;
}

static void sample_enough(Series *series, size_t later_series) {
    uint64_t given = integer_for(series->plan->sweep->request, &SETTING_SAMPLES);
    double needed = given ? (double)given : first_batch(series->sampler), wanted = needed;
    for (;;) {
        double left = needed * (double)(later_series + 1) - (double)series->samples;
        series->queue.cost_left = cost_of(series, series->points, left);
        take_samples(series, given ? INFINITY : wanted, given ? given : UINT64_MAX);
        double excess = given ? 0 : worst_excess(series), taken = (double)series->samples;
        if (excess <= 1)
            return;
        needed = fmin(MARGIN * taken * excess * excess, MOST_SAMPLES);
        wanted = fmin(needed, MOST_GROWTH * taken);
    }
}

static void record_series(const Series *series) {
    const Plan *plan = series->plan;
    const Ensemble *ensemble = &series->sampler->ensemble;
    for (size_t point = 0; point < series->points; point++) {
        Row row = row_of(series, point);
        const Tally *tally = tally_of(series, point);
        Estimate estimate = tally_estimate(tally, ensemble, &row);
        record(plan, &row, estimate.values, estimate.errors);
        if (!plan->sweep->request->with_jackknife)
            continue;
        double values[JACKKNIFE_GROUPS * FIRN_OBSERVABLES];
        size_t groups = MIN(series->samples, JACKKNIFE_GROUPS);
        for (size_t group = 0; group < groups; group++)
            tally_leave_out(tally, ensemble, &row, &estimate, (int)group,
                            values + group * FIRN_OBSERVABLES);
        record_jackknife(plan, &row, (int)groups, values);
    }
}

static void drive(Plan *plan) {
    const Sweep *sweep = plan->sweep;
    Results *results = sweep->request->results;
    Series series = {.plan = plan,
                     .sampler = plan->data,
                     .points = sweep->T.count * sweep->h.count,
                     .queue = {.part = plan->part, .absorb = absorb, .context = &series}};
    size_t numbers = series.points * tally_size(sweep->request->with_jackknife);
    series.tallies = NEW(plan->scope, numbers, double);
    for (; series.first_point < sweep->points; series.first_point += series.points) {
        memset(series.tallies, 0, numbers * sizeof *series.tallies);
        series.samples = 0;
        sample_enough(&series, (sweep->points - series.first_point) / series.points - 1);
        record_series(&series);
        results->samples = MAX(results->samples, series.samples);
    }
    results->accuracy = FIRN_SAMPLED;
}

static void prepare(Plan *plan) {
    sampler_prepare(plan, integer_for(plan->sweep->request, &SETTING_SEED));
}

const Algorithm algorithm_sampled = {1,    LANES, prepare, sampler_make_workspace, sampler_work,
                                     drive};
