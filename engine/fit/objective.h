/* A fit in progress: the weighted model, and where the search stands. */
#ifndef FIRN_FIT_OBJECTIVE_H
#define FIRN_FIT_OBJECTIVE_H

#include "firn.h"

typedef struct {
    const FirnFitProblem *problem;
    double unit;          /* of residuals: the largest |y / sigma|, so that nothing overflows */
    double rounding;      /* the norm of residuals that rounding alone would leave */
    double *x;            /* the current parameters */
    double *values;       /* the weighted model at x */
    double norm;          /* of the residuals at x */
    double *jacobian;     /* at x: the derivatives of `values`, one parameter after another */
    double *accuracy;     /* the relative error of each parameter's derivatives */
    double *longest_step; /* the longest step that a derivative may take in each parameter */
    bool *held;           /* the active set: fixed, or resting on a bound */
    double *trial;        /* scratch: parameters */
    double *above;        /* scratch: weighted model values */
    double *below;
    bool short_steps; /* no step may more than double a parameter's size */
    int iterations;
} Objective;

/* Starts at `start`. Release with objective_free, whatever the status. */
FirnFitStatus objective_init(Objective *objective, const FirnFitProblem *problem,
                             const double *start);
void objective_free(Objective *objective);

/* The weighted model at `params`. */
FirnFitStatus objective_evaluate(const Objective *objective, const double *params, double *values);

double objective_residual(const Objective *objective, const double *values, size_t point);
double objective_norm(const Objective *objective, const double *values);

/* Makes `params`, where the weighted model is `values`, the current point. */
FirnFitStatus objective_move(Objective *objective, const double *params, const double *values);

bool objective_is_fixed(const Objective *objective, size_t param);
double *objective_derivatives(const Objective *objective, size_t param);

/* The cosine between the residuals and a parameter's derivatives: the sign of chi2's slope. */
double objective_slope(const Objective *objective, size_t param);

double vector_norm(const double *vector, size_t count);

#endif
