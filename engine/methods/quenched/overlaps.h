#ifndef FIRN_OVERLAPS_H
#define FIRN_OVERLAPS_H

#include "request/request.h"

/* The method's `plan_extras`. */
void plan_mean_overlaps(const Request *request, Part *part);

#endif
