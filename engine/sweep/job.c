#include "sweep/job.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>
#ifdef __SSE__
#include <xmmintrin.h>
#endif

#include "methods/classes.h"
#include "methods/methods.h"
#include "support/threads.h"
#include "sweep/points.h"

/* Less than this is done before another thread would have started. */
static const double COST_WORTH_THREADS = 2e5;

Job *job_open(const FirnSweep *sweep, bool with_jackknife, const FirnWatch *watch) {
    static const double ZERO = 0;
    Job *job = calloc(1, sizeof *job);
    if (!job)
        return NULL;
    job->escape.watch = watch;
    job->scope.escape = &job->escape;
    job->terms.scope = &job->scope;
    job->sweep = *sweep;
    if (sweep->h.count == 0)
        job->sweep.h = (FirnAxis){1, &ZERO};
    if (sweep->x.count == 0)
        job->sweep.x = (FirnAxis){1, &ZERO};
    job->points = count_points(&job->sweep);
    job->with_jackknife = with_jackknife;
    job->kernel = kernel_in_use();
    return job;
}

void job_close(Job *job) {
    scope_release(&job->plan.scope);
    scope_release(&job->scope);
    free(job);
}

const Method *job_method(Job *job, Part part) {
    double x = job->sweep.x.values[part.first_x];
    switch (job->sweep.dilution.method) {
    case FIRN_NONE:
        return &method_pure;
    case FIRN_FIXED:
        return &method_fixed;
    case FIRN_REPLICA:
        return &method_replica;
    default:
        if (!job->classes)
            job->classes = catalogue_new(&job->scope, &job->terms, &job->sweep.cell);
        if (classes_reach(job->classes, (int)job->sweep.level.values[part.level]))
            return &method_enumerated;
        return x == 0 || x == 1 ? &method_pure : &method_sampled; /* rows without spins ignore it */
    }
}

void job_plan(Job *job, Part part) {
    Plan *plan = &job->plan;
    scope_release(&plan->scope);
    *plan = (Plan){.job = job,
                   .scope = {.escape = &job->escape},
                   .part = part,
                   .cell = &job->sweep.cell,
                   .level = (int)job->sweep.level.values[part.level],
                   .x = job->sweep.x.values + part.first_x,
                   .threads = firn_threads()};
    for (int level = 0; level <= plan->level; level++)
        plan->sizes[level] = firn_lattice_size(plan->cell, level);
    plan->method = job_method(job, part);
    plan->method->prepare(plan);

    Workspace *workspaces = NEW(&plan->scope, plan->threads, Workspace);
    for (int i = 0; i < plan->threads; i++)
        workspaces[i] = (Workspace){conditions_new(plan), plan->method->make_workspace(plan)};
    plan->workspaces = workspaces;
}

double plan_spins(const Plan *plan, size_t x) {
    return (double)(plan->sizes[plan->level].sites - plan->vacancies) * (1 - plan->x[x]);
}

/* Denormal numbers, common at low T, are many times slower than zeros and as good as them. */
static void work_without_denormals(const Plan *plan, const Task *task, double *result) {
    Workspace *workspace = &plan->workspaces[omp_get_thread_num()];
    memset(result, 0, plan->stride * sizeof *result);
#ifdef __SSE__
    unsigned callers_mode = _mm_getcsr();
    _mm_setcsr(_MM_MASK_MASK | _MM_FLUSH_ZERO_ON);
#endif
    plan->method->work(plan, &workspace->conditions, workspace->own, task, result);
#ifdef __SSE__
    _mm_setcsr(callers_mode);
#endif
}

static void plan_anew(void *context) {
    Job *job = context;
    job_plan(job, job->plan.part);
}

int plan_threads_for(const Plan *plan, const Round *round) {
    bool is_small = round->count < 2 || (double)round->count * plan->task_cost < COST_WORTH_THREADS;
    return is_small ? 1 : threads_to_be_had(plan->threads);
}

FirnStatus job_compute(Job *job, const Round *round) {
    Plan *plan = &job->plan;
    if (!plan->workspaces || memcmp(&plan->part, &round->part, sizeof(Part)) != 0) {
        plan->part = round->part;
        FirnStatus status = attempt(&job->escape, plan_anew, job);
        if (status != FIRN_OK)
            return status;
    }
#pragma omp parallel for schedule(dynamic) num_threads(plan_threads_for(plan, round))
    for (size_t i = 0; i < round->count; i++)
        if (!plan_is_interrupted(plan))
            work_without_denormals(plan, &round->tasks[i], round->results + i * round->stride);
    return plan_is_interrupted(plan) ? FIRN_STOPPED : FIRN_OK;
}
