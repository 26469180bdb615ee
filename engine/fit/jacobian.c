/* Derivatives by second-order differences. GSL's own take a step in proportion to the parameter,
 * which drowns in rounding for one near 0, and they cross bounds; here the step adapts. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "objective.h"

static const double FIRST_STEP = 6e-6; /* the cube root of DBL_EPSILON */
static const double GOOD_ENOUGH = 1e-8;
static const int MOST_TRIES = 12;

/* The relative errors of one attempt. */
typedef struct {
    double rounding;   /* falls as the step grows */
    double truncation; /* grows with the square of the step */
} Quality;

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

static Quality judge_differences(const Objective *objective) {
    size_t points = objective->problem->points;
    double noise = 4 * DBL_EPSILON * vector_norm(objective->values, points) + DBL_MIN;
    double first = vector_norm(objective->above, points);
    double second = vector_norm(objective->below, points);
    double bend = second > 8 * noise ? second / fmax(first, noise) : 0;
    return (Quality){.rounding = noise / fmax(first, noise), .truncation = bend * bend};
}

/* The factor on the step that would balance the two errors. */
static double step_factor(Quality quality) {
    if (quality.truncation == 0)
        return fmin(1e6, 100 * quality.rounding / GOOD_ENOUGH);
    return fmax(1e-4, cbrt(quality.rounding / (2 * quality.truncation)));
}

FirnFitStatus differentiate(Objective *objective, size_t param) {
    size_t points = objective->problem->points;
    double *derivatives = objective_derivatives(objective, param);
    double x = objective->x[param];
    double longest = fmax(objective->reach[param], 0.1 * fabs(x));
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
            Quality quality = judge_differences(objective);
            if (quality.rounding + quality.truncation < *accuracy) {
                *accuracy = quality.rounding + quality.truncation;
                for (size_t i = 0; i < points; i++)
                    derivatives[i] = objective->above[i] / step;
            }
            factor = fmin(step_factor(quality), longest / step);
        }
        if (*accuracy <= GOOD_ENOUGH || (factor > 0.5 && factor < 2))
            break;
        if (factor < 1)
            longest = step / 4;
        step *= factor;
    }
    return FIRN_FIT_OK;
}
