/* What a replicate gives. */
#ifndef FIRN_READINGS_H
#define FIRN_READINGS_H

#include "kernel/kernel.h"

/* After the quantities come those of the infinite lattice: how far the variance of M rises over
 * each of the last two stretches of its tower, and 1 if it runs away, as it does where the lattice
 * orders. */
enum { EARLIER_RISE = QUANTITIES, LAST_RISE, RUNAWAY, READINGS };

/* Weighted sums over lattices, in the point's unit of energy. All doubles, as a result must be. */
typedef struct {
    double weight;
    double readings[READINGS];
    double controls[QUANTITIES]; /* control variates, whose mean is exactly 0 */
} Sums;

static inline void sums_add(Sums *sums, double factor, const Sums *more) {
    sums->weight += factor * more->weight;
    for (int r = 0; r < READINGS; r++)
        sums->readings[r] += factor * more->readings[r];
    for (int q = 0; q < QUANTITIES; q++)
        sums->controls[q] += factor * more->controls[q];
}

#endif
