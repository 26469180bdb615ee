/* The observables q, G and G2. They take a pass of their own, so that the others cost the same. */
#ifndef FIRN_OVERLAP_H
#define FIRN_OVERLAP_H

#include "request/request.h"

bool wants_overlap(const Request *request);

/* As a method's `plan`. It refuses a case that would have to be sampled. */
void plan_overlap(const Request *request, Part *part);

#endif
