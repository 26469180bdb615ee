#ifndef FIRN_PURE_H
#define FIRN_PURE_H

#include "renormalisation/plan.h"

extern const Algorithm algorithm_pure;

#endif
