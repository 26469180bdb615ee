#ifndef FIRN_SAMPLING_H
#define FIRN_SAMPLING_H

#include "renormalisation/plan.h"

extern const Parameter SETTING_TOLERANCE, SETTING_FLOOR, SETTING_SAMPLES, SETTING_SEED;
extern const Algorithm algorithm_sampled;

/* Under the tolerance, for a value whose floor counts in `unit`. */
double error_allowed(const Request *request, double value, double unit);

#endif
