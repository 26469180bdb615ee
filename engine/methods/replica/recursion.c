#include "methods/replica/recursion.h"

#include <math.h>
#include <string.h>

#include "methods/replica/weights.h"
#include "renormalisation/plan.h"

enum { HALVES = TILE / LANES, ENDINGS = TERMINALS + 1 };

/* Blocks are interpolated only where that is good to this fraction of them. */
static const double MOST_ROUGHNESS = 1e-12;

struct Arrays {
    Planes blocks, nodes;
    Planes cells_at_nodes; /* the step's means, for the shortcut */
    Planes cells;          /* those for a tile, after LANES places for what comes before it */
    Entry *step_registers[HALVES], *closing_registers;
};

static Planes planes_new(Plan *plan, size_t entries, size_t length) {
    /* An odd number of cache lines, so that planes do not compete for the same sets. */
    size_t stride = (divide_up(length, LANES) | 1) * LANES;
    return (Planes){NEW(plan->scope, entries * QUANTITIES * stride, double), stride};
}

Arrays *arrays_new(Plan *plan, const Scheme *largest, const Stages *stages) {
    size_t slots = largest->bond.slots, counts = 0, nodes = 0;
    for (int level = 1; level <= plan->level; level++) {
        const Stage *stage = &stages->to_level[level];
        counts = MAX(counts, (size_t)stage->from_nodes.first_row +
                                 (size_t)stage->from_nodes.tile_count * TILE);
        nodes = MAX(nodes, (size_t)stage->shortcut.nodes.last);
    }
    Arrays *arrays = NEW(plan->scope, 1, Arrays);
    arrays->blocks = planes_new(plan, slots, counts + TILE);
    arrays->nodes = planes_new(plan, slots, nodes + TILE);
    arrays->cells_at_nodes = planes_new(plan, slots * largest->step.counts, nodes + TILE);
    arrays->cells = planes_new(plan, slots * largest->step.counts, LANES + TILE);
    for (int half = 0; half < HALVES; half++)
        arrays->step_registers[half] = NEW(plan->scope, largest->step.circuit.registers, Entry);
    arrays->closing_registers = NEW(plan->scope, largest->closing.circuit.registers, Entry);
    return arrays;
}

typedef struct {
    const Plan *plan;
    const Kernel *kernel;
    const Conditions *conditions;
    const Scheme *scheme;
    const Arrays *arrays;
    int level; /* being made */
    const Stage *stage;
} Pass;

static void run_and_average(const Pass *pass, const Averaged *averaged, Entry *registers,
                            Planes means) {
    pass->kernel->run(&averaged->circuit, pass->conditions, pass->level, registers);
    pass->kernel->weigh(averaged->means, averaged->counts * averaged->circuit.slots,
                        pass->conditions, registers, means);
}

static void multiply_into(const Pass *pass, const Tile *tile, Planes source, Planes target) {
    pass->kernel->multiply(tile, pass->scheme->bond.slots, source,
                           (Planes[]){target, planes_from(target, 0, LANES)});
}

/* Sums over the terminals. The blocks' planes then hold the lattice for each number vacant. */
static void close_blocks(const Pass *pass, size_t row) {
    run_and_average(pass, &pass->scheme->closing, pass->arrays->closing_registers,
                    planes_from(pass->arrays->blocks, 0, row));
}

/* Averages a tile's cells over how many of the vacancies are their own. */
static void make_blocks(const Pass *pass, Grid grid, size_t first_row, size_t tile) {
    const Arrays *arrays = pass->arrays;
    const Averaged *step = &pass->scheme->step;
    bool is_last = pass->level == pass->plan->level;
    for (size_t half = 0; half < HALVES; half++) {
        size_t row = first_row + tile * TILE + half * LANES;
        pass->kernel->convolve(
            pass->stage->shares[grid] + (tile * HALVES + half) * step->counts, step->counts,
            step->circuit.slots * QUANTITIES, planes_from(arrays->cells, 0, LANES + half * LANES),
            is_last ? planes_of(arrays->closing_registers) : planes_from(arrays->blocks, 0, row));
        if (is_last)
            close_blocks(pass, row);
    }
}

static void step_at_every_count(const Pass *pass) {
    const Arrays *arrays = pass->arrays;
    const Band *band = &pass->stage->from_nodes;
    const Averaged *step = &pass->scheme->step;
    int planes = step->circuit.slots * QUANTITIES;
    Planes inputs[] = {planes_of(arrays->step_registers[0]), planes_of(arrays->step_registers[1])};
    for (int tile = 0; tile < band->tile_count && !plan_is_interrupted(pass->plan); tile++) {
        pass->kernel->multiply(&band->tiles[tile], step->circuit.slots, arrays->nodes, inputs);
        for (size_t half = 0; half < HALVES; half++)
            run_and_average(pass, step, arrays->step_registers[half],
                            planes_from(arrays->cells, 0, LANES + half * LANES));
        make_blocks(pass, AT_EVERY_COUNT, band->first_row, tile);
        for (int plane = planes; plane < planes * step->counts; plane++) {
            double *start = planes_from(arrays->cells, plane, 0).start;
            memcpy(start, start + TILE, sizeof(Lanes));
        }
    }
}

static void step_at_nodes(const Pass *pass) {
    const Arrays *arrays = pass->arrays;
    const Shortcut *shortcut = &pass->stage->shortcut;
    const Averaged *step = &pass->scheme->step;
    size_t planes = (size_t)step->circuit.slots * QUANTITIES;
    for (int node = shortcut->nodes.first / LANES * LANES;
         node <= shortcut->nodes.last && !plan_is_interrupted(pass->plan); node += LANES) {
        Planes inputs = planes_of(arrays->step_registers[0]);
        for (size_t plane = 0; plane < planes; plane++)
            memcpy(planes_from(inputs, plane, 0).start,
                   planes_from(arrays->nodes, plane, node).start, sizeof(Lanes));
        run_and_average(pass, step, arrays->step_registers[0],
                        planes_from(arrays->cells_at_nodes, 0, node));
    }
    for (int tile = 0; tile < shortcut->shifts[0].tile_count; tile++) {
        for (int own = 0; own < step->counts; own++)
            multiply_into(pass, &shortcut->shifts[own].tiles[tile],
                          planes_from(arrays->cells_at_nodes, own * planes, 0),
                          planes_from(arrays->cells, own * planes, LANES - own));
        make_blocks(pass, AT_NODES, shortcut->shifts[0].first_row, tile);
    }
}

static bool blocks_are_smooth(const Pass *pass) {
    const Shortcut *shortcut = &pass->stage->shortcut;
    int slots = pass->level == pass->plan->level ? ENDINGS : pass->scheme->bond.slots;
    double roughness[MAX_SLOTS * QUANTITIES][TILE];
    for (int tile = 0; tile < shortcut->roughness.tile_count; tile++) {
        pass->kernel->multiply(&shortcut->roughness.tiles[tile], slots, pass->arrays->blocks,
                               (Planes[]){{roughness[0], TILE}, {roughness[0] + LANES, TILE}});
        int start = shortcut->roughness.first_row + tile * TILE;
        int first = MAX(shortcut->runs.first - start, 0),
            end = MIN(shortcut->runs.last + 1 - start, TILE);
        for (int plane = 0; plane < slots * QUANTITIES; plane++) {
            const double *values = planes_from(pass->arrays->blocks, plane, start).start;
            for (int i = first; i < end; i++)
                if (fabs(roughness[plane][i]) >
                    MOST_ROUGHNESS * (fabs(values[i]) + fabs(values[i + STENCIL - 1])))
                    return false;
        }
    }
    return true;
}

/* Takes the blocks of the level below, and returns where it has made this level's. */
static Grid make_level(const Pass *pass, Grid below) {
    const Arrays *arrays = pass->arrays;
    const Band *band = &pass->stage->to_nodes[below];
    for (int tile = 0; tile < band->tile_count; tile++)
        multiply_into(pass, &band->tiles[tile],
                      pass->level == 1 ? planes_of(arrays->closing_registers) : arrays->blocks,
                      planes_from(arrays->nodes, 0, band->first_row + tile * TILE));
    if (pass->stage->shortcut.pays) {
        step_at_nodes(pass);
        if (blocks_are_smooth(pass))
            return AT_NODES;
    }
    step_at_every_count(pass);
    return AT_EVERY_COUNT;
}

static void average_over_counts(const Pass *pass, const Band *over_x, const size_t *x_of_row,
                                double *result) {
    const Plan *plan = pass->plan;
    Entry endings[HALVES][ENDINGS];
    for (size_t row = 0; row < plan->x_count; row++) {
        if (row % TILE == 0)
            pass->kernel->multiply(&over_x->tiles[row / TILE], ENDINGS, pass->arrays->blocks,
                                   (Planes[]){planes_of(endings[0]), planes_of(endings[1])});
        size_t place = x_of_row[row], lane = row % LANES;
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

void recursion_run(const Plan *plan, const Conditions *conditions, const Scheme *scheme,
                   const Stages *stages, const Arrays *arrays, double *result) {
    Pass pass = {plan, plan->sweep->kernel, conditions, scheme, arrays, .level = 0};
    Grid grid = AT_EVERY_COUNT;
    pass.kernel->emit(&scheme->bond, conditions, NULL, 0, arrays->closing_registers);
    if (plan->level == 0)
        close_blocks(&pass, 0);
    for (pass.level = 1; pass.level <= plan->level; pass.level++) {
        pass.stage = &stages->to_level[pass.level];
        grid = make_level(&pass, grid);
    }
    average_over_counts(&pass, &stages->over_x[grid], stages->x_of_row, result);
}
