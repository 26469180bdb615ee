/* Running statistics of one point's samples, with control variates.
 *
 * Each sample gives its lattice's quantities, and a control variate for each: a correction whose
 * mean is exactly 0. The two together are the telescoped sum of docs/method.md, which usually
 * scatters far less; but near a level crossing it can scatter more. So the correction is added in a
 * proportion, from 0 to 1, that is fitted to the data. Even samples choose it for the odd ones and
 * odd for even (cross-fitting), which keeps the mean unbiased. */
#ifndef FIRN_TALLY_H
#define FIRN_TALLY_H

#include "methods/quenched/draws.h"
#include "renormalisation/observables.h"

/* The quantities, then their corrections. */
enum { READINGS = 2 * QUANTITIES };

enum { JACKKNIFE_GROUPS = 64 };

/* Covariances: three for each quantity, and four between E and S for the error of F. */
enum { PAIRS = 3 * QUANTITIES + 4 };

typedef struct {
    double count;
    double means[READINGS];
    double products[PAIRS]; /* of deviations from the means, added up */
} Half;

/* All doubles, as a task's result must be. Zeroed, it is empty. */
typedef struct {
    double unit; /* of its energies */
    Half halves[2];
    double plain[READINGS];    /* of the lattice that is computed apart */
    double groups[][READINGS]; /* for the jackknife: sums by sample number modulo their count */
} Tally;

/* In doubles. */
size_t tally_size(bool with_jackknife);

/* Gathers samples LANES at a time, as sums about the first one. Zeroed, it is empty. */
typedef struct {
    double origin[READINGS];
    Lanes count, sums[READINGS], products[PAIRS];
} Accumulator;

void accumulator_add(Accumulator *accumulator, const Lanes readings[READINGS], int count);
void accumulator_finish(const Accumulator *accumulator, Tally *tally);

void tally_merge(Tally *tally, const Tally *more, bool with_jackknife);

typedef struct {
    double values[FIRN_OBSERVABLES], errors[FIRN_OBSERVABLES];
    double proportions[2][QUANTITIES];
} Estimate;

/* Per spin. */
Estimate tally_estimate(const Tally *tally, const Ensemble *ensemble, const Row *row);

/* The values without one group of samples. */
void tally_leave_out(const Tally *tally, const Ensemble *ensemble, const Row *row,
                     const Estimate *estimate, int group, double values[FIRN_OBSERVABLES]);

#endif
