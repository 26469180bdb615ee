/* Linear least squares for the amplitudes of a sum of curves, by QR decomposition with column
 * pivoting. The curves get unit length, so that the rank does not depend on their units. */
#include <gsl/gsl_errno.h>
#include <gsl/gsl_linalg.h>
#include <math.h>
#include <stdlib.h>

#include "objective.h"

/* Fills the design matrix with the weighted curves, each of unit length; `scratch` holds one. */
static bool normalise(gsl_matrix *design, const double *curves, const double *sigma,
                      double *lengths, double *scratch) {
    size_t points = design->size1;
    for (size_t k = 0; k < design->size2; k++) {
        for (size_t i = 0; i < points; i++)
            scratch[i] = curves[k * points + i] / (sigma ? sigma[i] : 1);
        lengths[k] = vector_norm(scratch, points);
        if (!isfinite(lengths[k]))
            return false;
        if (lengths[k] < 1e-200)
            lengths[k] = INFINITY;
        for (size_t i = 0; i < points; i++)
            gsl_matrix_set(design, i, k, scratch[i] / lengths[k]);
    }
    return true;
}

static FirnFitStatus solve(size_t points, const double *y, const double *sigma, size_t count,
                           const double *curves, double *amplitudes, double *arrays,
                           gsl_permutation *order) {
    gsl_matrix_view design = gsl_matrix_view_array(arrays, points, count);
    gsl_vector_view target = gsl_vector_view_array(arrays + points * count, points);
    gsl_vector_view residuals = gsl_vector_view_array(target.vector.data + points, points);
    gsl_vector_view tau = gsl_vector_view_array(residuals.vector.data + points, count);
    gsl_vector_view solution = gsl_vector_view_array(amplitudes, count);
    double *lengths = tau.vector.data + count;
    if (!normalise(&design.matrix, curves, sigma, lengths, target.vector.data))
        return FIRN_FIT_NOT_FINITE;
    for (size_t i = 0; i < points; i++)
        gsl_vector_set(&target.vector, i, y[i] / (sigma ? sigma[i] : 1));
    int sign = 0;
    if (gsl_linalg_QRPT_decomp(&design.matrix, &tau.vector, order, &sign, &solution.vector))
        return FIRN_FIT_INVALID;
    size_t rank = gsl_linalg_QRPT_rank(&design.matrix, 1e-9);
    gsl_vector_set_zero(&solution.vector);
    if (rank > 0 && gsl_linalg_QRPT_lssolve2(&design.matrix, &tau.vector, order, &target.vector,
                                             rank, &solution.vector, &residuals.vector))
        return FIRN_FIT_INVALID;
    for (size_t k = 0; k < count; k++)
        amplitudes[k] /= lengths[k];
    return FIRN_FIT_OK;
}

FirnFitStatus firn_fit_linear(size_t points, const double *y, const double *sigma, size_t count,
                              const double *curves, double *amplitudes) {
    gsl_set_error_handler_off();
    if (count == 0 || points < count)
        return FIRN_FIT_INVALID;
    double *arrays = calloc(points * (count + 2) + 2 * count, sizeof *arrays);
    gsl_permutation *order = gsl_permutation_alloc(count);
    FirnFitStatus status = arrays && order
                               ? solve(points, y, sigma, count, curves, amplitudes, arrays, order)
                               : FIRN_FIT_NO_MEMORY;
    gsl_permutation_free(order);
    free(arrays);
    return status;
}
