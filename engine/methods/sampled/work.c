/* Sums drawn lattices, a sample in each lane. */
#include <string.h>

#include "methods/sampled/sampler.h"
#include "methods/solver.h"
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
} Bench;

/* The work at one point. */
typedef struct {
    const Plan *plan;
    const Sampler *sampler;
    const Telescope *telescope;
    const Kernel *kernel;
    const Conditions *conditions;
    const Bench *bench;
    Entry leaves_term; /* the exact mean of g, over all leaves */

    Draws draws;
    Outcomes *tape; /* the next place on it, or NULL */
    bool replays;
    Entry correction;
} Run;

static int leaf_classes(const Sampler *sampler) {
    return (int)sampler->ensemble.leaf.any.count;
}

static size_t table_width(int slots) {
    return round_up((size_t)slots * QUANTITIES, LANES);
}

void *sampler_make_workspace(Plan *plan) {
    const Sampler *sampler = plan->data;
    const Telescope *largest = &sampler->telescopes[false];
    Bench *bench = NEW(&plan->scope, 1, Bench);
    bench->solver = solver_new(plan, plan->job->classes, sampler->leaf_level);
    bench->leaves = scope_allocate(&plan->scope, leaf_classes(sampler), sizeof *bench->leaves);
    bench->leaf_table = NEW(&plan->scope, leaf_classes(sampler) * table_width(MAX_SLOTS), double);
    for (int level = sampler->leaf_level + 1; level <= plan->level; level++)
        bench->registers[level] = NEW(&plan->scope, largest->step.registers, Entry);
    bench->closing_registers = NEW(&plan->scope, largest->closing.registers, Entry);
    bench->tape = plan->task_points > 1 ? NEW(&plan->scope, TAPE_LENGTH, Outcomes) : NULL;
    return bench;
}

static void tabulate_leaves(Run *run, int lane) {
    const Sampler *sampler = run->sampler;
    const Shape *shape = &run->telescope->shape;
    double mean[QUANTITIES] = {0};
    for (int block = 0; block < leaf_classes(sampler); block++) {
        const Entry *leaf = run->bench->leaves[block];
        double *row = run->bench->leaf_table + block * table_width(shape->slots);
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
            run->leaves_term.of[q].lane[i] = sampler->leaves * mean[q];
}

static const uint16_t *next_outcomes(Run *run, const Unit *unit, Outcomes spare) {
    uint16_t *outcomes = run->tape ? *run->tape++ : spare;
    if (!run->replays)
        draw(&run->draws, unit, outcomes);
    return outcomes;
}

static void draw_block(Run *run, int level, Entry *block);

/* Draws the copies of a cell, and runs its circuit for every pattern. */
static const Entry *run_cell(Run *run, int level) {
    const Circuit *step = &run->telescope->step;
    Entry *registers = run->bench->registers[level];
    for (int input = 0; input < step->inputs; input += step->slots)
        draw_block(run, level - 1, registers + input);
    run->kernel->run(step, run->conditions, level, registers);
    return registers;
}

static void draw_block(Run *run, int level, Entry *block) {
    const Telescope *telescope = run->telescope;
    const Ensemble *ensemble = &run->sampler->ensemble;
    Outcomes spare;
    if (level == run->sampler->leaf_level) {
        run->kernel->gather(run->bench->leaf_table, next_outcomes(run, &ensemble->leaf, spare),
                            telescope->shape.slots * QUANTITIES, block->of);
    } else if (!plan_is_interrupted(run->plan)) {
        const uint16_t *patterns = next_outcomes(run, &ensemble->cell, spare);
        const Entry *registers = run_cell(run, level);
        run->kernel->accumulate(&telescope->cell_term, run->conditions, registers,
                                &run->correction);
        run->kernel->emit_by_lane(&telescope->step, run->conditions, registers, patterns, block);
    }
}

/* The top cell's pattern and the terminals' are not drawn, but averaged over. */
static void read_lattices(Run *run, Lanes readings[READINGS]) {
    const Telescope *telescope = run->telescope;
    const Kernel *kernel = run->kernel;
    int level = run->plan->level;
    run->correction = run->leaves_term;
    const Entry *registers = run_cell(run, level);
    kernel->accumulate(&telescope->copies_term, run->conditions, registers, &run->correction);
    Entry lattice = {0}, closed, *closing = run->bench->closing_registers;
    for (int pattern = 0; pattern < telescope->step.patterns; pattern++) {
        kernel->emit(&telescope->step, run->conditions, registers, pattern, closing);
        kernel->run(&telescope->closing, run->conditions, level, closing);
        kernel->weigh(&telescope->closed, 1, run->conditions, closing, planes_of(&closed));
        entry_add_multiple(&lattice, run->sampler->pattern_chances[pattern], &closed);
    }
    memcpy(readings, &lattice, sizeof lattice);
    memcpy(readings + QUANTITIES, &run->correction, sizeof lattice);
}

static void read_plain_lattice(Run *run, Tally *tally) {
    Lanes readings[READINGS];
    run->draws = draws_of_plain_lattice(&run->sampler->ensemble);
    read_lattices(run, readings);
    for (int r = 0; r < READINGS; r++)
        tally->plain[r] = readings[r].lane[0];
}

static void read_samples(Run *run, const Task *task, Tally *tally) {
    Gatherer gatherer = {0};
    for (uint64_t done = 0; done < task->samples && !plan_is_interrupted(run->plan);
         done += LANES) {
        uint64_t first = task->first_sample + done;
        int count = (int)MIN(LANES, task->samples - done);
        Lanes readings[READINGS];
        if (!run->replays)
            run->draws = draws_of_samples(&run->sampler->ensemble, first);
        read_lattices(run, readings);
        gatherer_add(&gatherer, readings, count);
        for (int i = 0; i < count && run->plan->job->with_jackknife; i++)
            for (int r = 0; r < READINGS; r++)
                tally->groups[(first + i) % JACKKNIFE_GROUPS][r] += readings[r].lane[i];
    }
    gatherer_finish(&gatherer, tally);
}

void sampler_work(const Plan *plan, Conditions *conditions, void *workspace, const Task *task,
                  double *result) {
    const Sampler *sampler = plan->data;
    Bench *bench = workspace;
    conditions_set(plan, conditions, task->first_point, task->points);
    solver_begin(bench->solver, conditions);
    for (int block = 0; block < leaf_classes(sampler); block++)
        solver_block(bench->solver, sampler->leaf_level, block, bench->leaves[block]);

    double draws = (sampler->leaves + sampler->cells) * (double)divide_up(task->samples, LANES);
    for (size_t i = 0; i < task->points; i++) {
        size_t point = task->first_point + i;
        conditions_set(plan, conditions, point, 1);
        Run run = {.plan = plan,
                   .sampler = sampler,
                   .telescope = &sampler->telescopes[is_in_zero_field(&plan->job->sweep, point)],
                   .kernel = plan->job->kernel,
                   .conditions = conditions,
                   .bench = bench};
        tabulate_leaves(&run, (int)i);
        Tally *tally = (Tally *)(result + i * tally_size(plan->job->with_jackknife));
        tally->unit = conditions->unit.lane[0];
        if (task->first_sample == 0 && sampler->ensemble.plain_chance > 0)
            read_plain_lattice(&run, tally);
        run.tape = draws <= TAPE_LENGTH ? bench->tape : NULL;
        run.replays = run.tape && i > 0;
        read_samples(&run, task, tally);
    }
}
