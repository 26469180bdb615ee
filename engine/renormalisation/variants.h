/* Random lattices that are drawn as a walk goes, and share their lower blocks.
 *
 * A sample has several variants of the node at each place: many at the top, and fewer below. A
 * variant has its own pattern and bonds, and takes one variant of each of its copies. Places have
 * independent random numbers, so each variant of the root is a true random lattice, yet it costs
 * only a few cells. */
#ifndef FIRN_VARIANTS_H
#define FIRN_VARIANTS_H

#include "renormalisation/walk.h"

typedef struct {
    const Walk *walk;
    int leaf_tier;      /* its blocks are picked from the classes; 0 where the bond is the leaf */
    double *cumulative; /* chances of those classes */
    int counts[MOST_TIERS];          /* of the variants at each place */
    double strides[FIRN_MAX_COPIES]; /* through each copy's variants */
} Variants;

/* The walk's catalogue has every pattern, and classes as far as it has levels. */
const Variants *variants_new(const Walk *walk, int count);

/* How many of a tier's blocks are worth keeping: all, or none. */
int64_t variants_kept(const Variants *variants, int tier);

/* About how many cells a sample decimates. */
double variants_cells(const Variants *variants);

/* As `node_copy`. The copy's words may be put in `pattern`. A sample uses up as many numbers, from
 * its own on, as the root has variants. */
Node variant_copy(const Variants *variants, const Sample *sample, const Node *node, int copy,
                  int32_t *pattern);

#endif
