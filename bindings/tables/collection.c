/* The second pass over a text's rows, which makes the columns. */
#include <limits.h>

#include "column.h"
#include "scan.h"
#include "tables.h"

/* Pushes a list with a column, or a list for text, for each mode but "-". */
static void push_targets(lua_State *L, const char *modes, int width, int rows, double **numbers) {
    lua_createtable(L, width, 0);
    for (int i = 0; i < width; i++) {
        ColumnKind kind = modes[i] == 'i' ? COLUMN_INTEGERS : COLUMN_FLOATS;
        numbers[i] = NULL;
        if (modes[i] == '-')
            continue;
        if (modes[i] == 't')
            lua_createtable(L, rows, 0);
        else
            numbers[i] = column_push_kind(L, (size_t)rows, kind)->numbers;
        lua_rawseti(L, -2, i + 1);
    }
}

static void store_text(lua_State *L, Cell cell, int column, int row) {
    lua_rawgeti(L, -1, column + 1);
    if (cell.quoted)
        lua_getfield(L, PLAN, "unescape");
    cell_push(L, cell);
    if (cell.quoted)
        lua_call(L, 1, 1);
    lua_rawseti(L, -2, row + 1);
    lua_pop(L, 1);
}

/* rows_collect(text, plan): the cells of each column. A column's mode is "t" for text, "i" for
   integers, "n" for numbers, "." or "," for numbers with that between thousands, "-" to skip it. */
static int rows_collect(lua_State *L) {
    Scan *scan = scan_begin(L);
    lua_Integer rows = plan_integer(L, "rows");
    luaL_argcheck(L, rows >= 0 && rows <= INT_MAX, PLAN, "rows");
    int width = 0, row = 0;
    const char *modes = plan_string(L, "modes", &width);
    double **numbers = lua_newuserdatauv(L, (size_t)width * sizeof *numbers, 0);
    push_targets(L, modes, width, (int)rows, numbers);
    while (row < rows && scan_next(L, scan)) {
        lua_rawgeti(L, VERDICTS, scan->start - scan->bytes + 1);
        if (!scan_apply_verdict(L, scan) || scan->is_blank)
            continue;
        for (int i = 0; i < width; i++) {
            Cell cell =
                i < scan->count ? scan->cells[i] : (Cell){{scan->start, scan->start}, false};
            if (modes[i] == 'i') /* adding 0 turns -0, which no integer is, into 0 */
                numbers[i][row] = cell_number(cell.span, 0) + 0.0;
            else if (numbers[i])
                numbers[i][row] = cell_number(cell.span, modes[i]);
            else if (modes[i] == 't')
                store_text(L, cell, i, row);
        }
        row++;
    }
    luaL_argcheck(L, row == rows, PLAN, "rows");
    return 1;
}

void open_collection(lua_State *L) {
    lua_pushcfunction(L, rows_collect);
    lua_setfield(L, -2, "rows_collect");
}
