/* The weights of the replica scheme. They depend on neither T nor h.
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

Nodes nodes_new(Scope *scope, int sites, int copies);

/* Writes the weights at the nodes' numbers. */
Span interpolation_weights(const Nodes *nodes, int vacancies, double *weights);

#endif
