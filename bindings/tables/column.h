/* A column: a read-only sequence of numbers, at 8 bytes each, or of text. */
#ifndef FIRN_COLUMN_H
#define FIRN_COLUMN_H

#include <lua.h>
#include <stdbool.h>
#include <stddef.h>

typedef enum {
    COLUMN_FLOATS,
    COLUMN_INTEGERS, /* doubles too, but Lua sees the whole ones as integers */
    COLUMN_TEXT,     /* the cells are in a Lua list, the userdata's user value */
} ColumnKind;

typedef struct {
    size_t count;
    ColumnKind kind;
    double numbers[];
} Column;

/* Pushes a column of floats. Fill it before Lua sees it. */
double *column_push(lua_State *L, size_t count);

/* The numbers of the column at `index`; NULL for a text column or any other value. */
const double *column_numbers(lua_State *L, int index, size_t *count);

/* Pushes a column of any kind. A text column takes its list of cells off the stack. */
Column *column_push_kind(lua_State *L, size_t count, ColumnKind kind);

/* The column at `index`, or an error. */
const Column *column_check(lua_State *L, int index);

/* Pushes a cell of `column`, which is at `index`. Rows count from 0. */
void column_push_cell(lua_State *L, int index, const Column *column, size_t row);

#endif
