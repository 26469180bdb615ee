/* Sums drawn lattices, a sample in each lane. */
#include <string.h>

#include "methods/quenched/sampler.h"
#include "renormalisation/solver.h"
#include "support/arithmetic.h"

/* A task's points have the same lattices, so its draws are kept if there are at most this many. */
enum { TAPE_LENGTH = 1 << 17 };

typedef uint16_t Outcomes[LANES];

typedef struct {
    Solver *solver;
    Entry (*leaves)[MAX_SLOTS]; /* each class, with a point in each lane */
    double *leaf_table;         /* each class at one point, as `gather` reads it */
    Entry *registers[FIRN_MAX_LEVEL + 1], *closing_registers;
    Outcomes *tape;
} Workspace;

/* The work at one point. */
typedef struct {
    const Plan *plan;
    const Sampler *sampler;
    const Telescope *telescope;
    const Kernel *kernel;
    const Conditions *conditions;
    const Workspace *buffers;
    Entry leaves_term; /* the exact mean of g, over all leaves */

    Draws draws;
    Outcomes *tape; /* the next place on it, or NULL */
    bool replays;
    Entry correction;
} Pass;

static int leaf_classes(const Sampler *sampler) {
    return (int)sampler->ensemble.leaf.any.count;
}

static size_t table_width(int slots) {
    return round_up((size_t)slots * QUANTITIES, LANES);
}

void *sampler_make_workspace(Plan *plan) {
    const Sampler *sampler = plan->data;
    const Telescope *largest = &sampler->telescopes[false];
    Workspace *buffers = NEW(plan->scope, 1, Workspace);
    buffers->solver = solver_new(plan, plan->sweep->data, sampler->leaf_level);
    buffers->leaves = scope_allocate(plan->scope, leaf_classes(sampler), sizeof *buffers->leaves);
    buffers->leaf_table = NEW(plan->scope, leaf_classes(sampler) * table_width(MAX_SLOTS), double);
    for (int level = sampler->leaf_level + 1; level <= plan->level; level++)
        buffers->registers[level] = NEW(plan->scope, largest->step.registers, Entry);
    buffers->closing_registers = NEW(plan->scope, largest->closing.registers, Entry);
    buffers->tape = plan->part->task_points > 1 ? NEW(plan->scope, TAPE_LENGTH, Outcomes) : NULL;
    return buffers;
}

static void tabulate_leaves(Pass *pass, int lane) {
    const Sampler *sampler = pass->sampler;
    const Shape *shape = &pass->telescope->shape;
    double mean[QUANTITIES] = {0};
    for (int block = 0; block < leaf_classes(sampler); block++) {
        const Entry *leaf = pass->buffers->leaves[block];
        double *row = pass->buffers->leaf_table + block * table_width(shape->slots);
        for (int slot = 0; slot < shape->slots; slot++)
            for (int q = 0; q < QUANTITIES; q++)
                *row++ = leaf[shape->first[slot] * STATES + shape->second[slot]].of[q].lane[lane];
        for (int pair = 0; pair < MAX_SLOTS; pair++) {
            double chance = sampler->leaf_chances[block] * sampler->state_chances[pair / STATES] *
                            sampler->state_chances[pair % STATES];
            for (int q = 0; q < QUANTITIES; q++)
                mean[q] += chance * leaf[pair].of[q].lane[lane];
        }
    }
    for (int q = 0; q < QUANTITIES; q++)
        for (int i = 0; i < LANES; i++)
            pass->leaves_term.of[q].lane[i] = sampler->leaves * mean[q];
}

static const uint16_t *next_outcomes(Pass *pass, const Unit *unit, Outcomes spare) {
    uint16_t *outcomes = pass->tape ? *pass->tape++ : spare;
    if (!pass->replays)
        draw(&pass->draws, unit, outcomes);
    return outcomes;
}

static void draw_block(Pass *pass, int level, Entry *block);

/* Draws the copies of a cell, and runs its circuit for every pattern. */
static const Entry *run_cell(Pass *pass, int level) {
    const Circuit *step = &pass->telescope->step;
    Entry *registers = pass->buffers->registers[level];
    for (int input = 0; input < step->inputs; input += step->slots)
        draw_block(pass, level - 1, registers + input);
    pass->kernel->run(step, pass->conditions, level, registers);
    return registers;
}

static void draw_block(Pass *pass, int level, Entry *block) {
    const Telescope *telescope = pass->telescope;
    const Ensemble *ensemble = &pass->sampler->ensemble;
    Outcomes spare;
    if (level == pass->sampler->leaf_level) {
        pass->kernel->gather(pass->buffers->leaf_table, next_outcomes(pass, &ensemble->leaf, spare),
                             telescope->shape.slots * QUANTITIES, block->of);
    } else if (!plan_is_interrupted(pass->plan)) {
        const uint16_t *patterns = next_outcomes(pass, &ensemble->cell, spare);
        const Entry *registers = run_cell(pass, level);
        pass->kernel->accumulate(&telescope->cell_term, pass->conditions, registers,
                                 &pass->correction);
        pass->kernel->emit_by_lane(&telescope->step, pass->conditions, registers, patterns, block);
    }
}

/* The top cell's pattern and the terminals' are not drawn, but averaged over. */
static void read_lattices(Pass *pass, Lanes readings[READINGS]) {
    const Telescope *telescope = pass->telescope;
    const Kernel *kernel = pass->kernel;
    int level = pass->plan->level;
    pass->correction = pass->leaves_term;
    const Entry *registers = run_cell(pass, level);
    kernel->accumulate(&telescope->copies_term, pass->conditions, registers, &pass->correction);
    Entry lattice = {0}, closed, *closing = pass->buffers->closing_registers;
    for (int pattern = 0; pattern < telescope->step.patterns; pattern++) {
        kernel->emit(&telescope->step, pass->conditions, registers, pattern, closing);
        kernel->run(&telescope->closing, pass->conditions, level, closing);
        kernel->weigh(&telescope->closed, 1, pass->conditions, closing, planes_of(&closed));
        entry_add_multiple(&lattice, pass->sampler->pattern_chances[pattern], &closed);
    }
    memcpy(readings, &lattice, sizeof lattice);
    memcpy(readings + QUANTITIES, &pass->correction, sizeof lattice);
}

static void read_plain_lattice(Pass *pass, Tally *tally) {
    Lanes readings[READINGS];
    pass->draws = draws_of_plain_lattice(&pass->sampler->ensemble);
    read_lattices(pass, readings);
    for (int r = 0; r < READINGS; r++)
        tally->plain[r] = readings[r].lane[0];
}

static void read_samples(Pass *pass, const Task *task, Tally *tally) {
    Accumulator accumulator = {0};
    for (uint64_t done = 0; done < task->samples && !plan_is_interrupted(pass->plan);
         done += LANES) {
        uint64_t first = task->first_sample + done;
        int count = (int)MIN(LANES, task->samples - done);
        Lanes readings[READINGS];
        if (!pass->replays)
            pass->draws = draws_of_samples(&pass->sampler->ensemble, first);
        read_lattices(pass, readings);
        accumulator_add(&accumulator, readings, count);
        for (int i = 0; i < count && pass->plan->sweep->request->with_jackknife; i++)
            for (int r = 0; r < READINGS; r++)
                tally->groups[(first + i) % JACKKNIFE_GROUPS][r] += readings[r].lane[i];
    }
    accumulator_finish(&accumulator, tally);
}

void sampler_work(const Plan *plan, Conditions *conditions, void *workspace, const Task *task,
                  double *result) {
    const Sampler *sampler = plan->data;
    Workspace *buffers = workspace;
    solver_begin(buffers->solver, conditions);
    for (int block = 0; block < leaf_classes(sampler); block++)
        solver_block(buffers->solver, sampler->leaf_level, block, buffers->leaves[block]);

    double draws = (sampler->leaves + sampler->cells) * (double)divide_up(task->samples, LANES);
    for (size_t i = 0; i < task->points; i++) {
        size_t point = task->first_point + i;
        conditions_set(plan, conditions, point, 1);
        Pass pass = {.plan = plan,
                     .sampler = sampler,
                     .telescope = &sampler->telescopes[is_in_zero_field(plan->sweep, point)],
                     .kernel = plan->sweep->kernel,
                     .conditions = conditions,
                     .buffers = buffers};
        tabulate_leaves(&pass, (int)i);
        Tally *tally = (Tally *)(result + i * tally_size(plan->sweep->request->with_jackknife));
        tally->unit = conditions->unit.lane[0];
        if (task->first_sample == 0 && sampler->ensemble.plain_chance > 0)
            read_plain_lattice(&pass, tally);
        pass.tape = draws <= TAPE_LENGTH ? buffers->tape : NULL;
        pass.replays = pass.tape && i > 0;
        read_samples(&pass, task, tally);
    }
}
