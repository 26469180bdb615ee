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
} Svd;

static void svd_free(Svd *svd) {
    free(svd->params);
    free(svd->length);
    gsl_matrix_free(svd->U);
    gsl_matrix_free(svd->V);
    gsl_vector_free(svd->S);
}

static FirnFitStatus decompose(Svd *svd, const Objective *objective) {
    size_t points = objective->problem->points;
    svd->U = gsl_matrix_alloc(points, svd->count);
    svd->V = gsl_matrix_alloc(svd->count, svd->count);
    svd->S = gsl_vector_alloc(svd->count);
    gsl_vector *work = gsl_vector_alloc(svd->count);
    FirnFitStatus status = FIRN_FIT_NO_MEMORY;
    if (svd->U && svd->V && svd->S && work) {
        for (size_t k = 0; k < svd->count; k++) {
            const double *derivatives = objective_derivatives(objective, svd->params[k]);
            for (size_t i = 0; i < points; i++)
                gsl_matrix_set(svd->U, i, k, derivatives[i] / svd->length[k]);
        }
        int failed = gsl_linalg_SV_decomp(svd->U, svd->V, svd->S, work);
        status = failed ? FIRN_FIT_NOT_FINITE : FIRN_FIT_OK;
    }
    gsl_vector_free(work);
    return status;
}

/* Leaves out parameters without effect. Release with svd_free, whatever the status. */
static FirnFitStatus svd_init(Svd *svd, const Objective *objective, bool with_held) {
    const FirnFitProblem *problem = objective->problem;
    *svd = (Svd){.params = calloc(problem->params, sizeof(size_t)),
                 .length = calloc(problem->params, sizeof(double))};
    if (!svd->params || !svd->length)
        return FIRN_FIT_NO_MEMORY;
    for (size_t j = 0; j < problem->params; j++) {
        double length = vector_norm(objective_derivatives(objective, j), problem->points);
        if (isnormal(length) && (with_held || !objective->held[j])) {
            svd->length[svd->count] = length;
            svd->params[svd->count++] = j;
        }
    }
    return svd->count > 0 ? decompose(svd, objective) : FIRN_FIT_OK;
}

/* Whether the model moves along a singular direction by more than the derivatives' own error. */
static bool is_resolved(const Svd *svd, const Objective *objective, size_t direction) {
    double error = 1e-10;
    for (size_t k = 0; k < svd->count; k++)
        error += fabs(gsl_matrix_get(svd->V, k, direction)) * objective->accuracy[svd->params[k]];
    return gsl_vector_get(svd->S, direction) > 10 * error;
}

FirnFitStatus gauss_newton_step(Objective *objective, double *remainder) {
    Svd svd;
    FirnFitStatus status = svd_init(&svd, objective, false);
    *remainder = 0;
    memcpy(objective->trial, objective->x, objective->problem->params * sizeof(double));
    for (size_t d = 0; d < svd.count && status == FIRN_FIT_OK; d++) {
        if (!is_resolved(&svd, objective, d))
            continue;
        double part = 0;
        for (size_t i = 0; i < objective->problem->points; i++)
            part +=
                gsl_matrix_get(svd.U, i, d) * objective_residual(objective, objective->values, i);
        *remainder = hypot(*remainder, part);
        for (size_t k = 0; k < svd.count; k++)
            objective->trial[svd.params[k]] -=
                part * gsl_matrix_get(svd.V, k, d) / (gsl_vector_get(svd.S, d) * svd.length[k]);
    }
    svd_free(&svd);
    return status;
}

static void add_direction(const Svd *svd, const Objective *objective, size_t direction,
                          FirnFitResult *result) {
    bool resolved = is_resolved(svd, objective, direction);
    double singular_value = gsl_vector_get(svd->S, direction) * objective->unit;
    for (size_t a = 0; a < svd->count; a++) {
        double share = gsl_matrix_get(svd->V, a, direction);
        size_t j = svd->params[a];
        if (!resolved && fabs(share) > 1e-3)
            result->states[j] =
                fabs(share) > 1 - 1e-6 ? FIRN_PARAM_NO_EFFECT : FIRN_PARAM_REDUNDANT;
        double *row = result->covariance + j * objective->problem->params;
        for (size_t b = 0; b < svd->count && resolved; b++)
            row[svd->params[b]] +=
                (share / (singular_value * svd->length[a])) *
                (gsl_matrix_get(svd->V, b, direction) / (singular_value * svd->length[b]));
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
    Svd svd;
    FirnFitStatus status = svd_init(&svd, objective, true);
    size_t params = objective->problem->params;
    for (size_t entry = 0; entry < params * params; entry++)
        result->covariance[entry] = 0;
    for (size_t j = 0; j < params; j++)
        result->states[j] =
            objective_is_fixed(objective, j) ? FIRN_PARAM_FIXED : FIRN_PARAM_NO_EFFECT;
    for (size_t k = 0; k < svd.count && status == FIRN_FIT_OK; k++) {
        size_t j = svd.params[k];
        result->states[j] = objective->held[j] ? FIRN_PARAM_AT_BOUND : FIRN_PARAM_FREE;
    }
    for (size_t d = 0; d < svd.count && status == FIRN_FIT_OK; d++)
        add_direction(&svd, objective, d, result);
    svd_free(&svd);
    mark_undetermined(result, params);
    return status;
}
