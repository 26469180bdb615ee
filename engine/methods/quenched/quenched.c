/* The quenched average. A low level is an exact sum over every class of block; classes are first
 * summed by their number of vacancies, the terminals' included, so that each further x costs
 * little. Higher levels are sampled. */
#include <string.h>

#include "methods/quenched/overlaps.h"
#include "methods/quenched/sampling.h"
#include "renormalisation/classes.h"
#include "renormalisation/observables.h"
#include "renormalisation/pure.h"
#include "renormalisation/solver.h"

enum { MOST_X = 1024 };

typedef struct {
    Solver *solver;
    Entry *by_vacancies;
} Sums;

static int sites_of(const Plan *plan) {
    return (int)plan->sizes[plan->level].sites;
}

static void prepare(Plan *plan) {
    int sites = sites_of(plan);
    double *chances = plan->data = NEW(plan->scope, plan->x_count * (sites + 1), double);
    for (size_t x = 0; x < plan->x_count; x++)
        for (int vacancies = 0; vacancies <= sites; vacancies++)
            *chances++ = pattern_chance(sites, vacancies, plan->x[x]);
    plan_points(plan, solver_cost(plan->sweep->data, plan->level));
}

static void *make_workspace(Plan *plan) {
    Sums *sums = NEW(plan->scope, 1, Sums);
    sums->solver = solver_new(plan, plan->sweep->data, plan->level);
    sums->by_vacancies = NEW(plan->scope, sites_of(plan) + 1, Entry);
    return sums;
}

static void sum_classes(const Plan *plan, const Conditions *conditions, Sums *sums) {
    const Catalogue *classes = plan->sweep->data;
    const Level *listed = &classes->levels[plan->level];
    memset(sums->by_vacancies, 0, (sites_of(plan) + 1) * sizeof(Entry));
    solver_begin(sums->solver, conditions);
    for (int block = 0; block < listed->blocks.count; block++) {
        const Entry *registers = solver_close(sums->solver, plan->level, block);
        for (int pattern = 0; pattern < classes->closing.patterns; pattern++) {
            Entry closed;
            plan->sweep->kernel->emit(&classes->closing, conditions, registers, pattern, &closed);
            entry_add_multiple(&sums->by_vacancies[listed->vacancies[block] + count_bits(pattern)],
                               listed->multiplicities[block], &closed);
        }
    }
}

static void work(const Plan *plan, Conditions *conditions, void *workspace, const Task *task,
                 double *result) {
    Sums *sums = workspace;
    sum_classes(plan, conditions, sums);
    const double *chances = plan->data;
    for (size_t x = 0; x < plan->x_count; x++) {
        Entry total = {0};
        for (int vacancies = 0; vacancies <= sites_of(plan); vacancies++)
            entry_add_multiple(&total, *chances++, &sums->by_vacancies[vacancies]);
        for (size_t lane = 0; lane < task->points; lane++)
            per_spin(conditions, &total, (int)lane, plan_spins(plan, x),
                     result + (lane * plan->x_count + x) * QUANTITIES);
    }
}

/* The classes are those of one branch, and of a bundle of branches only the bond is a class. */
static bool has_classes(Plan *plan) {
    Sweep *sweep = plan->sweep;
    if (!sweep->data) {
        LatticeCell *branch = NEW(sweep->scope, 1, LatticeCell);
        *branch = *sweep->cell;
        branch->branches = 1;
        sweep->data = catalogue_new(sweep->scope, &sweep->terms, branch);
    }
    bool is_bundle = cell_branches(plan->cell) > 1 && plan->level > 0;
    int level = plan_has_random_bonds(plan) ? 0 : is_bundle ? 1 : plan->level;
    return classes_reach(sweep->data, level) && !plan_has_random_bonds(plan) && !is_bundle &&
           !plan->is_infinite;
}

static void plan_part(const Request *request, Part *part) {
    static const Algorithm EXACT = {MOST_X, LANES, prepare, make_workspace, work, drive_points};
    Plan *plan = plan_begin(request, part);
    bool has_no_spins = *plan->x == 1; /* such rows ignore the lattice */
    bool is_pure = has_no_spins || (*plan->x == 0 && !plan_has_random_bonds(plan));
    plan_with(plan, has_classes(plan) ? &EXACT : is_pure ? &algorithm_pure : &algorithm_sampled);
}

static const char *problem(const Request *request) {
    if (has_infinite_level(request) && cell_copies(&request->cell) < 2)
        return "the true average on an infinite lattice needs a cell of two copies or more";
    return infinite_problem(request);
}

/* Larger lattices need fewer samples, so all cases cost about the same. */
const Method method_quenched = {
    .name = "quenched",
    .option = "dilution",
    .parameters = {LATTICE_PARAMETERS(AXIS_X), BOND_PARAMETERS, &SETTING_TOLERANCE, &SETTING_FLOOR,
                   &SETTING_SAMPLES, &SETTING_SEED},
    .outputs = OBSERVABLES,
    .has_errors = true,
    .has_cell = true,
    .has_infinite_lattice = true,
    .limit = &PATTERN_LIMIT,
    .problem = problem,
    .plan = plan_part,
    .plan_extras = plan_mean_overlaps,
};
