/* One realisation of the disorder: a given pattern of vacancies, summed exactly. */
#include "renormalisation/observables.h"
#include "renormalisation/solver.h"

static void prepare(Plan *plan) {
    Realisation *realisation = plan->data = NEW(plan->scope, 1, Realisation);
    *realisation = realisation_new(plan->scope, &plan->sweep->terms, plan->cell, plan->level,
                                   argument_for(plan->sweep->request, &LIST_VACANT));
    plan->vacancies = realisation->vacancies;
    plan_points(plan, solver_cost(realisation->catalogue, plan->level));
}

static void *make_workspace(Plan *plan) {
    const Realisation *realisation = plan->data;
    return solver_new(plan, realisation->catalogue, plan->level);
}

static void work(const Plan *plan, Conditions *conditions, void *solver, const Task *task,
                 double *result) {
    const Realisation *realisation = plan->data;
    solver_begin(solver, conditions);
    Entry total;
    plan->sweep->kernel->emit(&realisation->catalogue->closing, conditions,
                              solver_close(solver, plan->level, realisation->block),
                              realisation->terminal_pattern, &total);
    double spins = plan_spins(plan, 0);
    for (size_t lane = 0; lane < task->points; lane++)
        per_spin(conditions, &total, (int)lane, spins, result + lane * QUANTITIES);
}

static void plan_part(const Request *request, Part *part) {
    static const Algorithm FIXED = {1, LANES, prepare, make_workspace, work, drive_points};
    plan_with(plan_begin(request, part), &FIXED);
}

const Method method_fixed = {
    .name = "fixed",
    .option = "dilution",
    .parameters = {LATTICE_PARAMETERS(AXIS_NO_X), &LIST_VACANT},
    .outputs = OBSERVABLES,
    .has_cell = true,
    .is_one_lattice = true,
    .limit = &PATTERN_LIMIT,
    .plan = plan_part,
    .cost = sites_of_case,
};
