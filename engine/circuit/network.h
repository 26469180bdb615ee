/* The sums and mixes of a circuit while it is being built. Common subexpressions are made once,
 * which is how a cell's symmetries come to save work. */
#ifndef FIRN_NETWORK_H
#define FIRN_NETWORK_H

#include "circuit/circuit.h"

enum { MAX_OPERANDS = FIRN_MAX_COPIES + FIRN_MAX_INNER_SITES };

/* A sum that is still being gathered. */
typedef struct {
    int32_t term[TERM_COUPLINGS + FIRN_MAX_COUPLINGS];
    int count;
    int32_t operands[MAX_OPERANDS];
} PartialSum;

typedef struct {
    Interner *terms;
    int coupling_count;
    Shape shape; /* of the inputs */
    int inputs;
    Interner sums;  /* the term, then the operands in order */
    Interner mixes; /* two sums, and whether the mix is its own reverse */
} Network;

/* The number of the sum. */
int network_sum(Network *network, const PartialSum *partial);

/* The operand that holds the mix of two sums. */
int32_t network_mix(Network *network, const PartialSum *first, const PartialSum *second);

/* The circuit whose outputs are the given sums, [pattern][slot]. It lives in the sums' scope. */
Circuit network_finish(const Network *network, const int *outputs, int patterns, int slots);

#endif
