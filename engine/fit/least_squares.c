/* Nonlinear least squares, from start to covariance. A second try replaces the first only if its
 * chi2 is lower. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "covariance.h"
#include "levenberg_marquardt.h"

static FirnFitStatus fill_result(const Objective *objective, FirnFitStatus status,
                                 FirnFitResult *result) {
    memcpy(result->params, objective->x, objective->problem->params * sizeof(double));
    result->chi2 = pow(objective->norm * objective->unit, 2);
    result->iterations = objective->iterations;
    FirnFitStatus estimated = estimate_covariance(objective, result);
    return estimated == FIRN_FIT_OK ? status : estimated;
}

static bool is_determined(const FirnFitResult *result, size_t params) {
    for (size_t j = 0; j < params; j++)
        if (!isfinite(result->covariance[j * params + j]))
            return false;
    return true;
}

/* One long step can land on a plateau, where an exponential has died away and there is no slope to
 * lead back. So a fit that ends badly is tried again in short steps, and the better one is kept. */
static FirnFitStatus retry(const FirnFitProblem *problem, const double *start, FirnFitStatus first,
                           FirnFitResult *result) {
    Objective objective;
    FirnFitStatus status = minimise(&objective, problem, start, true);
    if (status <= FIRN_FIT_STALLED) {
        bool better =
            objective.norm < (1 - 1e-6) * sqrt(result->chi2) / objective.unit - objective.rounding;
        status = better ? fill_result(&objective, status, result) : first;
    }
    objective_free(&objective);
    return status;
}

FirnFitStatus firn_fit_solve(const FirnFitProblem *problem, FirnFitResult *result) {
    double *start = calloc(problem->params + 1, sizeof *start);
    if (!start)
        return FIRN_FIT_NO_MEMORY;
    memcpy(start, result->params, problem->params * sizeof *start);
    Objective objective;
    FirnFitStatus status = minimise(&objective, problem, start, false);
    if (status <= FIRN_FIT_STALLED)
        status = fill_result(&objective, status, result);
    objective_free(&objective);
    bool ended_early = status <= FIRN_FIT_STALLED && result->iterations < problem->max_iterations;
    if (ended_early && (status != FIRN_FIT_OK || !is_determined(result, problem->params)))
        status = retry(problem, start, status, result);
    free(start);
    return status;
}
