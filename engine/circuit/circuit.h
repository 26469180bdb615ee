/* A circuit is a cell's sum over its inner spins, worked out once into the two operations on
 * blocks: a list of mixes, each between two sums. Kernels then run it without knowing the cell.
 *
 * It works on registers, each holding one entry of a block. The first are its inputs, the slots of
 * each copy in turn; every mix fills one more. */
#ifndef FIRN_CIRCUIT_H
#define FIRN_CIRCUIT_H

#include "circuit/shape.h"
#include "lattice/cell.h"
#include "support/interner.h"

/* A term is what bonds and fields add to a sum. Circuits share one interner of terms, whose words
 * are the moment, then the multiple of each coupling in the energy. */
enum { TERM_MOMENT, TERM_COUPLINGS };

/* An operand is twice a register's number, plus 1 if its M is to be negated. */
static inline int operand_register(int32_t operand) {
    return operand >> 1;
}

static inline int operand_is_reversed(int32_t operand) {
    return operand & 1;
}

typedef struct {
    int term;
    int count;
    const int32_t *operands;
} Sum;

typedef struct {
    Sum first, second;
    int target;
    int wave; /* mixes of one wave do not depend on each other */
} Mix;

typedef struct {
    int inputs, registers;
    int mix_count;
    Mix *mixes; /* by wave */
    int patterns, slots;
    Sum *outputs; /* [pattern][slot] */
} Circuit;

static inline const Sum *circuit_outputs(const Circuit *circuit, int pattern) {
    return circuit->outputs + (ptrdiff_t)pattern * circuit->slots;
}

#endif
