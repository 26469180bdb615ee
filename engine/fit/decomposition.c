/* Variable projection (Golub and Pereyra) with Kaufman's Jacobian. The amplitudes are solved for at
 * every trial, and GSL's Levenberg-Marquardt method moves the logarithms of the energies. No
 * amplitude is ever negative. An analysis compares hundreds of such sums, which is why they have
 * exact derivatives here; the one that it chooses is fitted again by the general method. */
#include "decomposition.h"

#include <gsl/gsl_cblas.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_multifit_nlinear.h>
#include <math.h>
#include <stdlib.h>

static const double RIDGE = 1e-12;  /* lets two terms coincide */
static const double REACH = 30;     /* how far an energy may lie from the temperatures */
static const double SETTLED = 0.01; /* a gain in points * ln(chi2), which no criterion would show */

typedef struct {
    Decomposition *sum;
    size_t points;
    double lowest, highest; /* the limits of the energies */
    double *columns;        /* each term over C, scaled to unit length */
    double *slopes;         /* their derivatives in ln(energy) */
    double *ones;           /* C over C */
    double *scratch;
    double lengths[MOST_TERMS];
    double weights[MOST_TERMS];               /* the amplitudes of the columns */
    double gram[MOST_TERMS][MOST_TERMS];      /* the columns' products */
    double cholesky[MOST_TERMS * MOST_TERMS]; /* of those that are active */
    size_t active[MOST_TERMS], active_count;  /* the terms with an amplitude */
    size_t moving[MOST_TERMS], moving_count;  /* and those with an energy */
} Projection;

static double dot(const double *a, const double *b, size_t count) {
    return cblas_ddot((int)count, a, 1, b, 1);
}

static double oscillator(double energy, double T, double *slope) {
    double u = energy / T;
    double value = firn_einstein(energy, T);
    *slope = value * (2 - sqrt(u * u + 4 * value)); /* the root is u coth(u / 2) */
    return value;
}

/* A term without its amplitude, and its derivative in ln(energy). */
static double term_value(const Term *term, double T, double *slope) {
    double u = term->energy / T;
    double value = 0;
    *slope = 0;
    switch (term->kind) {
    case TERM_NUCLEAR:
        return 1 / (T * T);
    case TERM_LINEAR:
        return T;
    case TERM_CUBIC:
        return T * T * T;
    case TERM_DEBYE:
        value = firn_debye(term->energy, T);
        *slope = 3 * (firn_einstein(term->energy, T) - value);
        break;
    case TERM_EINSTEIN:
        return oscillator(term->energy, T, slope);
    case TERM_SCHOTTKY:
        if (term->levels > 2) { /* an oscillator, without its levels from there up */
            double beyond = 0;
            value = oscillator(term->energy, T, slope) -
                    oscillator(term->levels * term->energy, T, &beyond);
            *slope -= beyond;
            break;
        }
        value = firn_schottky(term->energy, term->ratio, T);
        *slope = value * (2 - u + 2 * u / (1 + exp(u) / term->ratio));
        break;
    }
    return value;
}

static void fill_column(Projection *projection, size_t k) {
    const FirnKnots *curve = &projection->sum->curve;
    double *column = projection->columns + k * curve->count;
    double *slope = projection->slopes + k * curve->count;
    for (size_t i = 0; i < curve->count; i++) {
        column[i] = term_value(&projection->sum->terms[k], curve->x[i], &slope[i]) / curve->y[i];
        slope[i] /= curve->y[i];
    }
    double length = projection->lengths[k] = sqrt(dot(column, column, curve->count));
    for (size_t i = 0; i < curve->count; i++) {
        column[i] = isnormal(length) ? column[i] / length : 0;
        slope[i] = isnormal(length) && isfinite(slope[i]) ? slope[i] / length : 0;
    }
}

static bool factorise(Projection *projection) {
    size_t count = projection->active_count;
    for (size_t a = 0; a < count; a++)
        for (size_t b = 0; b < count; b++)
            projection->cholesky[a * count + b] =
                projection->gram[projection->active[a]][projection->active[b]] + (a == b) * RIDGE;
    gsl_matrix_view matrix = gsl_matrix_view_array(projection->cholesky, count, count);
    return gsl_linalg_cholesky_decomp1(&matrix.matrix) == GSL_SUCCESS;
}

/* The weights of the active columns that come closest to `target`, and what is then left of it. */
static void project(Projection *projection, const double *target, double *weights, double *rest) {
    size_t points = projection->points;
    size_t count = projection->active_count;
    for (size_t a = 0; a < count; a++)
        weights[a] = dot(projection->columns + projection->active[a] * points, target, points);
    if (count > 0) {
        gsl_matrix_view matrix = gsl_matrix_view_array(projection->cholesky, count, count);
        gsl_vector_view solution = gsl_vector_view_array(weights, count);
        gsl_linalg_cholesky_svx(&matrix.matrix, &solution.vector);
    }
    cblas_dcopy((int)points, target, 1, rest, 1);
    for (size_t a = 0; a < count; a++)
        cblas_daxpy((int)points, -weights[a], projection->columns + projection->active[a] * points,
                    1, rest, 1);
}

/* Non-negative least squares, by elimination: drops the most negative amplitude until none is left.
 * Leaves the residuals in `scratch`. */
static void solve_amplitudes(Projection *projection) {
    size_t points = projection->points;
    double weights[MOST_TERMS] = {0};
    projection->active_count = projection->sum->count;
    for (size_t a = 0; a < projection->active_count; a++) {
        projection->active[a] = a;
        projection->weights[a] = 0;
        for (size_t b = 0; b <= a; b++)
            projection->gram[a][b] = projection->gram[b][a] =
                dot(projection->columns + a * points, projection->columns + b * points, points);
    }
    for (;;) {
        while (projection->active_count > 0 && !factorise(projection))
            projection->active_count--;
        project(projection, projection->ones, weights, projection->scratch);
        size_t worst = 0;
        for (size_t a = 1; a < projection->active_count; a++)
            worst = weights[a] < weights[worst] ? a : worst;
        if (projection->active_count == 0 || weights[worst] > 0)
            break;
        projection->active[worst] = projection->active[--projection->active_count];
    }
    for (size_t a = 0; a < projection->active_count; a++)
        projection->weights[projection->active[a]] = weights[a];
}

/* Beyond a limit an energy stays on it, and no longer counts. */
static void move_to(Projection *projection, const gsl_vector *x) {
    Decomposition *sum = projection->sum;
    bool moved = false;
    for (size_t j = 0; j < projection->moving_count; j++) {
        Term *term = &sum->terms[projection->moving[j]];
        double energy =
            fmin(fmax(exp(gsl_vector_get(x, j)), projection->lowest), projection->highest);
        if (energy != term->energy) {
            term->energy = energy;
            fill_column(projection, projection->moving[j]);
            moved = true;
        }
    }
    if (moved)
        solve_amplitudes(projection);
}

static int fill_residuals(const gsl_vector *x, void *context, gsl_vector *f) {
    Projection *projection = context;
    move_to(projection, x);
    gsl_vector_view residuals = gsl_vector_view_array(projection->scratch, projection->points);
    return gsl_vector_memcpy(f, &residuals.vector);
}

static int fill_jacobian(const gsl_vector *x, void *context, gsl_matrix *jacobian) {
    Projection *projection = context;
    const Decomposition *sum = projection->sum;
    double unused[MOST_TERMS];
    double *rest = projection->scratch + projection->points;
    move_to(projection, x);
    for (size_t j = 0; j < projection->moving_count; j++) {
        size_t k = projection->moving[j];
        bool inside =
            sum->terms[k].energy > projection->lowest && sum->terms[k].energy < projection->highest;
        project(projection, projection->slopes + k * projection->points, unused, rest);
        for (size_t i = 0; i < projection->points; i++)
            gsl_matrix_set(jacobian, i, j, inside ? -projection->weights[k] * rest[i] : 0);
    }
    return GSL_SUCCESS;
}

static double chi2_of(const Projection *projection) {
    return dot(projection->scratch, projection->scratch, projection->points);
}

static void iterate(Projection *projection, gsl_multifit_nlinear_workspace *workspace) {
    int idle = 0; /* one small gain may be that of a damped step, which the next would make up */
    for (int done = 0; done < projection->sum->iterations && idle < 2; done++) {
        double before = chi2_of(projection);
        if (gsl_multifit_nlinear_iterate(workspace) != GSL_SUCCESS)
            break;
        idle =
            (double)projection->points * log(before / chi2_of(projection)) > SETTLED ? 0 : idle + 1;
    }
    size_t count = projection->moving_count;
    double entries[MOST_TERMS * MOST_TERMS] = {0};
    gsl_matrix_view covariance = gsl_matrix_view_array(entries, count, count);
    move_to(projection, gsl_multifit_nlinear_position(workspace));
    gsl_multifit_nlinear_covar(gsl_multifit_nlinear_jac(workspace), 1e-9, &covariance.matrix);
    for (size_t j = 0; j < count; j++) /* GSL gives 0 for what is not determined */
        if (entries[j * count + j] > 0)
            projection->sum->terms[projection->moving[j]].spread = sqrt(entries[j * count + j]);
}

static FirnFitStatus move_energies(Projection *projection) {
    double logarithms[MOST_TERMS];
    for (size_t j = 0; j < projection->moving_count; j++)
        logarithms[j] = log(projection->sum->terms[projection->moving[j]].energy);
    gsl_vector_view start = gsl_vector_view_array(logarithms, projection->moving_count);
    gsl_multifit_nlinear_fdf functions = {.f = fill_residuals,
                                          .df = fill_jacobian,
                                          .n = projection->points,
                                          .p = projection->moving_count,
                                          .params = projection};
    gsl_multifit_nlinear_parameters method = gsl_multifit_nlinear_default_parameters();
    method.scale = gsl_multifit_nlinear_scale_levenberg; /* logarithms have one scale already */
    method.solver = gsl_multifit_nlinear_solver_mcholesky;
    gsl_multifit_nlinear_workspace *workspace =
        gsl_multifit_nlinear_alloc(gsl_multifit_nlinear_trust, &method, functions.n, functions.p);
    if (!workspace)
        return FIRN_FIT_NO_MEMORY;
    if (gsl_multifit_nlinear_init(&start.vector, &functions, workspace) == GSL_SUCCESS)
        iterate(projection, workspace);
    gsl_multifit_nlinear_free(workspace);
    return FIRN_FIT_OK;
}

FirnFitStatus decompose_heat_capacity(Decomposition *decomposition) {
    gsl_set_error_handler_off();
    size_t points = decomposition->curve.count;
    size_t count = decomposition->count;
    if (count > MOST_TERMS || points == 0 || points < count || points > INT32_MAX)
        return FIRN_FIT_INVALID;
    double *arrays = calloc(points, (2 * count + 3) * sizeof *arrays);
    if (!arrays)
        return FIRN_FIT_NO_MEMORY;
    Projection projection = {.sum = decomposition,
                             .points = points,
                             .lowest = INFINITY,
                             .columns = arrays,
                             .slopes = arrays + count * points,
                             .ones = arrays + 2 * count * points,
                             .scratch = arrays + (2 * count + 1) * points};
    for (size_t i = 0; i < points; i++) {
        projection.ones[i] = 1;
        projection.lowest = fmin(projection.lowest, decomposition->curve.x[i] / REACH);
        projection.highest = fmax(projection.highest, decomposition->curve.x[i] * REACH);
    }
    for (size_t k = 0; k < count; k++) {
        decomposition->terms[k].spread = INFINITY;
        fill_column(&projection, k);
        if (decomposition->terms[k].kind >= TERM_DEBYE && decomposition->iterations > 0)
            projection.moving[projection.moving_count++] = k;
    }
    solve_amplitudes(&projection);
    FirnFitStatus status = projection.moving_count > 0 ? move_energies(&projection) : FIRN_FIT_OK;
    decomposition->chi2 = chi2_of(&projection);
    for (size_t k = 0; k < count; k++)
        decomposition->terms[k].amplitude =
            projection.weights[k] > 0 ? projection.weights[k] / projection.lengths[k] : 0;
    free(arrays);
    return status;
}
