/* Cells that are derived from a lattice's, to take it apart bond by bond and branch by branch. */
#ifndef FIRN_PAIRS_H
#define FIRN_PAIRS_H

#include "lattice/cell.h"
#include "support/scope.h"

enum { MOST_PAIRS = MAX_CELL_SITES * (MAX_CELL_SITES - 1) / 2 };

/* A cell in which each pair of sites that bonds join has one bond, and a coupling of its own. Its
 * circuits serve any values of the bonds. */
typedef struct {
    LatticeCell cell;
    FirnBond bonds[MOST_PAIRS];
    int *of_bond; /* the pair of each of the first cell's bonds */
} Pairs;

const Pairs *pairs_new(Scope *scope, const LatticeCell *cell);

/* So many copies in parallel and nothing else, with the couplings of the given cell. */
const LatticeCell *bundle_new(Scope *scope, const LatticeCell *cell, int count);

#endif
