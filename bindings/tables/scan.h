/* A pass over the rows of a text. There are two: the survey counts the shapes in each column, and
   once Lua has settled what each holds, the collection fills columns of the right size. */
#ifndef FIRN_SCAN_H
#define FIRN_SCAN_H

#include "record.h"

/* Stack indices: a pass is called with a text and a plan (firn.ScanPlan). */
enum { TEXT = 1, PLAN = 2, VERDICTS = 3 };

typedef struct {
    Cursor cursor;
    const char *bytes, *reported;
    /* the current record */
    const char *start;
    lua_Integer line;
    bool is_comment, is_blank;
    int count;
    Cell cells[MOST_COLUMNS];
} Scan;

/* Pushes the plan's verdicts, and a scan that stands before the first row. */
Scan *scan_begin(lua_State *L);

/* Reads the next record; false at the end. Reports progress, and raises on Ctrl-C. */
bool scan_next(lua_State *L, Scan *scan);

/* Pops a verdict on the record, and says whether it is kept. False leaves it out, a list gives
   each cell's column, in rising order, and anything else keeps it as it is. */
bool scan_apply_verdict(lua_State *L, Scan *scan);

lua_Integer plan_integer(lua_State *L, const char *name);

/* Pushes a string of the plan that has a letter for each column. */
const char *plan_string(lua_State *L, const char *name, int *length);

#endif
