/* One random lattice. Each site and bond has random numbers of its own, from the counter-based
 * generator Philox, so a sample changes little when a chance does. */
#ifndef FIRN_SAMPLE_H
#define FIRN_SAMPLE_H

#include "firn.h"

typedef struct {
    uint64_t seed, number;
    double x, p_flip, p_cut, sigma_J;
} Sample;

bool sample_lacks(const Sample *sample, int64_t site);

/* The value of a bond that has the given coupling in the pure lattice. */
double sample_bond(const Sample *sample, int64_t bond, double coupling);

#endif
