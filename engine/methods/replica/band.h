/* Banded matrices, in the tiles that kernels multiply by. */
#ifndef FIRN_BAND_H
#define FIRN_BAND_H

#include "kernel/kernel.h"

typedef struct {
    int first_row; /* a multiple of LANES */
    int tile_count;
    Tile *tiles;
    Span columns; /* that any row reads */
    double size;  /* the tiles' columns, added up */
} Band;

/* Writes a row's weights, each at its column, and returns the columns written. */
typedef Span (*RowWriter)(const void *context, int row, double *weights);

/* The given rows of a matrix. Those added to fill the tiles repeat the nearest. */
Band band_new(Scope *scope, Span rows, int columns, RowWriter write, const void *context);

/* outer times inner, which has every row that outer reads. */
Band band_product(Scope *scope, const Band *outer, const Band *inner);

#endif
