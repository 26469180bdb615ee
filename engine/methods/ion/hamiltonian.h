/* One ion's Hamiltonian in the basis |J, m>, with m rising. Energies are in K, fields in tesla and
 * moments in Bohr magnetons. */
#ifndef FIRN_HAMILTONIAN_H
#define FIRN_HAMILTONIAN_H

#include <complex.h>
#include <stdbool.h>

enum { MOST_STATES = 21 };

#define BOHR_MAGNETON 0.67171381472 /* in K/T; CODATA 2022 */

typedef struct {
    int states;
    double J, g;
    double raising[MOST_STATES];                      /* <m + 1| J+ |m> */
    double complex crystal[MOST_STATES][MOST_STATES]; /* [column][row], the lower triangle */
    bool is_reversible;                               /* in time, while there is no field */
} Hamiltonian;

/* What the field's direction can undergo without effect. Azimuths are about z. */
typedef struct {
    bool is_isotropic, has_inversion, has_mirror;
    int fold;      /* of the rotations about z; 0 for all of them */
    double mirror; /* the azimuth of that plane */
} Symmetry;

/* Each includes those before it. */
typedef enum { ENERGIES, MOMENTS, TRANSITIONS } Detail;

typedef struct {
    int states;
    Detail detail;
    double lowest;
    double energies[MOST_STATES]; /* from the lowest; those that differ by rounding are equal */
    double moments[MOST_STATES];  /* along the field */
    double strengths[MOST_STATES][MOST_STATES]; /* |<i| moment |j>|^2, for j < i */
} Spectrum;

/* Of a free ion. */
void hamiltonian_begin(Hamiltonian *hamiltonian, double J, double g);

/* Adds cosine * O_kq and sine times its partner, for k = 2, 4 or 6; and J_z for k = 1, q = 0. */
void hamiltonian_add(Hamiltonian *hamiltonian, int k, int q, double cosine, double sine);

Symmetry symmetry_of(const Hamiltonian *hamiltonian);

/* A bound on the size of the energies. */
double energy_scale(const Hamiltonian *hamiltonian, double field);

/* `direction` has length 1. The energies are the same bits with MOMENTS as without. */
void diagonalise(const Hamiltonian *hamiltonian, const double direction[3], double field,
                 Detail detail, Spectrum *spectrum);

#endif
