/* One random lattice. Each site and bond has random numbers of its own, from the counter-based
 * generator Philox, so a sample changes little when a chance does. */
#ifndef FIRN_SAMPLE_H
#define FIRN_SAMPLE_H

#include "firn.h"

typedef struct {
    uint64_t seed, number;
    double x, p_flip, p_cut, sigma_J;
} Sample;

/* A site's random number, between 0 and 1. Below x, it makes a vacancy. */
double sample_site(const Sample *sample, int64_t site);
bool sample_lacks(const Sample *sample, int64_t site);

/* What becomes of a bond: its value is `sign` times the sum of its coupling and `noise`. */
typedef struct {
    double sign, noise;
} Change;

Change sample_change(const Sample *sample, int64_t bond);

/* The value of a bond that has the given coupling in the pure lattice. */
double sample_bond(const Sample *sample, int64_t bond, double coupling);

#endif
