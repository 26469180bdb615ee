/* From the quantities that methods compute to the observables in the caller's columns. */
#ifndef FIRN_OBSERVABLES_H
#define FIRN_OBSERVABLES_H

#include "renormalisation/plan.h"

/* The seven of firn.h, and those followed by the overlaps. */
enum { OVERLAP_Q, OVERLAP_G, OVERLAP_G2, OVERLAPS };
extern const Output THERMODYNAMICS[], OBSERVABLES[];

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

/* These take q for the whole lattice. */
void record_overlaps(const Plan *plan, const Row *row, const double *overlaps,
                     const double *errors);
void record_overlaps_jackknife(const Plan *plan, const Row *row, int groups, double *overlaps);

/* For an algorithm without samples, whose result is [point][x][quantity], per spin. This sizes the
 * tasks, given the cost of the points that are computed together. */
void plan_points(Plan *plan, double cost);
void drive_points(Plan *plan);

#endif
