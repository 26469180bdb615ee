/* Turns a request into a job for the runner. For firn's own bindings; no public interface. */
#ifndef FIRN_SWEEP_H
#define FIRN_SWEEP_H

#include "request/request.h"

/* What is wrong with a request, or keeps this process from computing any; else NULL. */
const char *sweep_problem(const Request *request);

/* The job of a request without a problem. */
Job sweep_job(Request *request);

/* Computes such a request into its results. The last three may be NULL. */
FirnStatus sweep_run(Request *request, const FirnWatch *watch, const Ranks *ranks,
                     const Checkpoint *checkpoint);

/* Fills an axis's column: each value for `each` rows, over and over. */
void fill_axis_column(FirnAxis axis, size_t each, size_t rows, double *column);

#endif
