/* The quenched average by sampling, at one x: whole lattices are drawn, and each summed exactly. */
#ifndef FIRN_SAMPLER_H
#define FIRN_SAMPLER_H

#include "methods/quenched/tally.h"

/* g(B) is a block's mean over the states of its terminals. */
typedef struct {
    Shape shape;
    Circuit step, closing;
    Form cell_term;   /* g(parent), averaged over the cell's patterns, less g(copy) for each copy */
    Form copies_term; /* the latter alone */
    Form closed;      /* the lattice, averaged over its terminals' patterns */
} Telescope;

typedef struct {
    int leaf_level;
    double leaves, cells; /* in one lattice */
    double *leaf_chances, pattern_chances[MAX_PATTERNS], state_chances[STATES];
    Ensemble ensemble;
    Telescope telescopes[2]; /* in a field, and in none */
    double group_cost;       /* of LANES samples at one point */
} Sampler;

void sampler_prepare(Plan *plan, uint64_t seed);
void *sampler_make_workspace(Plan *plan);

/* The result is a tally for each point. */
void sampler_work(const Plan *plan, Conditions *conditions, void *workspace, const Task *task,
                  double *result);

#endif
