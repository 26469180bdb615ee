/* The quenched average as an exact sum over every class of block. Classes are first summed by their
 * number of vacancies, the terminals' included, so that each further x costs little. */
#include <string.h>

#include "methods/classes.h"
#include "methods/methods.h"
#include "methods/solver.h"
#include "support/arithmetic.h"
#include "sweep/points.h"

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
    double *chances = plan->data = NEW(&plan->scope, plan->part.x_count * (sites + 1), double);
    for (size_t x = 0; x < plan->part.x_count; x++)
        for (int vacancies = 0; vacancies <= sites; vacancies++)
            *chances++ = pattern_chance(sites, vacancies, plan->x[x]);
    plan_points(plan, LANES, solver_cost(plan->job->classes, plan->level));
}

static void *make_workspace(Plan *plan) {
    Sums *sums = NEW(&plan->scope, 1, Sums);
    sums->solver = solver_new(plan, plan->job->classes, plan->level);
    sums->by_vacancies = NEW(&plan->scope, sites_of(plan) + 1, Entry);
    return sums;
}

static void sum_classes(const Plan *plan, const Conditions *conditions, Sums *sums) {
    const Catalogue *classes = plan->job->classes;
    const Tier *tier = &classes->tiers[plan->level];
    memset(sums->by_vacancies, 0, (sites_of(plan) + 1) * sizeof(Entry));
    solver_begin(sums->solver, conditions);
    for (int block = 0; block < tier->blocks.count; block++) {
        const Entry *registers = solver_close(sums->solver, plan->level, block);
        for (int pattern = 0; pattern < classes->closing.patterns; pattern++) {
            Entry closed;
            plan->job->kernel->emit(&classes->closing, conditions, registers, pattern, &closed);
            entry_add_multiple(&sums->by_vacancies[tier->vacancies[block] + count_bits(pattern)],
                               tier->multiplicities[block], &closed);
        }
    }
}

static void work(const Plan *plan, Conditions *conditions, void *workspace, const Task *task,
                 double *result) {
    Sums *sums = workspace;
    for (size_t done = 0; done < task->points; done += LANES) {
        size_t count = MIN(LANES, task->points - done);
        conditions_set(plan, conditions, task->first_point + done, count);
        sum_classes(plan, conditions, sums);
        const double *chances = plan->data;
        for (size_t x = 0; x < plan->part.x_count; x++) {
            Entry total = {0};
            for (int vacancies = 0; vacancies <= sites_of(plan); vacancies++)
                entry_add_multiple(&total, *chances++, &sums->by_vacancies[vacancies]);
            for (size_t lane = 0; lane < count; lane++)
                per_spin(conditions, &total, (int)lane, plan_spins(plan, x),
                         result + ((done + lane) * plan->part.x_count + x) * QUANTITIES);
        }
    }
}

const Method method_enumerated = {MOST_X, prepare, make_workspace, work, drive_points};
