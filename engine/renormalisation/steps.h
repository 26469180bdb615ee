#ifndef FIRN_STEPS_H
#define FIRN_STEPS_H

#include "request/request.h"

/* `firn_steps`, for the first value of each of a request's axes. */
FirnStatus find_steps(const Request *request, FirnSteps *result, const FirnWatch *watch);

#endif
