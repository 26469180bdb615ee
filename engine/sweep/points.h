/* A sweep's points, and the conditions that kernels need of them. Reversing the field only
 * reverses M, so kernels see its magnitude. */
#ifndef FIRN_POINTS_H
#define FIRN_POINTS_H

#include "sweep/job.h"

/* A point's place on the axes; `couplings` counts through their product. */
typedef struct {
    size_t T, h, couplings;
} Place;

size_t count_points(const FirnSweep *sweep);
Place place_of(const FirnSweep *sweep, size_t point);

/* Moves on to the next point, without the divisions of `place_of`. */
static inline void place_advance(const FirnSweep *sweep, Place *place) {
    if (++place->T < sweep->T.count)
        return;
    place->T = 0;
    if (++place->h < sweep->h.count)
        return;
    place->h = 0;
    place->couplings++;
}

static inline bool is_in_zero_field(const FirnSweep *sweep, size_t point) {
    return sweep->h.values[place_of(sweep, point).h] == 0;
}

/* Call it once all the plan's circuits are compiled. */
Conditions conditions_new(Plan *plan);

/* Gives the lanes `count` points in a row, and the last of them to any lanes left over. */
void conditions_set(const Plan *plan, Conditions *conditions, size_t first_point, size_t count);

/* Writes the quantities in one lane of a lattice's total, per spin. */
void per_spin(const Conditions *conditions, const Entry *total, int lane, double spins,
              double quantities[QUANTITIES]);

#endif
