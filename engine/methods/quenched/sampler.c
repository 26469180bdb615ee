#include "methods/quenched/sampler.h"

#include <math.h>
#include <stdlib.h>

#include "support/order.h"

/* The copies of one population stay in the cache, and a replicate is short enough to share out. */
enum { MOST_ROWS = 8192, MOST_GROWTH = 64, LARGE_DOUBLINGS = 6 };
static const double MOST_CELLS = 1e6;

/* A lattice with few defects needs enriched ones, and enough to meet each kind of cluster. */
enum { FEW_DEFECTS = 8, LEAST_ENRICHED = 128 };

/* A rarer outcome's ratio could overflow in a product. */
static const double LEAST_CHANCE = 1e-80;

/* Enriching aims at a number of defects, and each one more or less is 4 times rarer. Outcomes with
 * the same number share their chance. */
static Known known_new(Plan *plan, int count, const double *chances, const int *vacancies,
                       int sites, const double *keys) {
    Scope *scope = plan->scope;
    const int *order = rising_order(scope, count, keys);
    Known known = {chances, distribution_new(scope, count, chances, order),
                   .ratios = NEW(scope, count, Ratios)};
    double *enriched = NEW(scope, count, double), *alike = NEW(scope, sites + 1, double);
    for (int i = 0; i < count; i++)
        alike[vacancies[i]]++;
    for (int aim = 1; aim <= MOST_DEFECTS; aim++) {
        double total = 0;
        for (int i = 0; i < count; i++) {
            int defects = *plan->x > 0.5 ? sites - vacancies[i] : vacancies[i];
            double weight = ldexp(1, -2 * (defects ? abs(defects - aim) : 8)) / alike[vacancies[i]];
            total += enriched[i] = chances[i] < LEAST_CHANCE ? 0 : weight;
        }
        for (int i = 0; i < count; i++) {
            enriched[i] /= total;
            known.ratios[i].of[aim - 1] = enriched[i] > 0 ? enriched[i] / chances[i] : 0;
        }
        known.enriched[aim - 1] = distribution_new(scope, count, enriched, order);
    }
    return known;
}

/* Leaves are ordered by their effective coupling, which is most of what a parent sees of them. */
static Known known_leaves(Plan *plan, const Catalogue *classes, int level) {
    int count = catalogue_count(classes, level);
    double *chances = NEW(plan->scope, count, double);
    for (int block = 0; block < count; block++)
        chances[block] = class_chance(classes, level, block, *plan->x);
    double *keys = class_couplings(plan->scope, classes, level);
    return known_new(plan, count, chances, classes->levels[level].vacancies,
                     (int)block_inner_sites(plan->cell, level), keys);
}

static Known known_patterns(Plan *plan, const double *chances) {
    int vacancies[MAX_PATTERNS];
    double keys[MAX_PATTERNS];
    for (int pattern = 0; pattern < cell_patterns(plan->cell); pattern++)
        keys[pattern] = vacancies[pattern] = count_bits(pattern);
    return known_new(plan, cell_patterns(plan->cell), chances, vacancies,
                     cell_inner_sites(plan->cell), keys);
}

Sampler *sampler_new(Plan *plan, const Catalogue *classes, uint64_t seed, int most_doublings) {
    Sampler *sampler = NEW(plan->scope, 1, Sampler);
    int copies = plan->cell->copy_count, level = classes->top;
    while (catalogue_count(classes, level) > MOST_BLOCKS_KEPT)
        level--;
    *sampler = (Sampler){plan,
                         classes,
                         seed,
                         level,
                         known_leaves(plan, classes, level),
                         .most_blocks = 1 << ilogb((double)MOST_ROWS / copies)};
    Design *largest = &sampler->largest;
    while (largest->doublings < MIN(most_doublings, ilogb(sampler->most_blocks)) &&
           2 * cells_in(sampler, *largest) <= MOST_CELLS)
        largest->doublings++;
    sampler->sobol = sobol_points(plan->scope, copies + 1, sampler->most_blocks);
    sampler->telescopes[false] = telescope_new(plan, NO_SYMMETRY);
    sampler->telescopes[true] = telescope_new(plan, ZERO_FIELD);
    sampler->pattern = known_patterns(plan, sampler->telescopes[false].pattern_chances);
    return sampler;
}

/* The scatter of E is mostly made at the lowest levels, and that of chi at the highest. So
 * populations grow with the level, but only as a root of what would make each level the same work.
 * The top one fills the lanes. */
int blocks_at(const Sampler *sampler, Design design, int level) {
    const Plan *plan = sampler->plan;
    double places = pow(plan->cell->copy_count, plan->level - level);
    double lowest_places = pow(plan->cell->copy_count, plan->level - sampler->leaf_level - 1);
    int to_equal_work = ilogb(MAX(1, MIN(lowest_places, MOST_GROWTH) / places));
    int growth = to_equal_work / (design.doublings < LARGE_DOUBLINGS ? 2 : 3);
    int blocks = MIN(sampler->most_blocks, 1 << (design.doublings + growth));
    return level == plan->level ? MAX(blocks, LANES) : blocks;
}

/* The fewer defects a natural lattice has, the less it tells. */
int enriched_in(const Sampler *sampler, Design design) {
    const Plan *plan = sampler->plan;
    double blocks = blocks_at(sampler, design, plan->level);
    double defects = (double)plan->sizes[plan->level].sites * MIN(*plan->x, 1 - *plan->x);
    return (int)round_up(
        (size_t)MAX(sqrt(blocks), MAX(LEAST_ENRICHED, blocks) * MIN(1, FEW_DEFECTS / defects)),
        LANES);
}

double cells_in(const Sampler *sampler, Design design) {
    const Plan *plan = sampler->plan;
    double cells = 0, places = 1, enriched = enriched_in(sampler, design);
    for (int level = plan->level; level > sampler->leaf_level; level--) {
        cells += enriched + places * blocks_at(sampler, design, level);
        places *= plan->cell->copy_count;
    }
    return cells;
}
