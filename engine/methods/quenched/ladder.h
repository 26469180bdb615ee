/* The stages in which a point takes its replicates. All points of a part climb the same ladder, so
 * they share their random numbers. */
#ifndef FIRN_LADDER_H
#define FIRN_LADDER_H

#include "methods/quenched/estimate.h"
#include "methods/quenched/sampler.h"

/* Under a tolerance the first stage fills only some groups, and the second fills the rest. */
enum { MOST_STAGES = 256, FIRST_GROUPS = 8 };

typedef struct {
    Design design;
    uint64_t replicates; /* these three count the stages before it too */
    double lattices, cells;
} Stage;

typedef struct {
    const Sampler *sampler;
    int groups, last;
    Stage stages[MOST_STAGES + 1]; /* from 1 */
} Ladder;

/* One that ends at so many lattices' worth of samples, or with 0 has no end in reach. */
Ladder *ladder_new(Plan *plan, uint64_t seed, uint64_t samples);

#endif
