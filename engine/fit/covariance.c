/* The covariance and the Gauss-Newton step, by a truncated singular value decomposition of the
 * Jacobian: a direction counts only if its singular value exceeds the derivatives' error. So a
 * parameter that the data leave open gets an infinite variance, where gsl_multifit_nlinear_covar
 * would give it 0. */
#include "covariance.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_linalg.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* J / length = U S V^T, over chosen parameters; columns of unit length make units irrelevant. */
typedef struct {
    size_t count;
    size_t *params;
    double *length;
    gsl_matrix *U;
    gsl_matrix *V;
    gsl_vector *S;
} Spectrum;

static void spectrum_free(Spectrum *spectrum) {
    free(spectrum->params);
    free(spectrum->length);
    gsl_matrix_free(spectrum->U);
    gsl_matrix_free(spectrum->V);
    gsl_vector_free(spectrum->S);
}

static FirnFitStatus decompose(Spectrum *spectrum, const Objective *objective) {
    size_t points = objective->problem->points;
    spectrum->U = gsl_matrix_alloc(points, spectrum->count);
    spectrum->V = gsl_matrix_alloc(spectrum->count, spectrum->count);
    spectrum->S = gsl_vector_alloc(spectrum->count);
    gsl_vector *work = gsl_vector_alloc(spectrum->count);
    FirnFitStatus status = FIRN_FIT_NO_MEMORY;
    if (spectrum->U && spectrum->V && spectrum->S && work) {
        for (size_t k = 0; k < spectrum->count; k++) {
            const double *derivatives = objective_derivatives(objective, spectrum->params[k]);
            for (size_t i = 0; i < points; i++)
                gsl_matrix_set(spectrum->U, i, k, derivatives[i] / spectrum->length[k]);
        }
        int failed = gsl_linalg_SV_decomp(spectrum->U, spectrum->V, spectrum->S, work);
        status = failed ? FIRN_FIT_NOT_FINITE : FIRN_FIT_OK;
    }
    gsl_vector_free(work);
    return status;
}

/* Leaves out parameters without effect. Release with spectrum_free, whatever the status. */
static FirnFitStatus spectrum_init(Spectrum *spectrum, const Objective *objective, bool with_held) {
    const FirnFitProblem *problem = objective->problem;
    *spectrum = (Spectrum){.params = calloc(problem->params, sizeof(size_t)),
                           .length = calloc(problem->params, sizeof(double))};
    if (!spectrum->params || !spectrum->length)
        return FIRN_FIT_NO_MEMORY;
    for (size_t j = 0; j < problem->params; j++) {
        double length = vector_norm(objective_derivatives(objective, j), problem->points);
        if (isnormal(length) && (with_held || !objective->held[j])) {
            spectrum->length[spectrum->count] = length;
            spectrum->params[spectrum->count++] = j;
        }
    }
    return spectrum->count > 0 ? decompose(spectrum, objective) : FIRN_FIT_OK;
}

/* Whether the model moves along a singular direction by more than the derivatives' own error. */
static bool is_resolved(const Spectrum *spectrum, const Objective *objective, size_t direction) {
    double error = 1e-10;
    for (size_t k = 0; k < spectrum->count; k++)
        error += fabs(gsl_matrix_get(spectrum->V, k, direction)) *
                 objective->accuracy[spectrum->params[k]];
    return gsl_vector_get(spectrum->S, direction) > 10 * error;
}

FirnFitStatus gauss_newton_step(Objective *objective, double *remainder) {
    Spectrum spectrum;
    FirnFitStatus status = spectrum_init(&spectrum, objective, false);
    *remainder = 0;
    memcpy(objective->trial, objective->x, objective->problem->params * sizeof(double));
    for (size_t d = 0; d < spectrum.count && status == FIRN_FIT_OK; d++) {
        if (!is_resolved(&spectrum, objective, d))
            continue;
        double part = 0;
        for (size_t i = 0; i < objective->problem->points; i++)
            part += gsl_matrix_get(spectrum.U, i, d) *
                    objective_residual(objective, objective->values, i);
        *remainder = hypot(*remainder, part);
        for (size_t k = 0; k < spectrum.count; k++)
            objective->trial[spectrum.params[k]] -=
                part * gsl_matrix_get(spectrum.V, k, d) /
                (gsl_vector_get(spectrum.S, d) * spectrum.length[k]);
    }
    spectrum_free(&spectrum);
    return status;
}

static void add_direction(const Spectrum *spectrum, const Objective *objective, size_t direction,
                          FirnFitResult *result) {
    bool resolved = is_resolved(spectrum, objective, direction);
    double stiffness = gsl_vector_get(spectrum->S, direction) * objective->unit;
    for (size_t a = 0; a < spectrum->count; a++) {
        double share = gsl_matrix_get(spectrum->V, a, direction);
        size_t j = spectrum->params[a];
        if (!resolved && fabs(share) > 1e-3)
            result->states[j] =
                fabs(share) > 1 - 1e-6 ? FIRN_PARAM_NO_EFFECT : FIRN_PARAM_REDUNDANT;
        double *row = result->covariance + j * objective->problem->params;
        for (size_t b = 0; b < spectrum->count && resolved; b++)
            row[spectrum->params[b]] +=
                (share / (stiffness * spectrum->length[a])) *
                (gsl_matrix_get(spectrum->V, b, direction) / (stiffness * spectrum->length[b]));
    }
}

static void mark_undetermined(FirnFitResult *result, size_t params) {
    for (size_t j = 0; j < params; j++) {
        if (result->states[j] != FIRN_PARAM_NO_EFFECT && result->states[j] != FIRN_PARAM_REDUNDANT)
            continue;
        for (size_t other = 0; other < params; other++)
            result->covariance[j * params + other] = result->covariance[other * params + j] = NAN;
        result->covariance[j * params + j] = INFINITY;
    }
}

FirnFitStatus estimate_covariance(const Objective *objective, FirnFitResult *result) {
    Spectrum spectrum;
    FirnFitStatus status = spectrum_init(&spectrum, objective, true);
    size_t params = objective->problem->params;
    for (size_t entry = 0; entry < params * params; entry++)
        result->covariance[entry] = 0;
    for (size_t j = 0; j < params; j++)
        result->states[j] =
            objective_is_fixed(objective, j) ? FIRN_PARAM_FIXED : FIRN_PARAM_NO_EFFECT;
    for (size_t k = 0; k < spectrum.count && status == FIRN_FIT_OK; k++) {
        size_t j = spectrum.params[k];
        result->states[j] = objective->held[j] ? FIRN_PARAM_AT_BOUND : FIRN_PARAM_FREE;
    }
    for (size_t d = 0; d < spectrum.count && status == FIRN_FIT_OK; d++)
        add_direction(&spectrum, objective, d, result);
    spectrum_free(&spectrum);
    mark_undetermined(result, params);
    return status;
}
