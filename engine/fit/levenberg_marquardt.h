/* The minimum of chi2 within bounds. */
#ifndef FIRN_FIT_LEVENBERG_MARQUARDT_H
#define FIRN_FIT_LEVENBERG_MARQUARDT_H

#include "objective.h"

/* Sets the objective up, and moves it there. Release it with objective_free, whatever the status.
 */
FirnFitStatus minimise(Objective *objective, const FirnFitProblem *problem, const double *start,
                       bool short_steps);

#endif
