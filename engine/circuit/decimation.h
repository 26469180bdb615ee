/* Compiles the decimation of a cell, the sum over its inner spins, into a circuit. */
#ifndef FIRN_DECIMATION_H
#define FIRN_DECIMATION_H

#include "circuit/circuit.h"

enum { EVERY_PATTERN = -1 };

typedef struct {
    const FirnCell *cell;
    unsigned symmetry; /* of the blocks going in and coming out */
    bool alike;        /* all copies are one block, which is the only input */
    int pattern;       /* or EVERY_PATTERN */
} Decimation;

/* One level from the last. */
Circuit circuit_for_step(Scope *scope, Interner *terms, const Decimation *decimation);

/* Level 0. It has no inputs, and one pattern. */
Circuit circuit_for_bond(Scope *scope, Interner *terms, const FirnCell *cell, unsigned symmetry);

/* The sum over a block's terminals. Its patterns are theirs, and it has one slot. */
Circuit circuit_for_closing(Scope *scope, Interner *terms, const FirnCell *cell, unsigned symmetry);

/* The decimation's symmetry, with MIRRORED added if the circuit can be seen to keep it. */
unsigned symmetry_with_mirror(Scope *scope, Interner *terms, const Decimation *decimation);

#endif
