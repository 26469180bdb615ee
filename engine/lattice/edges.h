/* A lattice as a graph. Sites are numbered as firn.h says; a block's bonds are those of each copy
 * in turn, then the cell's own. The lattice has fewer than 2^31 sites, and 2^30 bonds. */
#ifndef FIRN_EDGES_H
#define FIRN_EDGES_H

#include "lattice/cell.h"

/* Room for every bond of the lattice. */
void list_edges(const LatticeCell *cell, int level, FirnBond *edges);

/* The fewest bonds from one site to each, or infinity. False if memory is short. */
bool find_distances(FirnSize size, const FirnBond *edges, int from, double *distances);

#endif
