/* Walker's alias method: one random word picks from any distribution, without a branch. */
#ifndef FIRN_ALIAS_H
#define FIRN_ALIAS_H

#include "support/scope.h"

typedef struct {
    uint32_t threshold;
    uint32_t choices[2]; /* below the threshold, and from it on */
} Bin;

typedef struct {
    uint32_t count;
    Bin *bins;
} Alias;

/* The chances need not add up to 1. Outcome `left_out`, unless it is -1, gets none. */
Alias alias_new(Scope *scope, const double *chances, int count, int left_out);

static inline uint16_t alias_pick(const Alias *alias, uint32_t word) {
    uint64_t scaled = (uint64_t)word * alias->count;
    const Bin *bin = &alias->bins[scaled >> 32];
    return (uint16_t)bin->choices[(uint32_t)scaled >= bin->threshold];
}

#endif
