/* The linked-cluster expansion of what rings of spins add to ln Z, as a sum of terms
 *
 *     count · (1 − x)^spins x^vacancies · ln(1 + Σ_rings c2^a c3^b c4^d)
 *
 * for each unit cell, where ck is the correlation of two spins in a lone simplex that holds k.
 * The terms depend on neither T nor x. */
#ifndef FIRN_EXPANSION_H
#define FIRN_EXPANSION_H

#include "methods/corner_sharing/clusters.h"

/* Up to MOST_SIMPLICES, a cluster has at most three independent rings. Nor has it two that only
 * touch, or lie apart: that takes 11, and would bring in the correlation of four spins. */
enum { MOST_RINGS = 7 };

/* The whole expansion, and the share of its largest clusters. */
enum { ALL_ORDERS, LAST_ORDER, SHARES };

typedef struct {
    int occupancy, rings, products[MOST_RINGS];
    double counts[SHARES];
} Term;

typedef struct {
    int32_t spins, vacancies;
} Occupancy;

typedef struct {
    int32_t c2, c3, c4; /* powers */
} Product;

/* The first occupancies are a lone simplex's, from one spin up. */
typedef struct {
    int occupancy_count, product_count, term_count;
    const Occupancy *occupancies;
    const Product *products;
    Term terms[];
} Expansion;

/* It is made once, and kept to the end of the process: that takes as long as 200 temperatures, and
 * a fit sweeps hundreds of times. The scope holds only what the making needs. */
const Expansion *expansion_of(Scope *scope, int corners);

#endif
