/* The heat capacities of Schottky, Einstein and Debye, written in e^(-gap / T) so that nothing
 * overflows at low T. */
#include <gsl/gsl_errno.h>
#include <gsl/gsl_math.h>
#include <gsl/gsl_sf_debye.h>
#include <math.h>

#include "firn.h"

static const double FROZEN = 800; /* beyond this gap / T the Boltzmann factor underflows */

double firn_schottky(double gap, double ratio, double T) {
    double u = gap / T;
    if (!(fabs(u) < FROZEN))
        return 0;
    double weight = u >= 0 ? ratio * exp(-u) : exp(u) / ratio;
    return u * u * weight / ((1 + weight) * (1 + weight));
}

double firn_schottky_spread(double mean, double width, double T) {
    mean = fabs(mean);
    width = fabs(width);
    if (!(width > 1e-9 * T && T > 0))
        return firn_schottky(mean, 1, T);
    /* At low T the Boltzmann factor draws the integrand's peak from the mean towards a gap of 0. */
    double centre = fmax(0, mean - width * width / T);
    double low = centre - 9 * width;
    double high = centre + 9 * width;
    if (centre == 0) {
        /* There it falls as e^(-gap / T) times the normal distribution's own slope. */
        double tilt = mean / (width * width);
        low = fmax(low, -45 / (1 / T + tilt));
        high = fmin(high, 45 / (1 / T - tilt));
    }
    if (!(low < high))
        return 0;
    /* The trapezoid rule converges geometrically here; the poles at gap = i pi T set its step,
     * unless the integrand keeps away from them. */
    double step = low > 0 ? width / 2 : fmin(width / 2, 0.55 * T);
    int steps = (int)fmin(ceil((high - low) / step), 2000);
    step = (high - low) / steps;
    double sum = 0;
    for (int i = 0; i <= steps; i++) {
        double offset = (low - mean) + i * step;
        sum += exp(-0.5 * gsl_pow_2(offset / width)) * firn_schottky(mean + offset, 1, T);
    }
    return sum * step / (width * M_SQRT2 * M_SQRTPI);
}

double firn_einstein(double theta, double T) {
    double half = fabs(theta / (2 * T));
    if (!(half <= FROZEN / 2))
        return 0;
    if (half < 0.01) /* the difference below would cancel */
        return 1 - pow(half, 2) / 3 + pow(half, 4) / 15;
    double decay = exp(-half);
    return gsl_pow_2(2 * half * decay / (1 - decay * decay));
}

double firn_debye(double theta, double T) {
    gsl_set_error_handler_off();
    double u = fabs(theta / T);
    if (!(u < FROZEN))
        return T == 0 ? 0 : 0.8 * gsl_pow_4(M_PI) / gsl_pow_3(u);
    gsl_sf_result D3;
    if (gsl_sf_debye_3_e(u, &D3) != GSL_SUCCESS)
        return NAN;
    return u == 0 ? 1 : 4 * D3.val - 3 * u / expm1(u);
}
