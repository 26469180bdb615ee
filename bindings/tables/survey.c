/* The first pass over a text's rows. It asks Lua about each that is out of the ordinary. */
#include "scan.h"
#include "tables.h"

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

void open_survey(lua_State *L) {
    lua_pushcfunction(L, rows_survey);
    lua_setfield(L, -2, "rows_survey");
}
