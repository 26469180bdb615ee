/* Compiles the decimation of a cell, the sum over its inner spins, into a circuit. */
#ifndef FIRN_DECIMATION_H
#define FIRN_DECIMATION_H

#include "circuit/circuit.h"

enum { EVERY_PATTERN = -1 };

typedef struct {
    const LatticeCell *cell;
    unsigned symmetry; /* of the blocks going in and coming out */
    bool alike;        /* all copies are one block, which is the only input */
    int pattern;       /* or EVERY_PATTERN */
    bool by_site;      /* see `circuit_by_site` */
    int ends;
} Decimation;

/* One level from the last. */
Circuit circuit_for_step(Scope *scope, Interner *terms, const Decimation *decimation);

/* One level from the last, where `ends` is the pattern of the terminals. Blocks have the slots of
 * NO_VACANCIES, and a vacancy reads as up. After the couplings, a term has each inner site's spin.
 */
Circuit circuit_by_site(Scope *scope, Interner *terms, const LatticeCell *cell, int pattern,
                        int ends);

/* Level 0. It has no inputs, and one pattern. */
Circuit circuit_for_bond(Scope *scope, Interner *terms, const LatticeCell *cell, unsigned symmetry);

/* The sum over a block's terminals. Its patterns are theirs, and it has one slot. */
Circuit circuit_for_closing(Scope *scope, Interner *terms, const LatticeCell *cell,
                            unsigned symmetry);

/* The decimation's symmetry, with MIRRORED added if the circuit can be seen to keep it. */
unsigned symmetry_with_mirror(Scope *scope, Interner *terms, const Decimation *decimation);

#endif
