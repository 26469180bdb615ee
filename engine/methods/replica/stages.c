#include "methods/replica/stages.h"

#include <gsl/gsl_sort.h>

#include "methods/replica/weights.h"
#include "support/arithmetic.h"

/* Up to here the paper sums the binomial as it stands. */
enum { LAST_BINOMIAL_LEVEL = 4 };

static int inner_sites(const Plan *plan, int level) {
    return (int)plan->sizes[level].sites - TERMINALS;
}

typedef struct {
    const Plan *plan;
    const size_t *order;
} Dilutions;

static Span write_dilution(const void *context, int row, double *weights) {
    const Dilutions *dilutions = context;
    const Plan *plan = dilutions->plan;
    bool is_gaussian = plan->job->sweep.dilution.gaussian && plan->level > LAST_BINOMIAL_LEVEL;
    return (is_gaussian ? gaussian_weights : binomial_weights)(
        inner_sites(plan, plan->level), plan->x[dilutions->order[row]], weights);
}

typedef struct {
    int sites, sites_of_one;
    Nodes nodes;
} Copies;

static Span write_interpolation(const void *context, int row, double *weights) {
    const Copies *copies = context;
    return interpolation_weights(&copies->nodes, MIN(row, copies->sites), weights);
}

static Span write_mean(const void *context, int row, double *weights) {
    const Copies *copies = context;
    return hypergeometric_weights(copies->sites, copies->sites_of_one, copies->nodes.at[row],
                                  weights);
}

static Lanes *shares_of_cell(Plan *plan, int level, const Band *band) {
    int own = cell_inner_sites(plan->cell), sites = inner_sites(plan, level);
    int rows = band->tile_count * TILE;
    Lanes *shares = NEW(&plan->scope, (size_t)rows / LANES * (own + 1), Lanes);
    for (int row = 0; row < rows && band->first_row + row <= sites; row++) {
        double weights[FIRN_MAX_INNER_SITES + 1];
        Span span = hypergeometric_weights(sites, own, band->first_row + row, weights);
        for (int l = span.first; l <= span.last; l++)
            shares[row / LANES * (own + 1) + l].lane[row % LANES] = weights[l];
    }
    return shares;
}

static Stage stage_for(Plan *plan, int level, Span wanted) {
    Scope *scope = &plan->scope;
    Copies copies = {.sites_of_one = inner_sites(plan, level - 1)};
    copies.sites = copies.sites_of_one * plan->cell->copy_count;
    copies.nodes = nodes_new(scope, copies.sites, plan->cell->copy_count);
    wanted.first = MAX(0, wanted.first - cell_inner_sites(plan->cell));
    Stage stage;
    stage.from_nodes = band_new(scope, wanted, copies.nodes.count, write_interpolation, &copies);
    stage.to_nodes =
        band_new(scope, stage.from_nodes.columns, copies.sites_of_one + 1, write_mean, &copies);
    stage.shares = shares_of_cell(plan, level, &stage.from_nodes);
    return stage;
}

void stages_plan(Stages *stages, Plan *plan) {
    stages->x_of_row = NEW(&plan->scope, plan->part.x_count, size_t);
    gsl_sort_index(stages->x_of_row, plan->x, 1, plan->part.x_count);
    stages->over_x = band_new(&plan->scope, (Span){0, (int)plan->part.x_count - 1},
                              inner_sites(plan, plan->level) + 1, write_dilution,
                              &(Dilutions){plan, stages->x_of_row});
    Span wanted = stages->over_x.columns;
    for (int level = plan->level; level > 0; level--) {
        stages->to_level[level] = stage_for(plan, level, wanted);
        wanted = stages->to_level[level].to_nodes.columns;
    }
}
