/* Exact renormalisation of the undiluted lattice: each level's one block comes from decimating a
 * cell of copies of the last. The lattice is always the block plus the offset. */
#include "renormalisation/pure.h"

#include <string.h>

#include "renormalisation/observables.h"

typedef struct {
    Circuit bond, step, closing;
} Circuits;

static void prepare(Plan *plan) {
    Scope *scope = plan->scope;
    Interner *terms = &plan->sweep->terms;
    Decimation decimation = {.cell = plan->cell, .symmetry = NO_VACANCIES, .alike = true};
    decimation.symmetry = symmetry_with_mirror(scope, terms, &decimation);
    Circuits *circuits = plan->data = NEW(scope, 1, Circuits);
    circuits->bond = circuit_for_bond(scope, terms, plan->cell, decimation.symmetry);
    circuits->step = circuit_for_step(scope, terms, &decimation);
    circuits->closing = circuit_for_closing(scope, terms, plan->cell, decimation.symmetry);
    plan_points(plan, (plan->level + 1.0) * (circuits->step.mix_count + 4));
}

static void *make_workspace(Plan *plan) {
    const Circuits *circuits = plan->data;
    return NEW(plan->scope, MAX(circuits->step.registers, circuits->closing.registers), Entry);
}

/* Without a field, reversing both terminals only reverses M. Rounding would act as a field, which
 * an ordered lattice multiplies by its size. A slot's reverse is as far from the other end. */
static void restore_symmetry(Entry *block, int slots, int lane) {
    for (Entry *entry = block, *reverse = block + slots - 1; entry <= reverse; entry++, reverse--) {
        double moment = (entry->of[MOMENT].lane[lane] - reverse->of[MOMENT].lane[lane]) / 2;
        for (int q = 0; q < QUANTITIES; q++)
            reverse->of[q].lane[lane] = entry->of[q].lane[lane];
        reverse->of[MOMENT].lane[lane] = -moment;
        entry->of[MOMENT].lane[lane] = moment;
    }
}

/* Takes out of a block what its entries have in common, so that their differences keep their
 * digits at high levels. The first slot has both terminals up, and the last both down. */
static void move_to_offset(const Entry *block, int slots, int copies, Entry *restrict rest,
                           Entry *restrict offset) {
    Lanes common[MOMENT + 1] = {block->of[ENERGY], block->of[ENTROPY]};
    for (int slot = 1; slot < slots; slot++)
        for (int q = ENERGY; q <= ENTROPY; q++)
            for (int i = 0; i < LANES; i++)
                common[q].lane[i] = MIN(common[q].lane[i], block[slot].of[q].lane[i]);
    for (int i = 0; i < LANES; i++)
        common[MOMENT].lane[i] =
            (block[0].of[MOMENT].lane[i] + block[slots - 1].of[MOMENT].lane[i]) / 2;
    memcpy(rest, block, slots * sizeof *block);
    for (int q = ENERGY; q <= MOMENT; q++) {
        for (int i = 0; i < LANES; i++)
            offset->of[q].lane[i] = copies * offset->of[q].lane[i] + common[q].lane[i];
        for (int slot = 0; slot < slots; slot++)
            for (int i = 0; i < LANES; i++)
                rest[slot].of[q].lane[i] -= common[q].lane[i];
    }
}

static Entry renormalise(const Plan *plan, const Conditions *conditions, Entry *registers) {
    const Kernel *kernel = plan->sweep->kernel;
    const Circuits *circuits = plan->data;
    Entry offset = {0}, block[MAX_SLOTS], total;
    kernel->emit(&circuits->bond, conditions, NULL, 0, registers);
    for (int level = 1; level <= plan->level; level++) {
        kernel->run(&circuits->step, conditions, level, registers);
        kernel->emit(&circuits->step, conditions, registers, 0, block);
        for (int lane = 0; lane < LANES; lane++)
            if (conditions->field.lane[lane] == 0)
                restore_symmetry(block, circuits->step.slots, lane);
        move_to_offset(block, circuits->step.slots, plan->cell->copy_count, registers, &offset);
    }
    kernel->run(&circuits->closing, conditions, plan->level, registers);
    kernel->emit(&circuits->closing, conditions, registers, 0, &total);
    for (int q = ENERGY; q <= MOMENT; q++)
        for (int i = 0; i < LANES; i++)
            total.of[q].lane[i] += offset.of[q].lane[i];
    return total;
}

static void work(const Plan *plan, Conditions *conditions, void *registers, const Task *task,
                 double *result) {
    Entry total = renormalise(plan, conditions, registers);
    double spins = plan_spins(plan, 0);
    for (size_t lane = 0; lane < task->points; lane++)
        per_spin(conditions, &total, (int)lane, spins, result + lane * QUANTITIES);
}

const Algorithm algorithm_pure = {1, LANES, prepare, make_workspace, work, drive_points};
