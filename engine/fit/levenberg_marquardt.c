/* Least squares within bounds: the Levenberg-Marquardt method (GSL's manual, "Nonlinear
 * Least-Squares Fitting") inside an active-set method, which holds parameters on their bounds and
 * releases them; Gauss-Newton steps find the last digits. A step that leaves the bounds is rejected
 * like one that goes uphill, so x stays within them, and a bound that is not touched leaves the
 * answer as it is. */
#include "levenberg_marquardt.h"

#include <float.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_multifit_nlinear.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "covariance.h"

static const double FLAT = 1e-6; /* a cosine that counts as no slope */

enum { REJECTIONS_BEFORE_HOLDING = 3, STALL_WINDOW = 100 };

/* One run of GSL's solver, with one active set. */
typedef struct {
    Objective *objective;
    size_t *moving; /* GSL's index -> the parameter's */
    size_t count;
    int *rejections; /* steps rejected at each parameter's upper bound, less those at its lower */
    FirnFitStatus failure;
} Descent;

/* Copies GSL's point to the objective's trial; false if the step there is not allowed. */
static bool place_trial(Descent *descent, const gsl_vector *x) {
    Objective *objective = descent->objective;
    const FirnFitProblem *problem = objective->problem;
    memcpy(objective->trial, objective->x, problem->params * sizeof(double));
    bool allowed = true;
    for (size_t k = 0; k < descent->count; k++) {
        size_t j = descent->moving[k];
        double value = objective->trial[j] = gsl_vector_get(x, k);
        int side = (value > problem->upper[j]) - (value < problem->lower[j]);
        descent->rejections[j] += side;
        bool too_long =
            objective->short_steps &&
            fabs(value - objective->x[j]) > fmax(fabs(objective->x[j]), objective->longest_step[j]);
        allowed = allowed && side == 0 && isfinite(value) && !too_long;
    }
    return allowed;
}

static bool trial_is_current(const Objective *objective) {
    return memcmp(objective->trial, objective->x, objective->problem->params * sizeof(double)) == 0;
}

/* Whether the trial moves the model by less than chi2 could show. */
static bool trial_is_negligible(const Objective *objective) {
    size_t points = objective->problem->points;
    double change = 0;
    for (size_t i = 0; i < points; i++)
        change += pow(objective->above[i] - objective->values[i], 2);
    return sqrt(change) <= 1e-9 * objective->norm &&
           objective_norm(objective, objective->above) >= objective->norm;
}

static int fill_residuals(const gsl_vector *x, void *context, gsl_vector *f) {
    Descent *descent = context;
    Objective *objective = descent->objective;
    const double *values = objective->values;
    FirnFitStatus status = place_trial(descent, x) ? FIRN_FIT_OK : FIRN_FIT_NOT_FINITE;
    if (status == FIRN_FIT_OK && !trial_is_current(objective)) {
        status = objective_evaluate(objective, objective->trial, objective->above);
        if (status == FIRN_FIT_OK && trial_is_negligible(objective))
            return GSL_ENOPROG;
        values = objective->above;
    }
    if (status == FIRN_FIT_STOPPED) {
        descent->failure = status;
        return GSL_EFAILED;
    }
    /* GSL would accept a step to NaN, since it compares as no worse. */
    for (size_t i = 0; i < f->size; i++)
        gsl_vector_set(f, i,
                       status == FIRN_FIT_OK ? objective_residual(objective, values, i) : 1e200);
    return GSL_SUCCESS;
}

/* GSL asks for this at the start, and at each trial that it accepts, straight after evaluating it.
 */
static int fill_jacobian(const gsl_vector *x, void *context, gsl_matrix *jacobian) {
    Descent *descent = context;
    Objective *objective = descent->objective;
    place_trial(descent, x);
    if (!trial_is_current(objective))
        descent->failure = objective_move(objective, objective->trial, objective->above);
    for (size_t k = 0; k < descent->count; k++) {
        const double *derivatives = objective_derivatives(objective, descent->moving[k]);
        for (size_t i = 0; i < jacobian->size1; i++)
            gsl_matrix_set(jacobian, i, k, derivatives[i]);
    }
    return descent->failure == FIRN_FIT_OK ? GSL_SUCCESS : GSL_EFAILED;
}

/* Moves to the trial, unless the norm there is above the limit or not finite: that is a stall. */
static FirnFitStatus accept_trial(Objective *objective, double limit) {
    FirnFitStatus status = objective_evaluate(objective, objective->trial, objective->above);
    if (status == FIRN_FIT_STOPPED)
        return status;
    if (status != FIRN_FIT_OK || objective_norm(objective, objective->above) > limit)
        return FIRN_FIT_STALLED;
    return objective_move(objective, objective->trial, objective->above);
}

/* Holds a parameter on the bound that it keeps running into, if chi2 is no worse there. */
static bool hold_on_bound(Descent *descent, size_t param) {
    Objective *objective = descent->objective;
    const FirnFitProblem *problem = objective->problem;
    memcpy(objective->trial, objective->x, problem->params * sizeof(double));
    objective->trial[param] =
        (descent->rejections[param] > 0 ? problem->upper : problem->lower)[param];
    descent->rejections[param] = 0;
    FirnFitStatus status = accept_trial(objective, objective->norm + objective->rounding);
    if (status == FIRN_FIT_STALLED)
        return false;
    objective->held[param] = true;
    descent->failure = status;
    return true;
}

static bool hold_any(Descent *descent, int rejections) {
    for (size_t k = 0; k < descent->count && descent->failure == FIRN_FIT_OK; k++) {
        size_t j = descent->moving[k];
        if (abs(descent->rejections[j]) >= rejections && hold_on_bound(descent, j))
            return true;
    }
    return false;
}

static FirnFitStatus iterate(Descent *descent, gsl_multifit_nlinear_workspace *workspace) {
    Objective *objective = descent->objective;
    double earlier_norm = objective->norm;
    for (int done = 1; objective->iterations < objective->problem->max_iterations; done++) {
        double last_norm = objective->norm;
        bool stuck = gsl_multifit_nlinear_iterate(workspace) != GSL_SUCCESS;
        objective->iterations++;
        bool settled = stuck || last_norm - objective->norm <= 4 * DBL_EPSILON * last_norm;
        if (hold_any(descent, settled ? 1 : REJECTIONS_BEFORE_HOLDING) || settled ||
            descent->failure != FIRN_FIT_OK)
            return descent->failure;
        if (done % STALL_WINDOW == 0) {
            if (objective->norm > (1 - 1e-6) * earlier_norm)
                break;
            earlier_norm = objective->norm;
        }
    }
    return FIRN_FIT_EXHAUSTED;
}

static FirnFitStatus run_solver(Descent *descent, const gsl_vector *start) {
    size_t points = descent->objective->problem->points;
    gsl_multifit_nlinear_fdf functions = {.f = fill_residuals,
                                          .df = fill_jacobian,
                                          .n = points,
                                          .p = descent->count,
                                          .params = descent};
    /* The defaults: Levenberg-Marquardt, More's scaling, QR. */
    gsl_multifit_nlinear_parameters method = gsl_multifit_nlinear_default_parameters();
    gsl_multifit_nlinear_workspace *workspace =
        gsl_multifit_nlinear_alloc(gsl_multifit_nlinear_trust, &method, points, descent->count);
    if (!workspace)
        return FIRN_FIT_NO_MEMORY;
    bool ready = gsl_multifit_nlinear_init(start, &functions, workspace) == GSL_SUCCESS;
    FirnFitStatus status = ready ? iterate(descent, workspace) : FIRN_FIT_STALLED;
    gsl_multifit_nlinear_free(workspace);
    return status;
}

/* Lowers chi2 in the parameters that are not held, until it settles or one of them comes to rest
 * on a bound and is held. */
static FirnFitStatus descend(Objective *objective) {
    size_t params = objective->problem->params;
    Descent descent = {.objective = objective,
                       .moving = calloc(params, sizeof(size_t)),
                       .rejections = calloc(params, sizeof(int))};
    double *start = objective->trial; /* GSL copies it before the first trial */
    FirnFitStatus status = descent.moving && descent.rejections ? FIRN_FIT_OK : FIRN_FIT_NO_MEMORY;
    for (size_t j = 0; j < params && status == FIRN_FIT_OK; j++) {
        if (!objective->held[j]) {
            start[descent.count] = objective->x[j];
            descent.moving[descent.count++] = j;
        }
    }
    if (descent.count > 0) {
        gsl_vector_view view = gsl_vector_view_array(start, descent.count);
        status = run_solver(&descent, &view.vector);
    }
    free(descent.moving);
    free(descent.rejections);
    return status;
}

/* Releases the held parameter that is drawn most strongly off its bound. With one at a time, and
 * the others at their minimum, the next step is sure to lead inwards. */
static bool release_one(Objective *objective) {
    const FirnFitProblem *problem = objective->problem;
    size_t chosen = problem->params;
    double strongest = FLAT;
    for (size_t j = 0; j < problem->params; j++) {
        if (!objective->held[j] || objective_is_fixed(objective, j))
            continue;
        double pull =
            objective_slope(objective, j) * (objective->x[j] == problem->upper[j] ? 1 : -1);
        if (pull > strongest) {
            strongest = pull;
            chosen = j;
        }
    }
    if (chosen < problem->params)
        objective->held[chosen] = false;
    return chosen < problem->params;
}

static size_t count_held(const Objective *objective) {
    size_t count = 0;
    for (size_t j = 0; j < objective->problem->params; j++)
        count += objective->held[j];
    return count;
}

static bool is_stationary(const Objective *objective) {
    for (size_t j = 0; j < objective->problem->params; j++)
        if (!objective->held[j] && fabs(objective_slope(objective, j)) > 10 * FLAT)
            return false;
    return true;
}

static bool trial_is_within_bounds(const Objective *objective) {
    const FirnFitProblem *problem = objective->problem;
    for (size_t j = 0; j < problem->params; j++)
        if (!(problem->lower[j] <= objective->trial[j] && objective->trial[j] <= problem->upper[j]))
            return false;
    return true;
}

/* Where the model is below the rounding of the data, no damped step shows in chi2, but a full step
 * in the amplitude alone does. So each parameter is tried alone, until one helps. */
static FirnFitStatus coordinate_step(Objective *objective) {
    const FirnFitProblem *problem = objective->problem;
    for (size_t j = 0; j < problem->params; j++) {
        if (objective->held[j] || objective->iterations >= problem->max_iterations)
            continue;
        double length = vector_norm(objective_derivatives(objective, j), problem->points);
        memcpy(objective->trial, objective->x, problem->params * sizeof(double));
        objective->trial[j] -= objective_slope(objective, j) * objective->norm / length;
        if (!isfinite(objective->trial[j]) || !trial_is_within_bounds(objective))
            continue;
        FirnFitStatus status = accept_trial(objective, nextafter((1 - FLAT) * objective->norm, -1));
        if (status != FIRN_FIT_STALLED) {
            objective->iterations++;
            return status;
        }
    }
    return FIRN_FIT_STALLED;
}

/* Descends afresh while that helps: GSL keeps each parameter's largest scale so far, and a scale
 * left over from a distant start can halt it early. */
static FirnFitStatus minimise_free(Objective *objective) {
    for (;;) {
        double norm = objective->norm;
        size_t held = count_held(objective);
        FirnFitStatus status = descend(objective);
        if (status == FIRN_FIT_OK && count_held(objective) > held)
            continue;
        double remainder = 0;
        FirnFitStatus measured = status == FIRN_FIT_OK || status == FIRN_FIT_EXHAUSTED
                                     ? gauss_newton_step(objective, &remainder)
                                     : status;
        if (measured != FIRN_FIT_OK || remainder <= FLAT * objective->norm + objective->rounding)
            return measured;
        if (status == FIRN_FIT_OK && objective->norm < (1 - 1e-12) * norm)
            continue;
        /* A noisy model, or a minimum where the Jacobian is nearly singular, ends here. */
        if (remainder <= 1e-3 * objective->norm + 100 * objective->rounding)
            return FIRN_FIT_OK;
        if (status != FIRN_FIT_OK || is_stationary(objective))
            return status;
        status = coordinate_step(objective);
        if (status != FIRN_FIT_OK)
            return status;
    }
}

/* chi2 is flat at its minimum, so comparing its values finds half the digits only. Its slope finds
 * the rest: Gauss-Newton steps, while they shrink and chi2 stays within rounding. */
static FirnFitStatus refine(Objective *objective) {
    double previous = INFINITY;
    for (;;) {
        double remainder = 0;
        FirnFitStatus status = gauss_newton_step(objective, &remainder);
        if (status != FIRN_FIT_OK || remainder <= 1e-9 * objective->norm + objective->rounding ||
            !(remainder < 0.9 * previous) || !trial_is_within_bounds(objective))
            return status;
        previous = remainder;
        status = accept_trial(objective, objective->norm + objective->rounding);
        if (status != FIRN_FIT_OK)
            return status == FIRN_FIT_STALLED ? FIRN_FIT_OK : status;
    }
}

FirnFitStatus minimise(Objective *objective, const FirnFitProblem *problem, const double *start,
                       bool short_steps) {
    FirnFitStatus status = objective_init(objective, problem, start);
    objective->short_steps = short_steps;
    if (status == FIRN_FIT_OK)
        status = minimise_free(objective);
    double norm = INFINITY;
    while (status <= FIRN_FIT_STALLED && objective->norm < norm && release_one(objective)) {
        norm = objective->norm;
        status = minimise_free(objective);
    }
    return status == FIRN_FIT_OK ? refine(objective) : status;
}
