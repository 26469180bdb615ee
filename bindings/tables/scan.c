/* The two passes over the rows of a text: the survey counts the shapes in each column, and once Lua
   has settled what each holds, the collection fills columns of the right size. */
#include <limits.h>

#include "column.h"
#include "core.h"
#include "errors.h"
#include "interrupt.h"
#include "record.h"
#include "text.h"

enum { BYTES_BETWEEN_REPORTS = 1 << 20 };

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

static lua_Integer plan_integer(lua_State *L, const char *name) {
    luaL_argcheck(L, lua_getfield(L, PLAN, name) == LUA_TNUMBER, PLAN, name);
    lua_Integer value = lua_tointeger(L, -1);
    lua_pop(L, 1);
    return value;
}

/* Pushes a string of the plan that has a letter for each column. */
static const char *plan_string(lua_State *L, const char *name, int *length) {
    size_t size = 0;
    luaL_argcheck(L, lua_getfield(L, PLAN, name) == LUA_TSTRING, PLAN, name);
    const char *string = lua_tolstring(L, -1, &size);
    luaL_argcheck(L, size <= MOST_COLUMNS + 1, PLAN, name);
    *length = (int)size;
    return string;
}

/* Pushes the plan's verdicts, and a scan that stands before the first row. */
static Scan *scan_begin(lua_State *L) {
    const Text *text = text_check(L, TEXT);
    Dialect dialect = dialect_check(L, PLAN);
    lua_settop(L, PLAN);
    luaL_argcheck(L, lua_getfield(L, PLAN, "verdicts") == LUA_TTABLE, PLAN, "verdicts");
    Scan *scan = lua_newuserdatauv(L, sizeof *scan, 0);
    lua_getfield(L, PLAN, "position");
    scan->bytes = text->bytes;
    scan->reported = text_position(L, -1, text);
    scan->cursor = (Cursor){.rest = {scan->reported, scan->bytes + text->size},
                            .dialect = dialect,
                            .line = (size_t)plan_integer(L, "line")};
    return scan;
}

static void report_progress(lua_State *L, Scan *scan) {
    Span rest = scan->cursor.rest;
    scan->reported = rest.start;
    interrupt_check(L);
    lua_getfield(L, PLAN, "report");
    lua_pushnumber(L, (double)(rest.start - scan->bytes) / (double)(rest.end - scan->bytes));
    lua_call(L, 1, 0);
}

/* Reads the next record; false at the end. Reports progress, and raises on Ctrl-C. */
static bool scan_next(lua_State *L, Scan *scan) {
    Cursor *cursor = &scan->cursor;
    if (cursor->rest.start == cursor->rest.end)
        return false;
    if (cursor->rest.start - scan->reported > BYTES_BETWEEN_REPORTS)
        report_progress(L, scan);
    scan->start = cursor->rest.start;
    scan->line = (lua_Integer)cursor->line;
    scan->count = 0;
    scan->is_comment = !record_begin(cursor);
    scan->is_blank = !scan->is_comment;
    for (Cell cell; record_next(cursor, &cell);) {
        if (scan->count == MOST_COLUMNS)
            raise_error(L, "line %I has more cells than the limit of %d", scan->line, MOST_COLUMNS);
        scan->cells[scan->count++] = cell;
        scan->is_blank = scan->is_blank && !cell.quoted && cell.span.start == cell.span.end;
    }
    return true;
}

/* Pops a verdict on the record, and says whether it is kept. False leaves it out, a list gives
   each cell's column, in rising order, and anything else keeps it as it is. */
static bool scan_apply_verdict(lua_State *L, Scan *scan) {
    bool kept = !scan->is_comment && (lua_toboolean(L, -1) || lua_isnil(L, -1));
    if (kept && lua_istable(L, -1)) {
        lua_Integer above = MOST_COLUMNS + 1;
        int width = 0;
        for (int i = scan->count; i >= 1; i--) {
            lua_rawgeti(L, -1, i);
            lua_Integer place = lua_tointeger(L, -1);
            lua_pop(L, 1);
            luaL_argcheck(L, place >= i && place < above, PLAN, "a verdict is out of order");
            Cell cell = scan->cells[i - 1];
            for (lua_Integer gap = i; gap < place; gap++)
                scan->cells[gap - 1] = (Cell){{cell.span.start, cell.span.start}, false};
            scan->cells[place - 1] = cell;
            width = width ? width : (int)place;
            above = place;
        }
        scan->count = width;
    }
    lua_pop(L, 1);
    return kept;
}

/* The survey. It asks Lua about each row that is out of the ordinary. */

typedef struct {
    lua_Integer counts[2][SHAPE_COUNT]; /* bare, then quoted */
    lua_Integer word_line;              /* of the first word, or 0 */
    Cell word;
} Tally;

static void find_shapes(const Scan *scan, Shape *shapes) {
    for (int i = 0; i < scan->count; i++)
        shapes[i] = cell_shape(scan->cells[i].span);
}

/* `kinds` has an "n" for each column in which numbers are expected. */
static bool is_ordinary(const Scan *scan, const Shape *shapes, const char *kinds, int width) {
    if (scan->is_comment || scan->count != width || (lua_Integer)scan->cursor.line > scan->line + 1)
        return false;
    bool has_text = false, has_gap = false;
    for (int i = 0; i < width; i++) {
        if (kinds[i] == 'n' && shapes[i] == SHAPE_WORD)
            return false;
        has_text = has_text || shapes[i] == SHAPE_WORD || scan->cells[i].quoted;
        has_gap = has_gap || (kinds[i] == 'n' && shapes[i] == SHAPE_EMPTY);
    }
    return !(has_text && has_gap);
}

/* Calls classify(shape or false, position, next position, line, next line, rows so far). */
static bool ask_lua(lua_State *L, Scan *scan, Shape *shapes, lua_Integer rows) {
    char letters[MOST_COLUMNS];
    for (int i = 0; i < scan->count; i++)
        letters[i] = cell_letter(scan->cells[i], shapes[i]);
    lua_Integer position = scan->start - scan->bytes + 1;
    lua_getfield(L, PLAN, "classify");
    if (scan->is_comment)
        lua_pushboolean(L, false);
    else
        lua_pushlstring(L, letters, (size_t)scan->count);
    lua_pushinteger(L, position);
    lua_pushinteger(L, scan->cursor.rest.start - scan->bytes + 1);
    lua_pushinteger(L, scan->line);
    lua_pushinteger(L, (lua_Integer)scan->cursor.line);
    lua_pushinteger(L, rows);
    lua_call(L, 6, 1);
    bool moves = lua_istable(L, -1);
    if (!scan->is_comment && (moves || !lua_toboolean(L, -1))) {
        lua_pushvalue(L, -1);
        lua_rawseti(L, VERDICTS, position);
    }
    bool kept = scan_apply_verdict(L, scan);
    if (moves)
        find_shapes(scan, shapes);
    return kept;
}

static void count_cells(const Scan *scan, const Shape *shapes, Tally *tallies) {
    for (int i = 0; i < scan->count; i++) {
        Cell cell = scan->cells[i];
        bool marked = cell.quoted && cell_letter(cell, shapes[i]) != SHAPE_LETTERS[shapes[i]];
        tallies[i].counts[marked][shapes[i]]++;
        if (shapes[i] == SHAPE_WORD && !tallies[i].word_line) {
            tallies[i].word_line = scan->line;
            tallies[i].word = cell;
        }
    }
}

static void push_tally(lua_State *L, const Tally *tally) {
    lua_newtable(L);
    for (int quoted = 0; quoted < 2; quoted++)
        for (int shape = 0; shape < SHAPE_COUNT; shape++) {
            char letter[2] = {(char)(SHAPE_LETTERS[shape] + (quoted ? 'A' - 'a' : 0)), '\0'};
            lua_pushinteger(L, tally->counts[quoted][shape]);
            lua_setfield(L, -2, letter);
        }
    if (tally->word_line) {
        lua_pushinteger(L, tally->word_line);
        lua_setfield(L, -2, "word_line");
        cell_push(L, tally->word);
        lua_setfield(L, -2, "word");
    }
}

/* rows_survey(text, plan): the number of rows, and a tally for each column. */
static int rows_survey(lua_State *L) {
    Scan *scan = scan_begin(L);
    int expected = 0, width = 0;
    const char *kinds = plan_string(L, "kinds", &expected);
    Shape *shapes = lua_newuserdatauv(L, MOST_COLUMNS * sizeof *shapes, 0);
    Tally *tallies = lua_newuserdatauv(L, MOST_COLUMNS * sizeof *tallies, 0);
    lua_Integer rows = 0;
    while (scan_next(L, scan)) {
        if (scan->is_blank)
            continue;
        find_shapes(scan, shapes);
        if (!is_ordinary(scan, shapes, kinds, expected) && !ask_lua(L, scan, shapes, rows))
            continue;
        for (; width < scan->count; width++)
            tallies[width] = (Tally){0};
        count_cells(scan, shapes, tallies);
        rows++;
    }
    lua_pushinteger(L, rows);
    lua_createtable(L, width, 0);
    for (int i = 0; i < width; i++) {
        push_tally(L, &tallies[i]);
        lua_rawseti(L, -2, i + 1);
    }
    return 2;
}

/* The collection. */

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

const luaL_Reg ROW_FUNCTIONS[] = {
    {"rows_survey", rows_survey}, {"rows_collect", rows_collect}, {NULL, NULL}};
