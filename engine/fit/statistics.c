/* The distributions behind a fit's warnings and intervals. Out of their domains they give NaN. */
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_errno.h>
#include <math.h>

#include "firn.h"

double firn_chi2_tail(double chi2, double dof) {
    gsl_set_error_handler_off();
    if (!(dof > 0 && chi2 >= 0))
        return NAN;
    return isinf(chi2) ? 0 : gsl_cdf_chisq_Q(chi2, dof);
}

double firn_error_multiple(double confidence, double dof) {
    gsl_set_error_handler_off();
    if (!(dof > 0 && confidence > 0 && confidence < 1))
        return NAN;
    double tail = (1 - confidence) / 2;
    return isinf(dof) ? gsl_cdf_ugaussian_Qinv(tail) : gsl_cdf_tdist_Qinv(tail, dof);
}
