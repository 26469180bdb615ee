/* A sweep under way. It is cut into parts; a method plans each part, and works on its tasks. */
#ifndef FIRN_JOB_H
#define FIRN_JOB_H

#include "kernel/kernel.h"
#include "sweep/sharing.h"

typedef struct Plan Plan;
typedef struct Catalogue Catalogue;

typedef struct {
    size_t most_x; /* in one part */

    /* Sets the plan's `data`, `task_points`, `task_cost` and `stride`. */
    void (*prepare)(Plan *plan);

    /* What one thread needs besides its conditions, since threads do not allocate. */
    void *(*make_workspace)(Plan *plan);

    /* Runs on any thread. It may return early when the job is interrupted. */
    void (*work)(const Plan *plan, Conditions *conditions, void *workspace, const Task *task,
                 double *result);

    /* Has all the part's tasks done, and records their results. */
    void (*drive)(Plan *plan);
} Method;

typedef struct {
    Conditions conditions;
    void *own;
} Workspace;

struct Plan {
    Job *job;
    Scope scope;
    const Method *method;
    Part part;
    const FirnCell *cell;
    int level;
    const double *x;
    FirnSize sizes[FIRN_MAX_LEVEL + 1]; /* of each level up to this one */
    int64_t vacancies;                  /* of a fixed pattern */

    void *data;
    size_t task_points;
    double task_cost; /* roughly, in mixes */
    size_t stride;

    int threads;
    Workspace *workspaces; /* NULL until the plan is whole */
};

struct Job {
    Escape escape;
    Scope scope;
    FirnSweep sweep; /* with no empty h or x */
    size_t points;
    bool with_jackknife;
    const Kernel *kernel;
    Interner terms;
    Catalogue *classes; /* for quenched */
    Plan plan;

    /* Only where the sweep was asked for. */
    FirnResults *results;
    const Delegate *delegate;
    double cost_done, part_cost_done;
    double later_share; /* the cost of the parts to come, over this one's */
};

/* The method for a part, whose `x_count` is yet to be chosen. */
const Method *job_method(Job *job, Part part);

/* Makes `job->plan` the plan of a part. */
void job_plan(Job *job, Part part);

/* How many threads a round is worth. */
int plan_threads_for(const Plan *plan, const Round *round);

/* The mean number of spins in the lattice at one of the part's x. */
double plan_spins(const Plan *plan, size_t x);

static inline bool plan_is_interrupted(const Plan *plan) {
    return is_interrupted(&plan->job->escape);
}

#endif
