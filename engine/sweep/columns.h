#ifndef FIRN_COLUMNS_H
#define FIRN_COLUMNS_H

#include "firn.h"

/* Fills an axis's column: each value for `each` rows, over and over. */
void fill_axis_column(FirnAxis axis, size_t each, size_t rows, double *column);

#endif
