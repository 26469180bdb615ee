/* Intervals by profile likelihood: how far one parameter can go, with the others fitted anew,
 * before chi2 has risen by a given amount. Steps that double bracket the end, and Brent's method
 * finds it. Each fit starts from the last one inside the interval, and so stays in one valley. */
#include <gsl/gsl_errno.h>
#include <gsl/gsl_roots.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "levenberg_marquardt.h"

enum { MOST_DOUBLINGS = 24, MOST_REFINEMENTS = 60 };

typedef struct {
    FirnFitProblem problem; /* with bounds of its own, to fix the parameter */
    const FirnFitProfile *profile;
    double *lower;
    double *upper;
    double *start; /* the last fit inside the interval */
    double least_chi2;
    FirnFitStatus failure;
} Search;

/* Fits the others with the parameter at `value`. Outside the model's domain chi2 is infinite. */
static double refit(Search *search, double value) {
    size_t param = search->profile->param;
    search->lower[param] = search->upper[param] = search->start[param] = value;
    Objective objective;
    FirnFitStatus status = minimise(&objective, &search->problem, search->start, false);
    double chi2 = status <= FIRN_FIT_STALLED ? pow(objective.norm * objective.unit, 2) : INFINITY;
    if (chi2 < search->least_chi2 + search->profile->rise)
        memcpy(search->start, objective.x, search->problem.params * sizeof(double));
    if (status > FIRN_FIT_NOT_FINITE)
        search->failure = status;
    objective_free(&objective);
    return chi2;
}

/* 0 at the interval's end, and nearly linear in the value. NaN ends GSL's search after a failure.
 */
static double excess(double value, void *context) {
    Search *search = context;
    if (search->failure != FIRN_FIT_OK)
        return NAN;
    double rise = fmax(0, refit(search, value) - search->least_chi2);
    return fmin(1e3, sqrt(rise / search->profile->rise)) - 1;
}

static double find_crossing(Search *search, double inside, double outside) {
    gsl_root_fsolver *solver = gsl_root_fsolver_alloc(gsl_root_fsolver_brent);
    if (!solver) {
        search->failure = FIRN_FIT_NO_MEMORY;
        return NAN;
    }
    gsl_function function = {.function = excess, .params = search};
    double tolerance = 1e-7 * fabs(outside - inside);
    double crossing = outside;
    int status =
        gsl_root_fsolver_set(solver, &function, fmin(inside, outside), fmax(inside, outside));
    for (int done = 0; done < MOST_REFINEMENTS && status == GSL_SUCCESS; done++) {
        status = gsl_root_fsolver_iterate(solver);
        crossing = gsl_root_fsolver_root(solver);
        if (gsl_root_fsolver_x_upper(solver) - gsl_root_fsolver_x_lower(solver) < tolerance)
            break;
    }
    gsl_root_fsolver_free(solver);
    return crossing;
}

static double find_end(Search *search, double bound) {
    const FirnFitProfile *profile = search->profile;
    double best = profile->best[profile->param];
    double inside = best;
    search->least_chi2 = refit(search, best);
    for (int doublings = 0; doublings < MOST_DOUBLINGS && inside != bound; doublings++) {
        double next = best + ldexp(profile->step, doublings);
        next = profile->step > 0 ? fmin(next, bound) : fmax(next, bound);
        if (!isfinite(next))
            break;
        if (!(excess(next, search) < 0))
            return find_crossing(search, inside, next);
        inside = next;
    }
    return bound;
}

FirnFitStatus firn_fit_profile(const FirnFitProblem *problem, const FirnFitProfile *profile,
                               double *end) {
    size_t params = problem->params;
    if (profile->param >= params || !(profile->rise > 0) || !(fabs(profile->step) > 0))
        return FIRN_FIT_INVALID;
    double *arrays = calloc(3 * params, sizeof *arrays);
    if (!arrays)
        return FIRN_FIT_NO_MEMORY;
    Search search = {.problem = *problem, .profile = profile};
    search.problem.lower = search.lower = memcpy(arrays, problem->lower, params * sizeof *arrays);
    search.problem.upper = search.upper =
        memcpy(arrays + params, problem->upper, params * sizeof *arrays);
    search.start = memcpy(arrays + 2 * params, profile->best, params * sizeof *arrays);
    *end = find_end(&search, (profile->step > 0 ? problem->upper : problem->lower)[profile->param]);
    free(arrays);
    return search.failure;
}
