/* Each function says what is wrong with a request, or returns NULL. */
#ifndef FIRN_VALIDATION_H
#define FIRN_VALIDATION_H

#include "firn.h"

const char *sweep_problem(const FirnSweep *sweep);
const char *steps_problem(const FirnCell *cell, int level, const double *couplings,
                          const FirnDilution *dilution);

#endif
