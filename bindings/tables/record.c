#include "record.h"

#include <string.h>

#include "core.h"
#include "text.h"

static size_t span_length(Span span) {
    return (size_t)(span.end - span.start);
}

static bool is_line_end(char c) {
    return c == '\n' || c == '\r';
}

static bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

static bool ends_cell(const Cursor *cursor, const char *at) {
    char delimiter = cursor->dialect.delimiter;
    if (at == cursor->rest.end || is_line_end(*at))
        return true;
    if (delimiter == DELIMITER_BLANKS)
        return is_blank(*at);
    return *at == delimiter && (!cursor->dialect.spaced || at + 1 == cursor->rest.end ||
                                is_blank(at[1]) || is_line_end(at[1]));
}

static const char *skip_padding(const Cursor *cursor, const char *at) {
    while (at < cursor->rest.end && is_blank(*at) && *at != cursor->dialect.delimiter)
        at++;
    return at;
}

static const char *word_end(const Cursor *cursor, const char *at) {
    const char *end = cursor->rest.end, delimiter = cursor->dialect.delimiter;
    while (at < end && (unsigned char)*at > ' ' && *at != delimiter)
        at++;
    return at;
}

static const char *cell_end(const Cursor *cursor, const char *at) {
    for (;; at++) {
        at = word_end(cursor, at);
        if (ends_cell(cursor, at))
            return at;
    }
}

static void end_record(Cursor *cursor, const char *at) {
    const char *end = cursor->rest.end;
    while (at < end && !is_line_end(*at))
        at++;
    if (end - at >= 2 && at[0] == '\r' && at[1] == '\n')
        at++;
    cursor->rest.start = at < end ? at + 1 : end;
    cursor->in_record = false;
    cursor->line++;
}

/* A spreadsheet's #N/A is a cell. */
static bool starts_remark(const Cursor *cursor, const char *at) {
    return cursor->dialect.comments && at < cursor->rest.end && *at == '#' &&
           cell_shape((Span){at, cell_end(cursor, at)}) != SHAPE_MISSING;
}

bool record_begin(Cursor *cursor) {
    const char *at = skip_padding(cursor, cursor->rest.start), *end = cursor->rest.end;
    cursor->in_record = true;
    if (at == end || !cursor->dialect.comments)
        return true;
    if (starts_remark(cursor, at) || *at == '%' || *at == '!' ||
        (end - at >= 2 && at[0] == '/' && at[1] == '/'))
        end_record(cursor, at);
    return cursor->in_record;
}

/* The quote that closes the one at `open`. NULL if none ends a cell: the first is then just text.
 */
static const char *closing_quote(const Cursor *cursor, const char *open) {
    const char *end = cursor->rest.end;
    for (const char *at = open + 1; (at = memchr(at, '"', (size_t)(end - at))); at += 2)
        if (at + 1 == end || at[1] != '"')
            return ends_cell(cursor, at + 1) || ends_cell(cursor, skip_padding(cursor, at + 1))
                       ? at
                       : NULL;
    return NULL;
}

static size_t count_line_ends(Span span) {
    size_t count = 0;
    for (const char *at = span.start; at < span.end; at++)
        count += *at == '\r' || (*at == '\n' && at[-1] != '\r');
    return count;
}

/* Cuts a remark off a line's last number, as in "1.5,2.5 # repeated". Returns the cell's end. */
static const char *cut_remark(const Cursor *cursor, Span *span) {
    const char *end = span->end, *mark = memchr(span->start, '#', (size_t)(end - span->start));
    if (!mark || !cursor->dialect.comments ||
        cell_shape((Span){span->start, mark}) < SHAPE_INTEGER || !is_blank(mark[-1]))
        return end;
    span->end = mark;
    while (end < cursor->rest.end && !is_line_end(*end))
        end++;
    return end;
}

bool record_next(Cursor *cursor, Cell *cell) {
    if (!cursor->in_record)
        return false;
    const char *at = skip_padding(cursor, cursor->rest.start), *end = cursor->rest.end;
    bool blanks = cursor->dialect.delimiter == DELIMITER_BLANKS;
    if (blanks && (ends_cell(cursor, at) || starts_remark(cursor, at))) {
        end_record(cursor, at);
        return false;
    }
    const char *close = at < end && *at == '"' ? closing_quote(cursor, at) : NULL;
    if (close) {
        *cell = (Cell){{at + 1, close}, true};
        cursor->line += count_line_ends(cell->span);
        at = cell_end(cursor, close + 1);
    } else {
        Span span = {at, word_end(cursor, at)};
        at = span.end;
        if (!ends_cell(cursor, at)) { /* only a cell of several words can hold a remark */
            span.end = cell_end(cursor, at);
            at = cut_remark(cursor, &span);
        }
        *cell = (Cell){cell_trim(span), false};
    }
    if (at == end || is_line_end(*at))
        end_record(cursor, at);
    else
        cursor->rest.start = at + 1;
    return true;
}

char cell_letter(Cell cell, Shape shape) {
    /* The quotes around "1,5" are there for its comma, and do not make it text. */
    bool marked = cell.quoted &&
                  !(shape >= SHAPE_INTEGER && memchr(cell.span.start, ',', span_length(cell.span)));
    return (char)(SHAPE_LETTERS[shape] + (marked ? 'A' - 'a' : 0));
}

void cell_push(lua_State *L, Cell cell) {
    size_t length = span_length(cell.span);
    if (!cell.quoted || !memchr(cell.span.start, '"', length)) {
        lua_pushlstring(L, cell.span.start, length);
        return;
    }
    luaL_Buffer buffer;
    luaL_buffinit(L, &buffer);
    for (const char *at = cell.span.start; at < cell.span.end; at += *at == '"' ? 2 : 1)
        luaL_addchar(&buffer, *at);
    luaL_pushresult(&buffer);
}

Dialect dialect_check(lua_State *L, int index) {
    luaL_checktype(L, index, LUA_TTABLE);
    luaL_argcheck(L, lua_getfield(L, index, "delimiter") == LUA_TSTRING, index, "no delimiter");
    lua_getfield(L, index, "comments");
    Dialect dialect = {lua_tostring(L, -2)[0], lua_rawlen(L, -2) > 1, lua_toboolean(L, -1)};
    lua_pop(L, 2);
    return dialect;
}

static Span check_string(lua_State *L, int index) {
    size_t length = 0;
    const char *start = luaL_checklstring(L, index, &length);
    return (Span){start, start + length};
}

/* record_shape(text, position, dialect): the letters of the record's cells, or false for a comment;
   the next record's position; the number of lines; and the bytes in numbers and quoted cells. */
static int record_shape(lua_State *L) {
    const Text *text = text_check(L, 1);
    const char *bytes = text->bytes;
    Cursor cursor = {.rest = {text_position(L, 2, text), bytes + text->size},
                     .dialect = dialect_check(L, 3)};
    char letters[MOST_COLUMNS + 1];
    size_t count = 0;
    lua_Integer understood = 0;
    bool is_comment = !record_begin(&cursor);
    for (Cell cell; count <= MOST_COLUMNS && record_next(&cursor, &cell);) {
        Shape shape = cell_shape(cell.span);
        letters[count++] = cell_letter(cell, shape);
        if (cell.quoted || (shape != SHAPE_WORD && shape != SHAPE_EMPTY))
            understood += cell.span.end - cell.span.start + (cell.quoted ? 3 : 1);
    }
    if (cursor.in_record)
        end_record(&cursor, cursor.rest.start);
    if (is_comment)
        lua_pushboolean(L, false);
    else
        lua_pushlstring(L, letters, count);
    lua_pushinteger(L, cursor.rest.start - bytes + 1);
    lua_pushinteger(L, (lua_Integer)cursor.line);
    lua_pushinteger(L, understood);
    return 4;
}

/* record_cells(string, dialect): the first record's cells as text, their letters, and the position
   of each in the string. */
static int record_cells(lua_State *L) {
    Span whole = check_string(L, 1);
    Cursor cursor = {.rest = whole, .dialect = dialect_check(L, 2), .in_record = true};
    char letters[MOST_COLUMNS + 1];
    lua_Integer count = 0;
    lua_newtable(L);
    lua_newtable(L);
    for (Cell cell; count <= MOST_COLUMNS && record_next(&cursor, &cell);) {
        letters[count++] = cell_letter(cell, cell_shape(cell.span));
        cell_push(L, cell);
        lua_rawseti(L, -3, count);
        lua_pushinteger(L, cell.span.start - whole.start + 1);
        lua_rawseti(L, -2, count);
    }
    lua_pushlstring(L, letters, (size_t)count);
    lua_insert(L, -2);
    return 3;
}

static int shape_of_string(lua_State *L) {
    lua_pushlstring(L, &SHAPE_LETTERS[cell_shape(check_string(L, 1))], 1);
    return 1;
}

static int number_in_string(lua_State *L) {
    lua_pushnumber(L, cell_number(check_string(L, 1), 0));
    return 1;
}

static int trim_string(lua_State *L) {
    cell_push(L, (Cell){cell_trim(check_string(L, 1)), false});
    return 1;
}

void open_record(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"record_shape", record_shape},  {"record_cells", record_cells},
        {"cell_shape", shape_of_string}, {"cell_number", number_in_string},
        {"trim", trim_string},           {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
    lua_pushinteger(L, MOST_COLUMNS);
    lua_setfield(L, -2, "MOST_COLUMNS");
}
