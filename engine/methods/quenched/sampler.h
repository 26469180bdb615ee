/* What sampling needs that depends on the lattice and x alone: the distributions to draw from, and
 * the sizes of a replicate's populations.
 *
 * A defect is a site in the rarer state: a vacancy, or above x = 1/2 a spin. At low T a few defects
 * close together can carry the whole mean, so some lattices are enriched with such a cluster. */
#ifndef FIRN_SAMPLER_H
#define FIRN_SAMPLER_H

#include "methods/quenched/draws.h"
#include "methods/quenched/telescope.h"
#include "renormalisation/classes.h"

enum { MOST_DEFECTS = 3 };

/* Likelihood ratios: a block's chance when enriched with 1, 2, ... defects, over its true one. */
typedef struct {
    double of[MOST_DEFECTS];
} Ratios;

/* A part of a cell whose distribution is known: a leaf, or the cell's own pattern. */
typedef struct {
    const double *chances;
    const Distribution *natural, *enriched[MOST_DEFECTS];
    Ratios *ratios;
} Known;

/* A replicate's size. Its lowest populations have 2^doublings blocks: that many lattices' worth. */
typedef struct {
    int doublings;
} Design;

typedef struct {
    const Plan *plan;
    const Catalogue *classes;
    uint64_t seed;
    int leaf_level; /* the highest whose blocks are all computed, and then only picked */
    Known leaf, pattern;
    int most_blocks;
    Design largest;
    const uint32_t *sobol;   /* [part of a cell][most_blocks] */
    Telescope telescopes[2]; /* in a field, and in none */
} Sampler;

/* No design will have more than `most_doublings`. */
Sampler *sampler_new(Plan *plan, const Catalogue *classes, uint64_t seed, int most_doublings);

/* The size of each population of a level above the leaves. */
int blocks_at(const Sampler *sampler, Design design, int level);

/* The enriched lattices of a replicate: a multiple of LANES. */
int enriched_in(const Sampler *sampler, Design design);

/* About how many cells a replicate decimates. */
double cells_in(const Sampler *sampler, Design design);

#endif
