/* The paper's replica scheme: one block for each number of vacancies, and one such number in each
 * lane. Only the last sum depends on x. */
#include <string.h>

#include "methods/classes.h"
#include "methods/methods.h"
#include "methods/replica/stages.h"
#include "support/arithmetic.h"
#include "sweep/points.h"

enum { MOST_X = 2048, HALVES = TILE / LANES, ENDINGS = TERMINALS + 1 };

/* A circuit, with the mean of its outputs over the patterns of each number of vacancies. */
typedef struct {
    Circuit circuit;
    int counts;
    Form *means; /* [vacancies][slot] */
} Averaged;

typedef struct {
    Circuit bond;
    Averaged step, closing;
} Scheme;

typedef struct {
    Scheme schemes[2]; /* in a field, and in none */
    Stages stages;
} Recursion;

typedef struct {
    Planes blocks, nodes;
    Planes by_pattern; /* the step's means for a tile, after the last LANES of the tile before */
    Entry *step_registers[HALVES], *closing_registers;
} Desk;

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

    double cost = 10 + recursion->stages.over_x.size / 4;
    for (int level = 1; level <= plan->level; level++) {
        const Stage *stage = &recursion->stages.to_level[level];
        cost += (stage->to_nodes.size + stage->from_nodes.size) / 2 +
                (double)stage->from_nodes.tile_count * HALVES *
                    recursion->schemes[false].step.circuit.registers;
    }
    plan_points(plan, 1, cost);
}

static Planes planes_new(Plan *plan, size_t entries, size_t length) {
    /* An odd number of cache lines, so that planes do not compete for the same sets. */
    size_t stride = (divide_up(length, LANES) | 1) * LANES;
    return (Planes){NEW(&plan->scope, entries * QUANTITIES * stride, double), stride};
}

static void *make_workspace(Plan *plan) {
    const Scheme *largest = &((Recursion *)plan->data)->schemes[false];
    size_t slots = largest->bond.slots, length = plan->sizes[plan->level].sites + TILE;
    Desk *desk = NEW(&plan->scope, 1, Desk);
    desk->blocks = planes_new(plan, slots, length);
    desk->nodes = planes_new(plan, slots, length);
    desk->by_pattern = planes_new(plan, slots * largest->step.counts, LANES + TILE);
    for (int half = 0; half < HALVES; half++)
        desk->step_registers[half] = NEW(&plan->scope, largest->step.circuit.registers, Entry);
    desk->closing_registers = NEW(&plan->scope, largest->closing.circuit.registers, Entry);
    return desk;
}

/* The recursion at one point. */
typedef struct {
    const Plan *plan;
    const Kernel *kernel;
    const Conditions *conditions;
    const Scheme *scheme;
    const Stages *stages;
    const Desk *desk;
} Pass;

static void run_and_average(const Pass *pass, const Averaged *averaged, int level, Entry *registers,
                            Planes means) {
    pass->kernel->run(&averaged->circuit, pass->conditions, level, registers);
    pass->kernel->weigh(averaged->means, averaged->counts * averaged->circuit.slots,
                        pass->conditions, registers, means);
}

/* Sums over the terminals. The blocks' planes then hold the lattice for each number vacant. */
static void close_blocks(const Pass *pass, size_t vacancies) {
    run_and_average(pass, &pass->scheme->closing, pass->plan->level, pass->desk->closing_registers,
                    planes_from(pass->desk->blocks, 0, vacancies));
}

static void step_tile(const Pass *pass, int level, size_t tile) {
    const Desk *desk = pass->desk;
    const Stage *stage = &pass->stages->to_level[level];
    const Averaged *step = &pass->scheme->step;
    int planes = step->circuit.slots * QUANTITIES;
    Planes inputs[] = {planes_of(desk->step_registers[0]), planes_of(desk->step_registers[1])};
    pass->kernel->multiply(&stage->from_nodes.tiles[tile], step->circuit.slots, desk->nodes,
                           inputs);
    for (size_t half = 0; half < HALVES; half++)
        run_and_average(pass, step, level, desk->step_registers[half],
                        planes_from(desk->by_pattern, 0, LANES + half * LANES));
    for (size_t half = 0; half < HALVES; half++) {
        size_t vacancies = stage->from_nodes.first_row + tile * TILE + half * LANES;
        bool is_last = level == pass->plan->level;
        pass->kernel->convolve(stage->shares + (tile * HALVES + half) * step->counts, step->counts,
                               planes, planes_from(desk->by_pattern, 0, LANES + half * LANES),
                               is_last ? planes_of(desk->closing_registers)
                                       : planes_from(desk->blocks, 0, vacancies));
        if (is_last)
            close_blocks(pass, vacancies);
    }
    for (int plane = planes; plane < planes * step->counts; plane++) {
        double *start = planes_from(desk->by_pattern, plane, 0).start;
        memcpy(start, start + TILE, sizeof(Lanes));
    }
}

static void run_recursion(const Pass *pass) {
    const Desk *desk = pass->desk;
    pass->kernel->emit(&pass->scheme->bond, pass->conditions, NULL, 0, desk->closing_registers);
    if (pass->plan->level == 0)
        close_blocks(pass, 0);
    for (int level = 1; level <= pass->plan->level; level++) {
        const Stage *stage = &pass->stages->to_level[level];
        Planes below = level == 1 ? planes_of(desk->closing_registers) : desk->blocks;
        for (int tile = 0; tile < stage->to_nodes.tile_count; tile++) {
            Planes nodes = planes_from(desk->nodes, 0, stage->to_nodes.first_row + tile * TILE);
            pass->kernel->multiply(&stage->to_nodes.tiles[tile], pass->scheme->bond.slots, below,
                                   (Planes[]){nodes, planes_from(nodes, 0, LANES)});
        }
        for (int tile = 0; tile < stage->from_nodes.tile_count; tile++)
            if (!plan_is_interrupted(pass->plan))
                step_tile(pass, level, tile);
    }
}

static void average_over_counts(const Pass *pass, double *result) {
    const Plan *plan = pass->plan;
    Entry endings[HALVES][ENDINGS];
    for (size_t row = 0; row < plan->part.x_count; row++) {
        if (row % TILE == 0)
            pass->kernel->multiply(&pass->stages->over_x.tiles[row / TILE], ENDINGS,
                                   pass->desk->blocks,
                                   (Planes[]){planes_of(endings[0]), planes_of(endings[1])});
        size_t place = pass->stages->x_of_row[row], lane = row % LANES;
        double x = plan->x[place];
        Entry *by_vacancies = endings[row % TILE / LANES];
        for (int q = 0; q < QUANTITIES; q++)
            by_vacancies[0].of[q].lane[lane] =
                (1 - x) * (1 - x) * by_vacancies[0].of[q].lane[lane] +
                2 * x * (1 - x) * by_vacancies[1].of[q].lane[lane] +
                x * x * by_vacancies[2].of[q].lane[lane];
        per_spin(pass->conditions, by_vacancies, (int)lane, plan_spins(plan, place),
                 result + place * QUANTITIES);
    }
}

static void work(const Plan *plan, Conditions *conditions, void *desk, const Task *task,
                 double *result) {
    const Recursion *recursion = plan->data;
    for (size_t i = 0; i < task->points; i++) {
        size_t point = task->first_point + i;
        conditions_set(plan, conditions, point, 1);
        Pass pass = {.plan = plan,
                     .kernel = plan->job->kernel,
                     .conditions = conditions,
                     .scheme = &recursion->schemes[is_in_zero_field(&plan->job->sweep, point)],
                     .stages = &recursion->stages,
                     .desk = desk};
        run_recursion(&pass);
        average_over_counts(&pass, result + i * plan->part.x_count * QUANTITIES);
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
