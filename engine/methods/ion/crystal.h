/* The thermodynamics of ions in one crystal, or one grain of a powder. */
#ifndef FIRN_CRYSTAL_H
#define FIRN_CRYSTAL_H

#include "methods/ion/hamiltonian.h"

typedef enum { ION_S, ION_CV, ION_M, ION_OUTPUTS } IonOutput;

typedef struct {
    double of[ION_OUTPUTS], F;
} Equilibrium;

/* The molecular field's solutions are bracketed on a grid of M, with so many cells on each side. */
enum { CELLS = 32 };

/* It keeps the spectra that all temperatures share. */
typedef struct {
    const Hamiltonian *hamiltonian;
    double field, lambda, coldest;
    double direction[3];
    bool with_moment;
    bool is_known[2 * CELLS + 1];
    Spectrum *spectra; /* the caller's: one, or one for each node of the grid if lambda is not 0 */
} Crystal;

void crystal_begin(Crystal *crystal, const Hamiltonian *hamiltonian, double field, double lambda);

/* `direction` has length 1. Without `with_moment`, M may be left at 0. */
void crystal_turn(Crystal *crystal, const double direction[3], bool with_moment);

Equilibrium equilibrium_at(Crystal *crystal, double T);

#endif
