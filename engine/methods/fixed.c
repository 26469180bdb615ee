/* One given pattern of vacancies. */
#include "methods/methods.h"
#include "methods/solver.h"
#include "support/arithmetic.h"
#include "sweep/points.h"

static void prepare(Plan *plan) {
    Job *job = plan->job;
    Specimen *specimen = plan->data = NEW(&plan->scope, 1, Specimen);
    *specimen =
        specimen_new(&plan->scope, &job->terms, plan->cell, plan->level, &job->sweep.dilution);
    plan->vacancies = specimen->vacancies;
    plan_points(plan, LANES, solver_cost(specimen->catalogue, plan->level));
}

static void *make_workspace(Plan *plan) {
    const Specimen *specimen = plan->data;
    return solver_new(plan, specimen->catalogue, plan->level);
}

static void work(const Plan *plan, Conditions *conditions, void *solver, const Task *task,
                 double *result) {
    const Specimen *specimen = plan->data;
    double spins = plan_spins(plan, 0);
    for (size_t done = 0; done < task->points; done += LANES) {
        size_t count = MIN(LANES, task->points - done);
        conditions_set(plan, conditions, task->first_point + done, count);
        solver_begin(solver, conditions);
        Entry total;
        plan->job->kernel->emit(&specimen->catalogue->closing, conditions,
                                solver_close(solver, plan->level, specimen->block),
                                specimen->terminal_pattern, &total);
        for (size_t lane = 0; lane < count; lane++)
            per_spin(conditions, &total, (int)lane, spins, result + (done + lane) * QUANTITIES);
    }
}

const Method method_fixed = {1, prepare, make_workspace, work, drive_points};
