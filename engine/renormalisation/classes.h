/* A catalogue of every block that some vacancy pattern gives, with equal ones listed once. */
#ifndef FIRN_CLASSES_H
#define FIRN_CLASSES_H

#include "renormalisation/catalogue.h"

/* Lists further levels while each has at most this many combinations of copies and pattern. */
enum { MOST_COMBINATIONS = 100000 };

/* Whether the catalogue could be taken up to `level`. */
bool classes_reach(Catalogue *catalogue, int level);

/* The chance that a block of the level is the given one. */
double class_chance(const Catalogue *catalogue, int level, int block, double x);

/* exp(-4K) for each block of a level, where K is its effective coupling in zero field when every
 * bond has the coupling T ln 2. It says which blocks are alike, and has the same bits anywhere. */
double *class_couplings(Scope *scope, const Catalogue *catalogue, int level);

#endif
