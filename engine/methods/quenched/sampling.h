#ifndef FIRN_SAMPLING_H
#define FIRN_SAMPLING_H

#include "renormalisation/plan.h"

extern const Parameter SETTING_TOLERANCE, SETTING_FLOOR, SETTING_SAMPLES, SETTING_SEED;
extern const Algorithm algorithm_sampled;

#endif
