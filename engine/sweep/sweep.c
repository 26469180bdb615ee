/* Takes a sweep through its parts. */
#include "support/arithmetic.h"
#include "sweep/job.h"
#include "sweep/validation.h"

/* A level's share of the work, for the progress report. Larger lattices need fewer samples. */
static double weight_of(const FirnSweep *sweep, size_t place) {
    int level = (int)sweep->level.values[place];
    switch (sweep->dilution.method) {
    case FIRN_NONE:
        return level + 1;
    case FIRN_QUENCHED:
        return 1;
    default:
        return (double)firn_lattice_size(&sweep->cell, level).sites;
    }
}

static void run_parts(void *context) {
    Job *job = context;
    const FirnSweep *sweep = &job->sweep;
    double weight_left = 0;
    for (size_t level = 0; level < sweep->level.count; level++)
        weight_left += weight_of(sweep, level) * (double)sweep->x.count;
    for (Part part = {0}; part.level < sweep->level.count; part.level++) {
        for (part.first_x = 0; part.first_x < sweep->x.count; part.first_x += part.x_count) {
            abandon_if_interrupted(&job->escape);
            part.x_count = MIN(job_method(job, part)->most_x, sweep->x.count - part.first_x);
            double weight = weight_of(sweep, part.level) * (double)part.x_count;
            weight_left -= weight;
            job->later_share = MAX(weight_left, 0) / weight;
            job->part_cost_done = 0;
            job_plan(job, part);
            job->plan.method->drive(&job->plan);
        }
    }
}

FirnStatus sweep_with_delegate(const FirnSweep *sweep, FirnResults *results, const FirnWatch *watch,
                               const Delegate *delegate) {
    results->accuracy = FIRN_EXACT;
    results->samples = 0;
    results->problem = kernel_problem() ? kernel_problem() : sweep_problem(sweep);
    if (results->problem)
        return FIRN_INVALID;
    Job *job = job_open(sweep, results->jackknife != NULL, watch);
    if (!job)
        return FIRN_NO_MEMORY;
    job->results = results;
    job->delegate = delegate;
    FirnStatus status = attempt(&job->escape, run_parts, job);
    job_close(job);
    return status;
}

FirnStatus firn_sweep(const FirnSweep *sweep, FirnResults *results, const FirnWatch *watch) {
    return sweep_with_delegate(sweep, results, watch, NULL);
}
