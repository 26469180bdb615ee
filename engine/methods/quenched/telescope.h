/* The control variate of the quenched average. Let g(B) be a block's mean over the states of its
 * terminals. A lattice's value telescopes into terms g(parent) - sum of g(copy), one for each cell.
 * Replacing each term by its mean over that cell's own vacancies changes no mean, and takes out
 * most of the scatter. */
#ifndef FIRN_TELESCOPE_H
#define FIRN_TELESCOPE_H

#include "renormalisation/plan.h"

typedef struct {
    Circuit bond, step, closing;    /* the step decimates a cell under every pattern */
    double slot_chances[MAX_SLOTS]; /* the weights of g */
    double pattern_chances[MAX_PATTERNS];
    Form cell_term;   /* the mean of g(parent), less g(copy) for each copy */
    Form copies_term; /* the latter alone */
    Form closed;      /* the lattice's mean over its terminals' patterns */
} Telescope;

Telescope telescope_new(Plan *plan, unsigned symmetry);

#endif
