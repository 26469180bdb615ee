/* The replica scheme of Fortin's paper (its appendix B): each level keeps one mean block for each
 * number of vacancies, and decimates cells of such means. Only the last sum depends on x. */
#include "methods/replica/recursion.h"
#include "renormalisation/classes.h"
#include "renormalisation/observables.h"

static const Parameter SETTING_WEIGHTS = {CHOICE("weights", "binomial", "gaussian"),
                                          .given_to = TO_CONSTRUCTOR};

enum { MOST_X = 2048 };

typedef struct {
    Scheme schemes[2]; /* in a field, and in none */
    Stages stages;
} Recursion;

static Averaged averaged(Plan *plan, Circuit circuit, int sites) {
    Averaged result = {circuit, sites + 1, NEW(plan->scope, (sites + 1UL) * circuit.slots, Form)};
    double patterns = 1;
    for (int vacancies = 0; vacancies <= sites; vacancies++) {
        for (int slot = 0; slot < circuit.slots; slot++) {
            Form *form = &result.means[vacancies * circuit.slots + slot];
            *form = form_begin(plan->scope, &circuit, &plan->sweep->terms);
            for (int pattern = 0; pattern < circuit.patterns; pattern++)
                if (count_bits(pattern) == vacancies)
                    form_add_sum(form, &circuit_outputs(&circuit, pattern)[slot], 1 / patterns);
            form_finish(plan->scope, form);
        }
        patterns = patterns * (sites - vacancies) / (vacancies + 1);
    }
    return result;
}

static Scheme scheme_for(Plan *plan, const Decimation *decimation) {
    Scope *scope = plan->scope;
    Interner *terms = &plan->sweep->terms;
    Scheme scheme = {.bond = circuit_for_bond(scope, terms, plan->cell, decimation->symmetry)};
    Circuit step = circuit_for_step(scope, terms, decimation);
    Circuit closing = circuit_for_closing(scope, terms, plan->cell, decimation->symmetry);
    scheme.step = averaged(plan, step, cell_inner_sites(plan->cell));
    scheme.closing = averaged(plan, closing, TERMINALS);
    return scheme;
}

static void prepare(Plan *plan) {
    Recursion *recursion = plan->data = NEW(plan->scope, 1, Recursion);
    Decimation decimation = {.cell = plan->cell, .alike = true, .pattern = EVERY_PATTERN};
    decimation.symmetry = symmetry_with_mirror(plan->scope, &plan->sweep->terms, &decimation);
    recursion->schemes[false] = scheme_for(plan, &decimation);
    decimation.symmetry |= ZERO_FIELD;
    recursion->schemes[true] = scheme_for(plan, &decimation);
    stages_plan(&recursion->stages, plan, integer_for(plan->sweep->request, &SETTING_WEIGHTS));

    double cost = 10;
    for (int level = 1; level <= plan->level; level++) {
        const Stage *stage = &recursion->stages.to_level[level];
        const Band *rows = stage->shortcut.pays ? &stage->shortcut.shifts[0] : &stage->from_nodes;
        cost += 2.0 * rows->tile_count * TILE / LANES *
                recursion->schemes[false].step.circuit.registers;
    }
    plan_points(plan, cost);
}

static void *make_workspace(Plan *plan) {
    const Recursion *recursion = plan->data;
    return arrays_new(plan, &recursion->schemes[false], &recursion->stages);
}

static void work(const Plan *plan, Conditions *conditions, void *arrays, const Task *task,
                 double *result) {
    const Recursion *recursion = plan->data;
    const Scheme *scheme = &recursion->schemes[is_in_zero_field(plan->sweep, task->first_point)];
    recursion_run(plan, conditions, scheme, &recursion->stages, arrays, result);
}

/* A mean block is exact only where all the patterns that it stands for give the same block. */
static bool is_exact(Plan *plan) {
    int inner_sites = cell_inner_sites(plan->cell);
    if (plan->level != 1)
        return plan->level == 0 || inner_sites == 0;
    Interner terms = {.scope = plan->scope};
    Catalogue *classes = catalogue_new(plan->scope, &terms, plan->cell);
    return classes_reach(classes, 1) && catalogue_count(classes, 1) == inner_sites + 1;
}

static void drive(Plan *plan) {
    bool is_diluted = false;
    for (size_t x = 0; x < plan->x_count; x++)
        is_diluted |= plan->x[x] > 0 && plan->x[x] < 1;
    if (is_diluted && !is_exact(plan))
        plan->sweep->request->results->accuracy = FIRN_APPROXIMATION;
    drive_points(plan);
}

static void plan_part(const Request *request, Part *part) {
    static const Algorithm REPLICA = {MOST_X, 1, prepare, make_workspace, work, drive};
    plan_with(plan_begin(request, part), &REPLICA);
}

/* Its mean is over the patterns of a whole cell. */
static const char *problem(const Request *request) {
    return cell_branches(&request->cell) > 1
               ? "too many inner sites in the cell's branches: the limit for replica is 8"
               : NULL;
}

const Method method_replica = {
    .name = "replica",
    .option = "dilution",
    .parameters = {LATTICE_PARAMETERS(AXIS_X), &SETTING_WEIGHTS},
    .outputs = THERMODYNAMICS,
    .has_cell = true,
    .limit = &(const Limit){{FIRN_MAX_REPLICA_SITES, FIRN_MAX_SIZE},
                            "the lattice has more than FIRN_MAX_REPLICA_SITES sites"},
    .problem = problem,
    .plan = plan_part,
    .cost = sites_of_case,
};
