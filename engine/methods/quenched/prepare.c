/* What sampling needs that depends on the lattice and x alone. */
#include <math.h>

#include "methods/quenched/sampler.h"
#include "renormalisation/classes.h"
#include "support/arithmetic.h"

/* Above this cost for LANES samples, a task takes one point, so that there are enough tasks. */
static const double MOST_COST_FOR_SHARED_TASK = 1e5;

static Unit unit_new(Plan *plan, int sites, const double *chances, int count, int plain) {
    return (Unit){sites, plain, alias_new(plan->scope, chances, count, -1),
                  alias_new(plan->scope, chances, count, plain)};
}

static void describe_leaves(Plan *plan, Sampler *sampler) {
    const Catalogue *classes = plan->sweep->data;
    int level = classes->top, plain = 0;
    while (catalogue_count(classes, level) > MOST_BLOCKS_KEPT)
        level--;
    int count = catalogue_count(classes, level), sites = (int)block_inner_sites(plan->cell, level);
    sampler->leaf_level = level;
    sampler->leaf_chances = NEW(plan->scope, count, double);
    for (int block = 0; block < count; block++) {
        sampler->leaf_chances[block] = class_chance(classes, level, block, *plan->x);
        if (classes->levels[level].vacancies[block] == (*plan->x > 0.5 ? sites : 0))
            plain = block;
    }
    sampler->ensemble.leaf = unit_new(plan, sites, sampler->leaf_chances, count, plain);
}

static void describe_cells(Plan *plan, Sampler *sampler) {
    int sites = cell_inner_sites(plan->cell), patterns = cell_patterns(plan->cell);
    double x = *plan->x;
    for (int pattern = 0; pattern < patterns; pattern++)
        sampler->pattern_chances[pattern] = pattern_chance(sites, count_bits(pattern), x);
    sampler->ensemble.cell =
        unit_new(plan, sites, sampler->pattern_chances, patterns, x > 0.5 ? patterns - 1 : 0);
    sampler->state_chances[UP] = sampler->state_chances[DOWN] = (1 - x) / 2;
    sampler->state_chances[VACANT] = x;
    sampler->leaves = 1;
    for (int level = plan->level; level > sampler->leaf_level; level--) {
        sampler->cells += sampler->leaves;
        sampler->leaves *= plan->cell->copy_count;
    }
}

/* Reversed slots are taken as they are: in zero field, M is 0 whatever the forms say. */
static Form term_of(Plan *plan, const Sampler *sampler, const Telescope *telescope,
                    bool with_parent) {
    const Circuit *step = &telescope->step;
    Form form = form_begin(plan->scope, step, &plan->sweep->terms);
    for (int pair = 0; pair < MAX_SLOTS; pair++) {
        int slot = telescope->shape.slot[pair / STATES][pair % STATES];
        double chance =
            sampler->state_chances[pair / STATES] * sampler->state_chances[pair % STATES];
        for (int input = slot; input < step->inputs; input += step->slots)
            form_add_operand(&form, 2 * input, -chance);
        for (int pattern = 0; with_parent && pattern < step->patterns; pattern++)
            form_add_sum(&form, &circuit_outputs(step, pattern)[slot],
                         chance * sampler->pattern_chances[pattern]);
    }
    form_finish(plan->scope, &form);
    return form;
}

static Telescope telescope_for(Plan *plan, const Sampler *sampler, unsigned symmetry) {
    Scope *scope = plan->scope;
    Interner *terms = &plan->sweep->terms;
    Decimation decimation = {.cell = plan->cell, .symmetry = symmetry, .pattern = EVERY_PATTERN};
    Telescope telescope = {.shape = shape_with(symmetry)};
    telescope.step = circuit_for_step(scope, terms, &decimation);
    telescope.closing = circuit_for_closing(scope, terms, plan->cell, symmetry);
    telescope.cell_term = term_of(plan, sampler, &telescope, true);
    telescope.copies_term = term_of(plan, sampler, &telescope, false);
    telescope.closed = form_begin(scope, &telescope.closing, terms);
    for (int pattern = 0; pattern < telescope.closing.patterns; pattern++)
        form_add_sum(&telescope.closed, circuit_outputs(&telescope.closing, pattern),
                     pattern_chance(TERMINALS, count_bits(pattern), *plan->x));
    form_finish(scope, &telescope.closed);
    return telescope;
}

void sampler_prepare(Plan *plan, uint64_t seed) {
    Sampler *sampler = plan->data = NEW(plan->scope, 1, Sampler);
    describe_leaves(plan, sampler);
    describe_cells(plan, sampler);
    sampler->ensemble.seed = seed;
    sampler->ensemble.sites =
        block_inner_sites(plan->cell, plan->level) - sampler->ensemble.cell.sites;
    ensemble_set_chances(&sampler->ensemble, *plan->x);
    sampler->telescopes[false] = telescope_for(plan, sampler, NO_SYMMETRY);
    sampler->telescopes[true] = telescope_for(plan, sampler, ZERO_FIELD);

    const Circuit *step = &sampler->telescopes[false].step;
    sampler->group_cost = sampler->cells * step->registers + 12.0 * step->patterns;
    plan->part->task_points =
        sampler->group_cost > MOST_COST_FOR_SHARED_TASK ? 1 : MIN(LANES, plan->sweep->points);
    plan->part->task_cost = INFINITY; /* tasks differ, but all are worth a thread */
    plan->part->stride = plan->part->task_points * tally_size(plan->sweep->request->with_jackknife);
}
