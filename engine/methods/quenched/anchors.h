/* Under the same random numbers, a replicate's scatter is a smooth function of ln T. So a few
 * temperatures of a curve, its anchors, can be sampled in full, and the others only in part.
 * Anchors come in tiers, each of which halves the gaps in ln T and leans on the tiers before it. */
#ifndef FIRN_ANCHORS_H
#define FIRN_ANCHORS_H

#include "support/scope.h"

enum { STENCIL = 4 };

/* A temperature's nearest anchors, and their weights in Lagrange's interpolation. */
typedef struct {
    int count; /* 0 where there is nothing to interpolate */
    int tier;  /* above that of each of its anchors */
    int anchors[STENCIL];
    double weights[STENCIL];
} Stencil;

/* The temperatures may come in any order, and anchors are numbered as they come. */
const Stencil *stencils_new(Scope *scope, int count, const double *temperatures);

#endif
