/* The weighted residuals of a fit, and their Jacobian by second-order finite differences, with a
 * step that balances rounding against truncation. Values, norm and Jacobian always belong to the
 * same x, and no difference reaches beyond a bound. */
#include "objective.h"

#include <float.h>
#include <gsl/gsl_blas.h>
#include <gsl/gsl_errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

double vector_norm(const double *vector, size_t count) {
    gsl_vector_const_view view = gsl_vector_const_view_array(vector, count);
    return gsl_blas_dnrm2(&view.vector);
}

static double weigh(const Objective *objective, double value, size_t point) {
    const double *sigma = objective->problem->sigma;
    return (sigma ? value / sigma[point] : value) / objective->unit;
}

bool objective_is_fixed(const Objective *objective, size_t param) {
    return objective->problem->lower[param] == objective->problem->upper[param];
}

double *objective_derivatives(const Objective *objective, size_t param) {
    return objective->jacobian + param * objective->problem->points;
}

FirnFitStatus objective_evaluate(const Objective *objective, const double *params, double *values) {
    const FirnFitProblem *problem = objective->problem;
    if (!problem->model(params, values, problem->context))
        return FIRN_FIT_STOPPED;
    /* Squares of larger values would overflow. */
    const double largest = 1e150;
    for (size_t i = 0; i < problem->points; i++) {
        values[i] = weigh(objective, values[i], i);
        if (!(fabs(values[i]) < largest))
            return FIRN_FIT_NOT_FINITE;
    }
    return FIRN_FIT_OK;
}

double objective_residual(const Objective *objective, const double *values, size_t point) {
    return values[point] - weigh(objective, objective->problem->y[point], point);
}

double objective_norm(const Objective *objective, const double *values) {
    double sum = 0;
    for (size_t i = 0; i < objective->problem->points; i++) {
        double residual = objective_residual(objective, values, i);
        sum += residual * residual;
    }
    return sqrt(sum);
}

double objective_slope(const Objective *objective, size_t param) {
    const double *derivatives = objective_derivatives(objective, param);
    double length = vector_norm(derivatives, objective->problem->points);
    if (length == 0 || objective->norm == 0)
        return 0;
    double product = 0;
    for (size_t i = 0; i < objective->problem->points; i++)
        product += derivatives[i] / length * objective_residual(objective, objective->values, i);
    return product / objective->norm;
}

/* The Jacobian. GSL's own differences take a step in proportion to the parameter, which drowns in
 * rounding for one near 0, and they cross bounds. */

static const double FIRST_STEP = 6e-6; /* the cube root of DBL_EPSILON */
static const double GOOD_ENOUGH = 1e-8;
static const int MOST_TRIES = 12;

/* The relative errors of one attempt. */
typedef struct {
    double rounding;   /* falls as the step grows */
    double truncation; /* grows with the square of the step */
} DifferenceErrors;

static FirnFitStatus evaluate_shifted(Objective *objective, size_t param, double shift,
                                      double *values) {
    const FirnFitProblem *problem = objective->problem;
    double shifted = objective->x[param] + shift;
    if (!(problem->lower[param] <= shifted && shifted <= problem->upper[param]))
        return FIRN_FIT_NOT_FINITE;
    memcpy(objective->trial, objective->x, problem->params * sizeof(double));
    objective->trial[param] = shifted;
    return objective_evaluate(objective, objective->trial, values);
}

/* Leaves the first difference over one step in `above`, and the second in `below`. Where a bound
 * or the model's domain ends within a step, both points are taken on the other side. */
static FirnFitStatus take_differences(Objective *objective, size_t param, double step) {
    double *above = objective->above;
    double *below = objective->below;
    FirnFitStatus up = evaluate_shifted(objective, param, step, above);
    if (up == FIRN_FIT_STOPPED)
        return up;
    FirnFitStatus down = evaluate_shifted(objective, param, -step, below);
    if (down == FIRN_FIT_STOPPED || (up != FIRN_FIT_OK && down != FIRN_FIT_OK))
        return down;
    int side = (up == FIRN_FIT_OK) - (down == FIRN_FIT_OK);
    const double *near = side > 0 ? above : below;
    double *far = side > 0 ? below : above;
    FirnFitStatus status = side ? evaluate_shifted(objective, param, 2 * side * step, far) : up;
    for (size_t i = 0; i < objective->problem->points && status == FIRN_FIT_OK; i++) {
        double to_near = near[i] - objective->values[i];
        double to_far = far[i] - objective->values[i];
        above[i] = side ? side * (2 * to_near - to_far / 2) : (to_far - to_near) / 2;
        below[i] = side ? to_far - 2 * to_near : to_far + to_near;
    }
    return status;
}

static DifferenceErrors estimate_errors(const Objective *objective) {
    size_t points = objective->problem->points;
    double noise = 4 * DBL_EPSILON * vector_norm(objective->values, points) + DBL_MIN;
    double first = vector_norm(objective->above, points);
    double second = vector_norm(objective->below, points);
    double bend = second > 8 * noise ? second / fmax(first, noise) : 0;
    return (DifferenceErrors){.rounding = noise / fmax(first, noise), .truncation = bend * bend};
}

/* The factor on the step that would balance the two errors. */
static double step_factor(DifferenceErrors errors) {
    if (errors.truncation == 0)
        return fmin(1e6, 100 * errors.rounding / GOOD_ENOUGH);
    return fmax(1e-4, cbrt(errors.rounding / (2 * errors.truncation)));
}

/* Fills a parameter's derivatives at x, and their accuracy. */
static FirnFitStatus differentiate(Objective *objective, size_t param) {
    size_t points = objective->problem->points;
    double *derivatives = objective_derivatives(objective, param);
    double x = objective->x[param];
    double longest = fmax(objective->longest_step[param], 0.1 * fabs(x));
    double step = FIRST_STEP * (fabs(x) > 1e-290 ? fabs(x) : 1);
    double *accuracy = &objective->accuracy[param];
    memset(derivatives, 0, points * sizeof *derivatives);
    *accuracy = 0.5; /* anything worse counts as no effect */
    for (int tries = 0; tries < MOST_TRIES; tries++) {
        step = (x + step) - x; /* so that the step is exact */
        FirnFitStatus status = take_differences(objective, param, step);
        if (status == FIRN_FIT_STOPPED)
            return status;
        double factor = 0.01;
        if (status == FIRN_FIT_OK) {
            DifferenceErrors errors = estimate_errors(objective);
            if (errors.rounding + errors.truncation < *accuracy) {
                *accuracy = errors.rounding + errors.truncation;
                for (size_t i = 0; i < points; i++)
                    derivatives[i] = objective->above[i] / step;
            }
            factor = fmin(step_factor(errors), longest / step);
        }
        if (*accuracy <= GOOD_ENOUGH || (factor > 0.5 && factor < 2))
            break;
        if (factor < 1)
            longest = step / 4;
        step *= factor;
    }
    return FIRN_FIT_OK;
}

FirnFitStatus objective_move(Objective *objective, const double *params, const double *values) {
    const FirnFitProblem *problem = objective->problem;
    memmove(objective->x, params, problem->params * sizeof *params);
    memmove(objective->values, values, problem->points * sizeof *values);
    objective->norm = objective_norm(objective, objective->values);
    FirnFitStatus status = FIRN_FIT_OK;
    for (size_t j = 0; j < problem->params && status == FIRN_FIT_OK; j++)
        if (!objective_is_fixed(objective, j))
            status = differentiate(objective, j);
    return status;
}

static bool is_valid(const FirnFitProblem *problem, const double *start) {
    size_t free_params = 0;
    for (size_t j = 0; j < problem->params; j++) {
        if (!(isfinite(start[j]) && problem->lower[j] <= start[j] && start[j] <= problem->upper[j]))
            return false;
        free_params += problem->lower[j] < problem->upper[j];
    }
    return problem->params > 0 && problem->points > 0 && problem->points >= free_params;
}

static bool allocate(Objective *objective) {
    size_t points = objective->problem->points;
    size_t params = objective->problem->params;
    objective->x = calloc(4 * params, sizeof(double));
    objective->values = calloc(points, (3 + params) * sizeof(double));
    objective->held = calloc(params, sizeof(bool));
    if (!objective->x || !objective->values || !objective->held)
        return false;
    objective->accuracy = objective->x + params;
    objective->longest_step = objective->x + 2 * params;
    objective->trial = objective->x + 3 * params;
    objective->above = objective->values + points;
    objective->below = objective->values + 2 * points;
    objective->jacobian = objective->values + 3 * points;
    return true;
}

static void choose_unit(Objective *objective) {
    const FirnFitProblem *problem = objective->problem;
    double largest = 0;
    for (size_t i = 0; i < problem->points; i++)
        largest = fmax(largest, fabs(weigh(objective, problem->y[i], i)));
    objective->unit = largest > 0 ? largest : 1;
    memset(objective->above, 0, problem->points * sizeof(double));
    objective->rounding = 16 * DBL_EPSILON * fmax(1, objective_norm(objective, objective->above));
}

FirnFitStatus objective_init(Objective *objective, const FirnFitProblem *problem,
                             const double *start) {
    gsl_set_error_handler_off();
    *objective = (Objective){.problem = problem, .unit = 1};
    if (!is_valid(problem, start))
        return FIRN_FIT_INVALID;
    if (!allocate(objective))
        return FIRN_FIT_NO_MEMORY;
    choose_unit(objective);
    for (size_t j = 0; j < problem->params; j++) {
        objective->held[j] = objective_is_fixed(objective, j);
        /* A start of 0 tells nothing of the parameter's scale. */
        objective->longest_step[j] = start[j] == 0 ? 1e30 : 0.1 * fmax(1, fabs(start[j]));
    }
    FirnFitStatus status = objective_evaluate(objective, start, objective->values);
    return status == FIRN_FIT_OK ? objective_move(objective, start, objective->values) : status;
}

void objective_free(Objective *objective) {
    free(objective->x);
    free(objective->values);
    free(objective->held);
}
