#include "methods/quenched/ladder.h"

#include <math.h>

/* The cells of the first two stages, where the lattice is small enough to leave a choice. */
static const double FIRST_CELLS = 8192;

static void add_stage(Ladder *ladder, Design design, uint64_t replicates) {
    const Stage *last = &ladder->stages[ladder->last];
    ladder->stages[++ladder->last] =
        (Stage){design, last->replicates + replicates,
                last->lattices + ldexp((double)replicates, design.doublings),
                last->cells + (double)replicates * cells_in(ladder->sampler, design)};
}

/* The lattices of a group, as powers of two. */
static void add_given_stages(Ladder *ladder, uint64_t each) {
    Design largest = ladder->sampler->largest;
    int fewest = ladder->sampler->smallest.doublings;
    each = round_up(each, 1UL << fewest);
    add_stage(ladder, largest, ladder->groups * (each >> largest.doublings));
    for (int doublings = fewest; doublings < largest.doublings; doublings++)
        if (each >> doublings & 1)
            add_stage(ladder, (Design){doublings}, ladder->groups);
}

/* The largest design with no more than so many cells, or else the smallest. */
static Design design_within(const Sampler *sampler, double cells) {
    Design design = sampler->largest;
    while (design.doublings > sampler->smallest.doublings && cells_in(sampler, design) > cells)
        design.doublings--;
    return design;
}

/* A stage adds a quarter to a half. Large populations cover their distributions more evenly, so
 * they double while they can. */
static void add_endless_stages(Ladder *ladder) {
    const Sampler *sampler = ladder->sampler;
    Design design = design_within(sampler, FIRST_CELLS / MOST_GROUPS);
    add_stage(ladder, design, FIRST_GROUPS);
    add_stage(ladder, design, MOST_GROUPS - FIRST_GROUPS);
    for (const Stage *last = &ladder->stages[2];
         last->lattices < 0x1p61 && ladder->last < MOST_STAGES; last++) {
        double cells = last->cells / FIRST_GROUPS;
        design = design_within(sampler, cells / 2);
        add_stage(ladder, design,
                  FIRST_GROUPS * (uint64_t)MAX(1, cells / 4 / cells_in(sampler, design)));
    }
}

Ladder *ladder_new(Plan *plan, uint64_t seed, uint64_t samples) {
    Ladder *ladder = NEW(plan->scope, 1, Ladder);
    ladder->groups = samples ? (int)MIN(samples, MOST_GROUPS) : MOST_GROUPS;
    uint64_t each = divide_up(samples, ladder->groups);
    ladder->sampler =
        sampler_new(plan, plan->sweep->data, seed, each ? ilogb((double)each) : INT32_MAX);
    if (samples)
        add_given_stages(ladder, each);
    else
        add_endless_stages(ladder);
    return ladder;
}
