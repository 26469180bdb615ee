#include "renormalisation/solver.h"

#include <string.h>

typedef Entry Block[MAX_SLOTS];

typedef struct {
    Entry *registers;
    Block *kept; /* NULL for a level with too many blocks */
    bool *is_kept;
} Cache;

struct Solver {
    const Plan *plan;
    const Catalogue *catalogue;
    const Conditions *conditions;
    int top;
    Cache caches[FIRN_MAX_LEVEL + 1];
};

Solver *solver_new(Plan *plan, const Catalogue *catalogue, int level) {
    Solver *solver = NEW(plan->scope, 1, Solver);
    *solver = (Solver){.plan = plan, .catalogue = catalogue, .top = level};
    for (int r = 0; r <= level; r++) {
        Cache *cache = &solver->caches[r];
        cache->registers = NEW(plan->scope, catalogue->most_registers, Entry);
        if (r < level && catalogue_count(catalogue, r) <= MOST_BLOCKS_KEPT) {
            cache->kept = NEW(plan->scope, catalogue_count(catalogue, r), Block);
            cache->is_kept = NEW(plan->scope, catalogue_count(catalogue, r), bool);
        }
    }
    return solver;
}

double solver_cost(const Catalogue *catalogue, int level) {
    double blocks = 0;
    for (int r = 0; r <= level; r++)
        blocks += catalogue_count(catalogue, r);
    return blocks * cell_branches(catalogue->cell) * catalogue->most_registers / 2;
}

void solver_begin(Solver *solver, const Conditions *conditions) {
    solver->conditions = conditions;
    for (int level = 0; level <= solver->top; level++)
        if (solver->caches[level].kept)
            memset(solver->caches[level].is_kept, false, catalogue_count(solver->catalogue, level));
}

static void decimate(Solver *solver, int level, Branch branch, Entry *entries) {
    const Kernel *kernel = solver->plan->sweep->kernel;
    const Circuit *circuit = branch.circuit;
    Entry *registers = solver->caches[level].registers;
    if (plan_is_interrupted(solver->plan))
        return;
    for (int input = 0; input < circuit->inputs; input += MAX_SLOTS)
        solver_block(solver, level - 1, branch.copies[input / MAX_SLOTS], registers + input);
    kernel->run(circuit, solver->conditions, level, registers);
    kernel->emit(circuit, solver->conditions, registers, 0, entries);
}

static void compute(Solver *solver, int level, int block, Entry *entries) {
    const Catalogue *catalogue = solver->catalogue;
    decimate(solver, level, catalogue_branch(catalogue, level, block, 0), entries);
    for (int branch = 1; branch < catalogue_branches(catalogue, level); branch++) {
        Block more = {0};
        decimate(solver, level, catalogue_branch(catalogue, level, block, branch), more);
        for (int slot = 0; slot < MAX_SLOTS; slot++)
            entry_add_multiple(&entries[slot], 1, &more[slot]);
    }
}

void solver_block(Solver *solver, int level, int block, Entry entries[MAX_SLOTS]) {
    Cache *cache = &solver->caches[level];
    if (!cache->kept) {
        compute(solver, level, block, entries);
        return;
    }
    if (!cache->is_kept[block])
        compute(solver, level, block, cache->kept[block]);
    cache->is_kept[block] = true;
    memcpy(entries, cache->kept[block], sizeof(Block));
}

const Entry *solver_close(Solver *solver, int level, int block) {
    Entry *registers = solver->caches[0].registers; /* the bond's circuit uses none */
    solver_block(solver, level, block, registers);
    solver->plan->sweep->kernel->run(&solver->catalogue->closing, solver->conditions, level,
                                     registers);
    return registers;
}
