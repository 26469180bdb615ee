/* A cell's decimation in zero field, where a block is one coupling. Whatever joins two sites adds
 * up to one link. A site between two links goes by the rule for couplings in series, and the sites
 * that are left after that, the core, go by a circuit. */
#ifndef FIRN_REDUCTION_H
#define FIRN_REDUCTION_H

#include "circuit/circuit.h"

enum { TERMINAL_LINK, MOST_LINKS = MAX_CELL_SITES * (MAX_CELL_SITES - 1) / 2 };

/* Two links in series, to be added to a third. */
typedef struct {
    int first, second, target;
} Series;

typedef struct {
    int link_count;
    FirnCopy ends[MOST_LINKS];
    int link_of[MAX_CELL_SITES][MAX_CELL_SITES];

    int series_count;
    Series series[FIRN_MAX_INNER_SITES];

    /* Each of the core's links is two inputs, its energies with aligned and with opposed ends. The
     * two outputs are the same for the terminals. */
    int core_count;
    int core_links[MOST_LINKS];
    Circuit core;
} Reduction;

/* That of one branch. */
Reduction *reduction_new(Scope *scope, const LatticeCell *cell);

#endif
