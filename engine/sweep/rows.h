/* From the quantities that methods compute to the observables in the caller's columns. */
#ifndef FIRN_ROWS_H
#define FIRN_ROWS_H

#include "sweep/points.h"

/* A row of the sweep. */
typedef struct {
    size_t index;
    double T, h;
    double spins;
    double scale;          /* from per spin to what the caller asked for */
    double least_variance; /* of M, per spin: less is rounding */
} Row;

/* `x` counts within the part. */
Row row_at(const Plan *plan, Place place, size_t x);

/* Observables per spin. With no spins at all they are a free spin's, whatever the quantities. */
void observe(const Row *row, const double quantities[QUANTITIES], double values[FIRN_OBSERVABLES]);

/* `errors` is NULL for exact values. */
void record(const Plan *plan, const Row *row, const double *values, const double *errors);
void record_jackknife(const Plan *plan, const Row *row, int groups, double *values);

#endif
