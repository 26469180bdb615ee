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
    Form cell_term;                 /* the mean of g(parent), less g(copy) for each copy */
    Form copies_term;               /* the latter alone */
    Form closed;                    /* the lattice's mean over its terminals' patterns */
} Telescope;

/* The step's terms go to `terms`, and those of the other circuits to the sweep's. */
Telescope telescope_new(Plan *plan, const LatticeCell *cell, Interner *terms,
                        const double *pattern_chances, bool is_zero_field);

#endif
