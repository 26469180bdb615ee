#include "methods/replica/stages.h"

#include <gsl/gsl_sort.h>

#include "methods/replica/weights.h"
#include "support/arithmetic.h"

/* Up to here the paper sums the binomial as it stands. */
enum { LAST_BINOMIAL_LEVEL = 4 };

/* Counts for each node, below which the shortcut is not worth its cost and the risk of failing. */
enum { LEAST_SAVING = 2 };

static int inner_sites(const Plan *plan, int level) {
    return (int)plan->sizes[level].sites - TERMINALS;
}

typedef struct {
    const Plan *plan;
    const size_t *order;
    bool is_gaussian;
} Dilutions;

static Span write_dilution(const void *context, int row, double *weights) {
    const Dilutions *dilutions = context;
    const Plan *plan = dilutions->plan;
    bool is_gaussian = dilutions->is_gaussian && plan->level > LAST_BINOMIAL_LEVEL;
    return (is_gaussian ? gaussian_weights : binomial_weights)(
        inner_sites(plan, plan->level), plan->x[dilutions->order[row]], weights);
}

typedef struct {
    int sites, sites_of_one;
    Nodes nodes;
    int shift; /* for `write_shift` */
} Copies;

static Span write_interpolation(const void *context, int row, double *weights) {
    return interpolation_weights(&((const Copies *)context)->nodes, row, weights);
}

static Span write_shift(const void *context, int row, double *weights) {
    const Copies *copies = context;
    return interpolation_weights(&copies->nodes, MAX(0, copies->nodes.at[row] - copies->shift),
                                 weights);
}

static Span write_roughness(const void *context, int row, double *weights) {
    return roughness_weights(&((const Copies *)context)->nodes, row, weights);
}

static Span write_mean(const void *context, int row, double *weights) {
    const Copies *copies = context;
    return hypergeometric_weights(copies->sites, copies->sites_of_one,
                                  MIN(copies->nodes.at[row], copies->sites), weights);
}

/* For a band's rows, which are the given nodes or, without them, the counts themselves. */
static Lanes *shares_of_cell(Plan *plan, int level, const Band *band, const Nodes *nodes) {
    int own = cell_inner_sites(plan->cell), sites = inner_sites(plan, level);
    int rows = band->tile_count * TILE, end = nodes ? nodes->count + own : sites + 1;
    Lanes *shares = NEW(plan->scope, (size_t)rows / LANES * (own + 1), Lanes);
    for (int i = 0, row = band->first_row; i < rows && row < end; i++, row++) {
        double weights[FIRN_MAX_INNER_SITES + 1];
        Span span = hypergeometric_weights(sites, own, nodes ? nodes->at[row] : row, weights);
        for (int l = span.first; l <= span.last; l++)
            shares[i / LANES * (own + 1) + l].lane[i % LANES] = weights[l];
    }
    return shares;
}

static Shortcut shortcut_for(Plan *plan, Copies *copies, const Band *from_nodes) {
    Span wanted = from_nodes->columns;
    int own = cell_inner_sites(plan->cell), columns = copies->nodes.count + own;
    int nodes_needed = wanted.last - wanted.first + STENCIL;
    Shortcut shortcut = {
        .nodes = wanted,
        .runs = {wanted.first, MIN(wanted.last + 1, copies->nodes.count) - STENCIL}};
    shortcut.pays = from_nodes->tile_count * TILE > LEAST_SAVING * nodes_needed &&
                    shortcut.runs.first <= shortcut.runs.last;
    if (!shortcut.pays)
        return shortcut;
    for (copies->shift = 0; copies->shift <= own; copies->shift++) {
        shortcut.shifts[copies->shift] =
            band_new(plan->scope, wanted, columns, write_shift, copies);
        shortcut.nodes = span_hull(shortcut.nodes, shortcut.shifts[copies->shift].columns);
    }
    shortcut.roughness = band_new(plan->scope, shortcut.runs, columns, write_roughness, copies);
    return shortcut;
}

static Stage stage_for(Plan *plan, int level, Span wanted) {
    Scope *scope = plan->scope;
    int own = cell_inner_sites(plan->cell);
    Copies copies = {.sites_of_one = inner_sites(plan, level - 1)};
    copies.sites = copies.sites_of_one * plan->cell->copy_count;
    copies.nodes = nodes_new(scope, copies.sites, plan->cell->copy_count, own);
    wanted.first = MAX(0, wanted.first - own);
    Stage stage = {.from_nodes = band_new(scope, wanted, copies.nodes.count + own,
                                          write_interpolation, &copies)};
    stage.shares[AT_EVERY_COUNT] = shares_of_cell(plan, level, &stage.from_nodes, NULL);
    stage.shortcut = shortcut_for(plan, &copies, &stage.from_nodes);
    stage.shares[AT_NODES] = shares_of_cell(plan, level, &stage.shortcut.shifts[0], &copies.nodes);
    stage.to_nodes[AT_EVERY_COUNT] =
        band_new(scope, stage.shortcut.nodes, copies.sites_of_one + 1, write_mean, &copies);
    return stage;
}

void stages_plan(Stages *stages, Plan *plan, bool is_gaussian) {
    stages->x_of_row = NEW(plan->scope, plan->x_count, size_t);
    gsl_sort_index(stages->x_of_row, plan->x, 1, plan->x_count);
    Band *reader = stages->over_x;
    reader[AT_EVERY_COUNT] =
        band_new(plan->scope, (Span){0, (int)plan->x_count - 1}, inner_sites(plan, plan->level) + 1,
                 write_dilution, &(Dilutions){plan, stages->x_of_row, is_gaussian});
    for (int level = plan->level; level > 0; level--) {
        Stage *stage = &stages->to_level[level];
        *stage = stage_for(plan, level, reader[AT_EVERY_COUNT].columns);
        if (stage->shortcut.pays)
            reader[AT_NODES] =
                band_product(plan->scope, &reader[AT_EVERY_COUNT], &stage->from_nodes);
        reader = stage->to_nodes;
    }
}
