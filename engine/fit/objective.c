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
    objective->reach = objective->x + 2 * params;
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
        objective->reach[j] = start[j] == 0 ? 1e30 : 0.1 * fmax(1, fabs(start[j]));
    }
    FirnFitStatus status = objective_evaluate(objective, start, objective->values);
    return status == FIRN_FIT_OK ? objective_move(objective, start, objective->values) : status;
}

void objective_free(Objective *objective) {
    free(objective->x);
    free(objective->values);
    free(objective->held);
}
