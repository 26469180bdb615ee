/* Least squares, and the special functions of heat-capacity models.
 * These functions turn off GSL's aborting error handler, and report by status instead. */
#ifndef FIRN_FIT_H
#define FIRN_FIT_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    FIRN_FIT_OK,
    FIRN_FIT_EXHAUSTED,  /* the iterations ran out, or chi2 only creeps down a valley */
    FIRN_FIT_STALLED,    /* no step lowers chi2, though its slope is not zero */
    FIRN_FIT_NOT_FINITE, /* the model is NaN or infinite at the start */
    FIRN_FIT_STOPPED,    /* the model returned false */
    FIRN_FIT_INVALID,    /* fewer points than free parameters, or a start outside its bounds */
    FIRN_FIT_NO_MEMORY,
} FirnFitStatus;

/* Fills `values` with the model at every point; false stops the fit. It must return, not jump. */
typedef bool (*FirnFitModel)(const double *params, double *values, void *context);

/* Minimise chi2 = sum(((model - y) / sigma)^2). The model is only called within the bounds. */
typedef struct {
    size_t points;
    const double *y;
    const double *sigma; /* NULL stands for all 1 */
    size_t params;
    const double *lower; /* may be infinite; a parameter whose bounds are equal is fixed */
    const double *upper;
    FirnFitModel model;
    void *context;
    int max_iterations;
} FirnFitProblem;

typedef enum {
    FIRN_PARAM_FREE,
    FIRN_PARAM_FIXED,
    FIRN_PARAM_AT_BOUND,
    FIRN_PARAM_NO_EFFECT, /* the model does not change with it */
    FIRN_PARAM_REDUNDANT, /* other parameters can undo any change in it */
} FirnParamState;

/* The caller owns the arrays. The covariance is not scaled by chi2. A fixed parameter's entries are
 * 0; one without effect, or redundant, has an infinite variance and NaN covariances. */
typedef struct {
    double *params;         /* the start on entry, the best values on return */
    FirnParamState *states; /* one a parameter */
    double *covariance;     /* params x params */
    double chi2;
    int iterations;
} FirnFitResult;

/* The result is complete for every status up to FIRN_FIT_STALLED. */
FirnFitStatus firn_fit_solve(const FirnFitProblem *problem, FirnFitResult *result);

/* One end of a profile interval. */
typedef struct {
    const double *best; /* the parameters at the minimum */
    size_t param;       /* the one to move, while the others are fitted again */
    double step;        /* a guess at the distance; its sign picks the end */
    double rise;        /* how far chi2 is to rise */
} FirnFitProfile;

/* The end is the parameter's bound, or an infinity, where chi2 never rises so far. */
FirnFitStatus firn_fit_profile(const FirnFitProblem *problem, const FirnFitProfile *profile,
                               double *end);

/* The amplitudes of the sum of `count` curves, laid end to end, that lies closest to y. A curve
 * that adds nothing to the others gets 0. */
FirnFitStatus firn_fit_linear(size_t points, const double *y, const double *sigma, size_t count,
                              const double *curves, double *amplitudes);

/* Two or more points of a curve, with x strictly rising. */
typedef struct {
    size_t count;
    const double *x;
    const double *y;
} FirnKnots;

/* The monotone cubic through the knots, at `count` places; NaN beyond the knots. */
FirnFitStatus firn_interpolate(const FirnKnots *knots, size_t count, const double *at,
                               double *values);

/* Its integral from the first knot to each. */
FirnFitStatus firn_integrate(const FirnKnots *knots, double *integrals);

/* The chance of a chi2 at least so large, if the model and the errors are right. */
double firn_chi2_tail(double chi2, double dof);

/* How many standard errors either side hold `confidence`: Student's t, normal for infinite dof. */
double firn_error_multiple(double confidence, double dof);

/* Heat capacity of two levels, in k_B; `ratio` is the upper's degeneracy over the lower's. */
double firn_schottky(double gap, double ratio, double T);

/* That of two single levels, averaged over a normal distribution of gaps. */
double firn_schottky_spread(double mean, double width, double T);

/* Debye's heat capacity over its limit at high T. */
double firn_debye(double theta, double T);

#endif
