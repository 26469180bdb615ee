/* What the Jacobian's singular values tell. */
#ifndef FIRN_FIT_COVARIANCE_H
#define FIRN_FIT_COVARIANCE_H

#include "objective.h"

/* Leaves the Gauss-Newton point in `trial`. `remainder` is the norm of the residuals' part that the
 * step there would remove, by the parameters that are not held. */
FirnFitStatus gauss_newton_step(Objective *objective, double *remainder);

/* Fills the result's states and covariance. */
FirnFitStatus estimate_covariance(const Objective *objective, FirnFitResult *result);

#endif
