/* The matrices of the replica recursion, cut down to the vacancy counts that a part's x need. */
#ifndef FIRN_STAGES_H
#define FIRN_STAGES_H

#include "methods/replica/band.h"
#include "sweep/job.h"

/* From one level to the next. */
typedef struct {
    Band to_nodes;   /* the mean block of a copy, at the nodes */
    Band from_nodes; /* that mean, for each number of vacancies in all copies together */
    Lanes *shares; /* [row of from_nodes / LANES][l]: the chance that l vacancies are the cell's */
} Stage;

typedef struct {
    Stage to_level[FIRN_MAX_LEVEL + 1];
    Band over_x;
    size_t *x_of_row; /* over_x has its rows by rising x, which keeps its tiles narrow */
} Stages;

void stages_plan(Stages *stages, Plan *plan);

#endif
