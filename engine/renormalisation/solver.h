/* Exact real-space renormalisation of given blocks: each comes from decimating a cell of blocks one
 * level down. A point is in each lane, and a block that recurs is computed once. */
#ifndef FIRN_SOLVER_H
#define FIRN_SOLVER_H

#include "renormalisation/catalogue.h"
#include "renormalisation/plan.h"

typedef struct Solver Solver;

/* For the blocks up to `level`. */
Solver *solver_new(Plan *plan, const Catalogue *catalogue, int level);

/* The cost of computing every block of a level once. */
double solver_cost(const Catalogue *catalogue, int level);

/* Forgets the blocks of earlier conditions. */
void solver_begin(Solver *solver, const Conditions *conditions);

void solver_block(Solver *solver, int level, int block, Entry entries[MAX_SLOTS]);

/* The registers of the catalogue's closing circuit, run on a block. */
const Entry *solver_close(Solver *solver, int level, int block);

#endif
