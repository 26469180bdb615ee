/* What a cell of a text file holds: nothing, a word, or a number in one of its many spellings. */
#ifndef FIRN_TABLES_CELL_H
#define FIRN_TABLES_CELL_H

#include <stdbool.h>

typedef struct {
    const char *start, *end;
} Span;

typedef enum {
    SHAPE_EMPTY,
    SHAPE_MISSING, /* NaN, --, #N/A */
    SHAPE_WORD,
    SHAPE_INTEGER,        /* 12 */
    SHAPE_FLOAT,          /* 1e5, inf, an integer of over nine digits: no decimal mark */
    SHAPE_POINT,          /* 1.25, 1,234.5 */
    SHAPE_COMMA,          /* 1,25, 1.234,5 */
    SHAPE_POINT_OR_GROUP, /* 1.234 */
    SHAPE_COMMA_OR_GROUP, /* 1,234 */
    SHAPE_COUNT,
} Shape;

/* A letter for each shape. Lua gets a row's shapes as a string, with capitals for quoted cells. */
#define SHAPE_LETTERS "emwifpcab"

/* Without the spaces around it, Unicode's and stray byte-order marks included. */
Span cell_trim(Span cell);

Shape cell_shape(Span cell);

/* NaN for what is no number. In a cell such as 1,234 the mark separates thousands if it is
   `thousands`, and is the decimal mark otherwise. */
double cell_number(Span cell, char thousands);

#endif
