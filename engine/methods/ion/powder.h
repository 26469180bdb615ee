/* Averages of many functions over the directions in space, each to one absolute tolerance. */
#ifndef FIRN_POWDER_H
#define FIRN_POWDER_H

#include "methods/ion/hamiltonian.h"
#include "support/scope.h"

enum { MOST_FUNCTIONS = 768 };

/* A function's value, and two witnesses of its narrow peaks, which come where the lowest gap
 * closes: S rises if that is at a node, and F / T has a kink if it is between two. */
enum { VALUE, WITNESS_S, WITNESS_F, CHANNELS };

typedef struct {
    double of[CHANNELS];
} Reading;

/* Some of the functions, in rising order. */
typedef struct {
    int count;
    uint16_t which[MOST_FUNCTIONS];
} Selection;

/* Sets `readings[i]` for each selected function i. */
typedef void (*Grain)(void *context, const double direction[3], const Selection *selection,
                      Reading *readings);

typedef struct Powder Powder;

/* A workspace for so many functions. It gives up once the scope's work is interrupted. */
Powder *powder_new(Scope *scope, int functions, double tolerance, Grain grain, void *context);

/* A function's average does not depend on which others are selected. */
void powder_average(Powder *powder, Symmetry symmetry, const Selection *selection,
                    Reading *averages);

#endif
