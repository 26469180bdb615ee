/* Steffen's monotone cubic interpolation of measured points. It never overshoots, so noise between
 * points that lie close together does not swing it, as it would a spline. */
#include <gsl/gsl_errno.h>
#include <gsl/gsl_interp.h>
#include <math.h>

#include "firn.h"

static FirnFitStatus prepare(const FirnKnots *knots, gsl_interp **curve) {
    gsl_set_error_handler_off();
    *curve = NULL;
    if (knots->count < gsl_interp_type_min_size(gsl_interp_linear))
        return FIRN_FIT_INVALID;
    bool few = knots->count < gsl_interp_type_min_size(gsl_interp_steffen);
    *curve = gsl_interp_alloc(few ? gsl_interp_linear : gsl_interp_steffen, knots->count);
    if (!*curve)
        return FIRN_FIT_NO_MEMORY;
    return gsl_interp_init(*curve, knots->x, knots->y, knots->count) ? FIRN_FIT_INVALID
                                                                     : FIRN_FIT_OK;
}

FirnFitStatus firn_interpolate(const FirnKnots *knots, size_t count, const double *at,
                               double *values) {
    gsl_interp *curve = NULL;
    FirnFitStatus status = prepare(knots, &curve);
    for (size_t i = 0; i < count && status == FIRN_FIT_OK; i++)
        if (isnan(at[i]) || gsl_interp_eval_e(curve, knots->x, knots->y, at[i], NULL, &values[i]))
            values[i] = NAN;
    gsl_interp_free(curve);
    return status;
}

FirnFitStatus firn_integrate(const FirnKnots *knots, double *integrals) {
    gsl_interp *curve = NULL;
    FirnFitStatus status = prepare(knots, &curve);
    double total = 0;
    for (size_t i = 0; i < knots->count && status == FIRN_FIT_OK; i++) {
        double piece = 0;
        if (i > 0 && gsl_interp_eval_integ_e(curve, knots->x, knots->y, knots->x[i - 1],
                                             knots->x[i], NULL, &piece))
            status = FIRN_FIT_INVALID;
        total += piece;
        integrals[i] = total;
    }
    gsl_interp_free(curve);
    return status;
}
