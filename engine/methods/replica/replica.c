/* The paper's replica scheme: one block for each number of vacancies. Only the last sum depends on
 * x. */
#include "methods/classes.h"
#include "methods/methods.h"
#include "methods/replica/recursion.h"
#include "support/arithmetic.h"
#include "sweep/points.h"

enum { MOST_X = 2048 };

typedef struct {
    Scheme schemes[2]; /* in a field, and in none */
    Stages stages;
} Recursion;

static Averaged averaged(Plan *plan, Circuit circuit, int sites) {
    Averaged result = {circuit, sites + 1, NEW(&plan->scope, (sites + 1UL) * circuit.slots, Form)};
    double patterns = 1;
    for (int vacancies = 0; vacancies <= sites; vacancies++) {
        for (int slot = 0; slot < circuit.slots; slot++) {
            Form *form = &result.means[vacancies * circuit.slots + slot];
            *form = form_begin(&plan->scope, &circuit, &plan->job->terms);
            for (int pattern = 0; pattern < circuit.patterns; pattern++)
                if (count_bits(pattern) == vacancies)
                    form_add_sum(form, &circuit_outputs(&circuit, pattern)[slot], 1 / patterns);
            form_finish(&plan->scope, form);
        }
        patterns = patterns * (sites - vacancies) / (vacancies + 1);
    }
    return result;
}

static Scheme scheme_for(Plan *plan, const Blueprint *blueprint) {
    Scope *scope = &plan->scope;
    Interner *terms = &plan->job->terms;
    Scheme scheme = {.bond = circuit_for_bond(scope, terms, plan->cell, blueprint->symmetry)};
    Circuit step = circuit_for_step(scope, terms, blueprint);
    Circuit closing = circuit_for_closing(scope, terms, plan->cell, blueprint->symmetry);
    scheme.step = averaged(plan, step, cell_inner_sites(plan->cell));
    scheme.closing = averaged(plan, closing, TERMINALS);
    return scheme;
}

static void prepare(Plan *plan) {
    Recursion *recursion = plan->data = NEW(&plan->scope, 1, Recursion);
    Blueprint blueprint = {.cell = plan->cell, .alike = true, .pattern = EVERY_PATTERN};
    blueprint.symmetry = symmetry_with_mirror(&plan->scope, &plan->job->terms, &blueprint);
    recursion->schemes[false] = scheme_for(plan, &blueprint);
    blueprint.symmetry |= ZERO_FIELD;
    recursion->schemes[true] = scheme_for(plan, &blueprint);
    stages_plan(&recursion->stages, plan);

    double cost = 10;
    for (int level = 1; level <= plan->level; level++) {
        const Stage *stage = &recursion->stages.to_level[level];
        const Band *rows = stage->shortcut.pays ? &stage->shortcut.shifts[0] : &stage->from_nodes;
        cost += 2.0 * rows->tile_count * TILE / LANES *
                recursion->schemes[false].step.circuit.registers;
    }
    plan_points(plan, 1, cost);
}

static void *make_workspace(Plan *plan) {
    const Recursion *recursion = plan->data;
    return desk_new(plan, &recursion->schemes[false], &recursion->stages);
}

static void work(const Plan *plan, Conditions *conditions, void *desk, const Task *task,
                 double *result) {
    const Recursion *recursion = plan->data;
    for (size_t i = 0; i < task->points; i++) {
        size_t point = task->first_point + i;
        conditions_set(plan, conditions, point, 1);
        const Scheme *scheme = &recursion->schemes[is_in_zero_field(&plan->job->sweep, point)];
        recursion_run(plan, conditions, scheme, &recursion->stages, desk,
                      result + i * plan->part.x_count * QUANTITIES);
    }
}

/* A mean block is exact only where all the patterns that it stands for give the same block. */
static bool is_exact(Plan *plan) {
    int inner_sites = cell_inner_sites(plan->cell);
    if (plan->level != 1)
        return plan->level == 0 || inner_sites == 0;
    Interner terms = {.scope = &plan->scope};
    Catalogue *classes = catalogue_new(&plan->scope, &terms, plan->cell);
    return classes_reach(classes, 1) && catalogue_count(classes, 1) == inner_sites + 1;
}

static void drive(Plan *plan) {
    bool is_diluted = false;
    for (size_t x = 0; x < plan->part.x_count; x++)
        is_diluted |= plan->x[x] > 0 && plan->x[x] < 1;
    if (is_diluted && !is_exact(plan))
        plan->job->results->accuracy = FIRN_APPROXIMATION;
    drive_points(plan);
}

const Method method_replica = {MOST_X, prepare, make_workspace, work, drive};
