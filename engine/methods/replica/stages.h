/* The matrices of the replica recursion, cut down to the vacancy counts that a part's x need. */
#ifndef FIRN_STAGES_H
#define FIRN_STAGES_H

#include "methods/replica/band.h"
#include "renormalisation/plan.h"

/* Where a level's blocks are known. The nodes will do if the blocks are smooth between them. */
typedef enum { AT_EVERY_COUNT, AT_NODES, GRIDS } Grid;

/* Makes a level's blocks at the nodes alone. */
typedef struct {
    bool pays;                             /* if not, the rest is empty */
    Span nodes;                            /* at which the cell is needed */
    Band shifts[FIRN_MAX_INNER_SITES + 1]; /* [l]: from the nodes to l counts before each */
    Band roughness; /* a high difference of the values at each run of nodes */
    Span runs;      /* its rows: the nodes at which they start */
} Shortcut;

/* From one level to the next. */
typedef struct {
    Band to_nodes[GRIDS]; /* the mean block of a copy, at the nodes */
    Band from_nodes;      /* that mean, for each number of vacancies in all copies together */
    Lanes *shares[GRIDS]; /* [row / LANES][l]: the chance that l vacancies are the cell's */
    Shortcut shortcut;
} Stage;

typedef struct {
    Stage to_level[FIRN_MAX_LEVEL + 1];
    Band over_x[GRIDS];
    size_t *x_of_row; /* over_x has its rows by rising x, which keeps its tiles narrow */
} Stages;

void stages_plan(Stages *stages, Plan *plan, bool is_gaussian);

#endif
