/* The ways to compute a sweep; `job_method` chooses among them. */
#ifndef FIRN_METHODS_H
#define FIRN_METHODS_H

#include "sweep/job.h"

extern const Method method_pure, method_fixed, method_replica, method_enumerated, method_sampled;

/* For a method without samples, whose result is [point][x][quantity], per spin. This sizes the
 * tasks, given the cost of `points` points that are computed together. */
void plan_points(Plan *plan, size_t points, double cost);
void drive_points(Plan *plan);

#endif
