/* The weights of the replica scheme: binomial, hypergeometric (the paper's D), and those of
 * barycentric Lagrange interpolation. Each set adds up to 1, and depends on neither T nor h.
 * Functions that take `weights` write them at their vacancy counts, and return the counts written.
 */
#ifndef FIRN_WEIGHTS_H
#define FIRN_WEIGHTS_H

#include "methods/replica/band.h"

/* The chance of each number of vacancies among `sites`. */
Span binomial_weights(int sites, double x, double *weights);

/* The paper's Gaussian in its place. */
Span gaussian_weights(int sites, double x, double *weights);

/* The chance of each number of vacancies in `part` sites, given `vacancies` in all `sites`. */
Span hypergeometric_weights(int sites, int part, int vacancies, double *weights);

/* A mean with those weights is smooth in `vacancies`. So it is computed only at some counts, the
 * nodes, and interpolated between them. */
typedef struct {
    int count;
    int *at;
    double *barycentric; /* [first node of a stencil][node in it] */
} Nodes;

enum { STENCIL = 16 };

/* The counts up to `beyond` past `sites` follow the nodes in `at`, but join in no interpolation. */
Nodes nodes_new(Scope *scope, int sites, int copies, int beyond);

/* Writes the weights at the nodes' numbers. */
Span interpolation_weights(const Nodes *nodes, int vacancies, double *weights);

/* The highest divided difference of STENCIL nodes from `first` on, scaled to weights of total
 * size 1. It bounds the error of interpolating between them, and is 0 where no count lies between.
 */
Span roughness_weights(const Nodes *nodes, int first, double *weights);

#endif
