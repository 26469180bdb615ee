/* The minimum of chi2 within bounds. */
#ifndef FIRN_FIT_LEVENBERG_MARQUARDT_H
#define FIRN_FIT_LEVENBERG_MARQUARDT_H

#include "objective.h"

/* Moves the objective there. */
FirnFitStatus minimise(Objective *objective);

#endif
