/* Stevens' operator equivalents, as normalised by Hutchings (Solid State Physics 16, 227, 1964):
 * O_kq = {f_kq(J_z), J+^q + J-^q} / 4. LAPACK finds the spectrum, by Householder's reduction to a
 * real tridiagonal matrix and the QL algorithm. */
#include "methods/ion/hamiltonian.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/arithmetic.h"

/* Fortran's calling convention: the length of each string follows the other arguments. */
void zhetd2_(const char *triangle, const int *n, double complex *matrix, const int *stride,
             double *diagonal, double *beside, double complex *factors, int *info, size_t);
void zunm2r_(const char *side, const char *transposed, const int *rows, const int *columns,
             const int *count, double complex *reflectors, const int *stride,
             const double complex *factors, double complex *target, const int *target_stride,
             double complex *work, int *info, size_t, size_t);
void dsteqr_(const char *job, const int *n, double *diagonal, double *beside, double *vectors,
             const int *stride, double *work, int *info, size_t);
void dsterf_(const int *n, double *diagonal, double *beside, int *info);
void xerbla_(const char *routine, const int *argument, size_t length);

/* LAPACK calls this on an illegal argument, which only a bug here could give it. Its own version
 * is all that would need Fortran's runtime, which would slow every start. */
void xerbla_(const char *routine, const int *argument, size_t length) {
    (void)routine, (void)argument, (void)length;
    abort();
}

static const int STRIDE = MOST_STATES;

/* X is J (J + 1). */
static double stevens_polynomial(int k, int q, double m, double X) {
    double m2 = m * m;
    switch (10 * k + q) {
    case 20:
        return 3 * m2 - X;
    case 40:
        return (35 * m2 - (30 * X - 25)) * m2 + 3 * X * (X - 2);
    case 41:
        return (7 * m2 - (3 * X + 1)) * m;
    case 42:
        return 7 * m2 - X - 5;
    case 60:
        return ((231 * m2 - (315 * X - 735)) * m2 + (105 * X - 525) * X + 294) * m2 -
               5 * X * (X - 2) * (X - 6);
    case 61:
        return ((33 * m2 - (30 * X - 15)) * m2 + (5 * X - 10) * X + 12) * m;
    case 62:
        return (33 * m2 - (18 * X + 123)) * m2 + (X + 10) * X + 102;
    case 63:
        return (11 * m2 - (3 * X + 59)) * m;
    case 64:
        return 11 * m2 - X - 38;
    default:
        return q == k ? 1 : m;
    }
}

void hamiltonian_begin(Hamiltonian *hamiltonian, double J, double g) {
    *hamiltonian = (Hamiltonian){.states = (int)(2 * J) + 1, .J = J, .g = g, .is_reversible = true};
    for (int i = 0; i < hamiltonian->states; i++)
        hamiltonian->raising[i] = sqrt((2 * J - i) * (i + 1));
}

void hamiltonian_add(Hamiltonian *hamiltonian, int k, int q, double cosine, double sine) {
    if (cosine == 0 && sine == 0)
        return;
    double J = hamiltonian->J, X = J * (J + 1);
    hamiltonian->is_reversible &= k % 2 == 0;
    for (int i = 0; i + q < hamiltonian->states; i++) {
        double element = stevens_polynomial(k, q, i - J, X);
        if (q > 0)
            element = (element + stevens_polynomial(k, q, i + q - J, X)) / 4;
        for (int step = 0; step < q; step++)
            element *= hamiltonian->raising[i + step];
        hamiltonian->crystal[i][i + q] += element * cosine - element * sine * I;
    }
}

/* Whether the matrix is real once it is turned by that azimuth. */
static bool is_mirror(const Hamiltonian *hamiltonian, double azimuth) {
    for (int q = 1; q < hamiltonian->states; q++) {
        double complex turn = cexp(q * azimuth * I);
        for (int i = 0; i + q < hamiltonian->states; i++) {
            double complex element = hamiltonian->crystal[i][i + q] * turn;
            if (fabs(cimag(element)) > 1e-13 * fabs(creal(element)))
                return false;
        }
    }
    return true;
}

Symmetry symmetry_of(const Hamiltonian *hamiltonian) {
    Symmetry symmetry = {.is_isotropic = true, .has_inversion = hamiltonian->is_reversible};
    for (int q = 0; q < hamiltonian->states; q++)
        for (int i = 0; i + q < hamiltonian->states; i++) {
            double complex element = hamiltonian->crystal[i][i + q];
            if (element == 0)
                continue;
            /* A mirror makes every element real, and so the first off the diagonal. */
            for (int j = 0; j < q && !symmetry.fold && !symmetry.has_mirror; j++) {
                double azimuth = (j * acos(-1) - atan(cimag(element) / creal(element))) / q;
                symmetry.has_mirror = is_mirror(hamiltonian, azimuth);
                symmetry.mirror = symmetry.has_mirror ? azimuth : 0;
            }
            symmetry.is_isotropic = false;
            symmetry.fold = (int)common_divisor(symmetry.fold, q);
        }
    return symmetry;
}

double energy_scale(const Hamiltonian *hamiltonian, double field) {
    double largest = 0;
    for (int i = 0; i < hamiltonian->states; i++)
        for (int j = i; j < hamiltonian->states; j++)
            largest = fmax(largest, cabs(hamiltonian->crystal[i][j]));
    return largest + fabs(hamiltonian->g * BOHR_MAGNETON * field) * hamiltonian->J;
}

/* The moment along the field, g n.J, which is tridiagonal. */
typedef struct {
    double diagonal[MOST_STATES];
    double complex below[MOST_STATES];
} Moment;

/* <a|b>. C's complex product would check each term for NaN. */
static double complex overlap(int n, const double complex *a, const double complex *b) {
    double real = 0, imaginary = 0;
    for (int i = 0; i < n; i++) {
        real += creal(a[i]) * creal(b[i]) + cimag(a[i]) * cimag(b[i]);
        imaginary += creal(a[i]) * cimag(b[i]) - cimag(a[i]) * creal(b[i]);
    }
    return real + imaginary * I;
}

static void find_moments(const Moment *moment, double complex vectors[][MOST_STATES],
                         Spectrum *spectrum) {
    int n = spectrum->states;
    for (int i = 0; i < n; i++) {
        const double complex *vector = vectors[i];
        double complex image[MOST_STATES];
        for (int m = 0; m < n; m++)
            image[m] = moment->diagonal[m] * vector[m] +
                       (m > 0 ? moment->below[m - 1] * vector[m - 1] : 0) +
                       (m + 1 < n ? conj(moment->below[m]) * vector[m + 1] : 0);
        spectrum->moments[i] = creal(overlap(n, vector, image));
        for (int j = 0; j < i && spectrum->detail == TRANSITIONS; j++) {
            double complex element = overlap(n, vectors[j], image);
            spectrum->strengths[i][j] =
                creal(element) * creal(element) + cimag(element) * cimag(element);
        }
    }
}

/* Measures from the lowest, and closes gaps that are only rounding. */
static void settle_energies(Spectrum *spectrum) {
    double *energies = spectrum->energies, lowest = spectrum->lowest = energies[0];
    double rounding = 16 * DBL_EPSILON * (energies[spectrum->states - 1] - lowest);
    energies[0] = 0;
    for (int i = 1; i < spectrum->states; i++) {
        energies[i] -= lowest;
        if (energies[i] - energies[i - 1] <= rounding)
            energies[i] = energies[i - 1];
    }
}

/* A matrix after Householder's reduction: the reflections, and the real tridiagonal matrix. */
typedef struct {
    double complex reflectors[MOST_STATES][MOST_STATES], factors[MOST_STATES];
    double diagonal[MOST_STATES], beside[MOST_STATES];
} Reduction;

/* The rotations are cheaper on real vectors, so the reflections come after them. */
static int find_states(Reduction *reduced, const Moment *moment, Spectrum *spectrum) {
    const int n = spectrum->states, rest = n - 1;
    double real[MOST_STATES][MOST_STATES], rotations[2 * MOST_STATES];
    double complex vectors[MOST_STATES][MOST_STATES], work[MOST_STATES];
    int unconverged = 0, info = 0;
    dsteqr_("I", &n, reduced->diagonal, reduced->beside, *real, &STRIDE, rotations, &unconverged,
            1);
    for (int i = 0; i < n; i++)
        for (int m = 0; m < n; m++)
            vectors[i][m] = real[i][m];
    zunm2r_("L", "N", &rest, &n, &rest, *reduced->reflectors + 1, &STRIDE, reduced->factors,
            *vectors + 1, &STRIDE, work, &info, 1, 1);
    find_moments(moment, vectors, spectrum);
    return unconverged;
}

void diagonalise(const Hamiltonian *hamiltonian, const double direction[3], double field,
                 Detail detail, Spectrum *spectrum) {
    const int n = spectrum->states = hamiltonian->states;
    double g = hamiltonian->g;
    Moment moment = {0};
    Reduction reduced;
    double complex(*matrix)[MOST_STATES] = reduced.reflectors;
    memcpy(matrix, hamiltonian->crystal, n * sizeof *matrix);
    for (int i = 0; i < n; i++) {
        moment.diagonal[i] = g * direction[2] * (i - hamiltonian->J);
        moment.below[i] = g * hamiltonian->raising[i] / 2 * (direction[0] - direction[1] * I);
        matrix[i][i] -= BOHR_MAGNETON * field * moment.diagonal[i];
        if (i + 1 < n)
            matrix[i][i + 1] -= BOHR_MAGNETON * field * moment.below[i];
    }
    int unconverged = 0;
    zhetd2_("L", &n, *matrix, &STRIDE, reduced.diagonal, reduced.beside, reduced.factors,
            &unconverged, 1);
    spectrum->detail = detail;
    if (detail != TRANSITIONS) {
        double beside[MOST_STATES];
        memcpy(spectrum->energies, reduced.diagonal, n * sizeof(double));
        memcpy(beside, reduced.beside, (n - 1) * sizeof(double));
        dsterf_(&n, spectrum->energies, beside, &unconverged);
    }
    if (detail != ENERGIES)
        unconverged += find_states(&reduced, &moment, spectrum);
    if (detail == TRANSITIONS)
        memcpy(spectrum->energies, reduced.diagonal, n * sizeof(double));
    if (unconverged)
        spectrum->energies[0] = NAN;
    settle_energies(spectrum);
}
