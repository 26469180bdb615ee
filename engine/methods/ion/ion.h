#ifndef FIRN_ION_H
#define FIRN_ION_H

#include "methods/ion/hamiltonian.h"
#include "request/request.h"

/* The energies of the first case of a sound request, from the lowest and in the ion's unit.
 * Returns their count. The molecular field has no part in them, since it depends on T. */
int ion_energies(const Request *request, double energies[MOST_STATES]);

#endif
