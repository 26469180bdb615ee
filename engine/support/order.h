#ifndef FIRN_ORDER_H
#define FIRN_ORDER_H

#include "support/scope.h"

/* The positions of the keys, from the least to the greatest. Equal ones keep their order. */
const int *rising_order(Scope *scope, int count, const double *keys);

#endif
