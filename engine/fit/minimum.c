/* Minimises chi2 within bounds: descents, between which parameters are held and released. */
#include <math.h>
#include <string.h>

#include "objective.h"

static const double FLAT = 1e-6; /* a cosine that counts as no slope */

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

static bool is_level(const Objective *objective) {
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
static FirnFitStatus step_alone(Objective *objective) {
    const FirnFitProblem *problem = objective->problem;
    for (size_t j = 0; j < problem->params; j++) {
        if (objective->held[j] || objective->iterations >= problem->max_iterations)
            continue;
        double length = vector_norm(objective_derivatives(objective, j), problem->points);
        memcpy(objective->trial, objective->x, problem->params * sizeof(double));
        objective->trial[j] -= objective_slope(objective, j) * objective->norm / length;
        if (!isfinite(objective->trial[j]) || !trial_is_within_bounds(objective))
            continue;
        FirnFitStatus status = objective_evaluate(objective, objective->trial, objective->above);
        if (status == FIRN_FIT_STOPPED)
            return status;
        if (status == FIRN_FIT_OK &&
            objective_norm(objective, objective->above) < (1 - FLAT) * objective->norm) {
            objective->iterations++;
            return objective_move(objective, objective->trial, objective->above);
        }
    }
    return FIRN_FIT_STALLED;
}

/* Descends afresh while that helps: GSL keeps each parameter's largest scale so far, and a scale
 * left over from a distant start can halt it early. */
static FirnFitStatus settle(Objective *objective) {
    for (;;) {
        double norm = objective->norm;
        size_t held = count_held(objective);
        FirnFitStatus status = descend(objective);
        if (status == FIRN_FIT_OK && count_held(objective) > held)
            continue;
        double remainder = 0;
        FirnFitStatus measured = status == FIRN_FIT_OK || status == FIRN_FIT_EXHAUSTED
                                     ? measure_remainder(objective, &remainder)
                                     : status;
        if (measured != FIRN_FIT_OK || remainder <= FLAT * objective->norm + objective->rounding)
            return measured;
        if (status == FIRN_FIT_OK && objective->norm < (1 - 1e-12) * norm)
            continue;
        /* A noisy model, or a minimum where the Jacobian is nearly singular, ends here. */
        if (remainder <= 1e-3 * objective->norm + 100 * objective->rounding)
            return FIRN_FIT_OK;
        if (status != FIRN_FIT_OK || is_level(objective))
            return status;
        status = step_alone(objective);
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
        FirnFitStatus status = measure_remainder(objective, &remainder);
        if (status != FIRN_FIT_OK || remainder <= 1e-9 * objective->norm + objective->rounding ||
            !(remainder < 0.9 * previous) || !trial_is_within_bounds(objective))
            return status;
        previous = remainder;
        status = objective_evaluate(objective, objective->trial, objective->above);
        if (status == FIRN_FIT_STOPPED)
            return status;
        if (status != FIRN_FIT_OK ||
            objective_norm(objective, objective->above) > objective->norm + objective->rounding)
            return FIRN_FIT_OK;
        status = objective_move(objective, objective->trial, objective->above);
        if (status != FIRN_FIT_OK)
            return status;
    }
}

FirnFitStatus minimise(Objective *objective) {
    double norm = INFINITY;
    FirnFitStatus status = settle(objective);
    while (status <= FIRN_FIT_STALLED && objective->norm < norm && release_one(objective)) {
        norm = objective->norm;
        status = settle(objective);
    }
    return status == FIRN_FIT_OK ? refine(objective) : status;
}
