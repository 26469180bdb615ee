#ifndef FIRN_STEPS_H
#define FIRN_STEPS_H

#include "request/request.h"

enum { ALONG_FIELD = -1 };

/* What varies. Along a coupling, a step's `h` is that coupling's value, and its M is -dE/dJ. */
typedef struct {
    int coupling;     /* or ALONG_FIELD */
    bool is_anywhere; /* and not only above 0 */
} Along;

/* `firn_steps`, for the first value of each of a request's other axes. */
FirnStatus find_steps(const Request *request, Along along, FirnSteps *result,
                      const FirnWatch *watch);

#endif
