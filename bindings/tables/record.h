/* Splits text into records of cells. A record is a line, unless a quoted cell holds line ends. */
#ifndef FIRN_RECORD_H
#define FIRN_RECORD_H

#include <lua.h>
#include <stddef.h>

#include "cell.h"

/* The delimiter that stands for any run of spaces and tabs. */
#define DELIMITER_BLANKS '\0'

enum { MOST_COLUMNS = 16384 };

typedef struct {
    char delimiter;
    bool spaced;   /* whether the delimiter counts only before a blank, as in "0,5, 1,5" */
    bool comments; /* whether #, % and the like start a comment */
} Dialect;

typedef struct {
    Span span; /* without its quotes, or the spaces around it */
    bool quoted;
} Cell;

/* Walks through the cells of one record after another. */
typedef struct {
    Span rest;
    Dialect dialect;
    bool in_record;
    size_t line; /* of rest.start */
} Cursor;

/* The dialect in the Lua table at `index`: { delimiter = ",", ", " or "" for blanks, comments =
 * true }. */
Dialect dialect_check(lua_State *L, int index);

/* Starts the next record. Returns false, and steps over it, if it is a comment. */
bool record_begin(Cursor *cursor);

/* Gives the record's next cell, or false once the cursor has moved on to the next record. */
bool record_next(Cursor *cursor, Cell *cell);

/* The cell's letter: see SHAPE_LETTERS. */
char cell_letter(Cell cell, Shape shape);

/* Pushes a cell's text, with doubled quotes made single. */
void cell_push(lua_State *L, Cell cell);

#endif
