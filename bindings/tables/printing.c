/* Numbers and rows as text. A number takes the shortest form that reads back exactly. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "column.h"
#include "core.h"
#include "decimal.h"

/* A number has at most 17 digits. Copying a fixed size is quicker than copying just those, so the
   buffers have room to spare. */
enum { DIGIT_ROOM = 24, NUMBER_ROOM = 64, MOST_PLAIN_DIGITS = 16, MOST_LEADING_ZEROS = 3 };

typedef struct {
    const char *start;
    size_t length;
} Piece;

typedef struct {
    Piece first, before, between, after, missing, infinity, minus_infinity;
} Style;

static char *put_pair(char *end, uint32_t pair) {
    static const char PAIRS[] = "00010203040506070809101112131415161718192021222324"
                                "25262728293031323334353637383940414243444546474849"
                                "50515253545556575859606162636465666768697071727374"
                                "75767778798081828384858687888990919293949596979899";
    return memcpy(end - 2, &PAIRS[2 * (size_t)pair], 2);
}

/* Writes the digits so that they end at `end`, and returns their start. */
static char *put_digits(char *end, uint64_t value) {
    for (; value >= 100000000; value /= 100000000) {
        uint32_t eight = (uint32_t)(value % 100000000), high = eight / 10000, low = eight % 10000;
        end = put_pair(put_pair(end, low % 100), low / 100);
        end = put_pair(put_pair(end, high % 100), high / 100);
    }
    uint32_t rest = (uint32_t)value;
    for (; rest >= 100; rest /= 100)
        end = put_pair(end, rest % 100);
    return put_pair(end, rest) + (rest < 10);
}

static char *put_text(char *out, const char *text, size_t length) {
    return (char *)memcpy(out, text, length) + length;
}

static char *put_with_point(char *out, const char *digits, int count, int before_point) {
    memcpy(out, digits, DIGIT_ROOM);
    if (before_point == count)
        return out + count;
    out[before_point] = '.';
    memcpy(out + before_point + 1, digits + before_point, DIGIT_ROOM);
    return out + count + 1;
}

static char *put_exponent(char *out, int exponent) {
    char room[4], *end = room + sizeof room;
    out = put_text(out, "e-", exponent < 0 ? 2 : 1);
    const char *digits = put_digits(end, (uint64_t)(exponent < 0 ? -exponent : exponent));
    return put_text(out, digits, (size_t)(end - digits));
}

/* Writes a finite number into NUMBER_ROOM bytes, and returns its end. */
static char *put_number(char *out, double value) {
    if (value == 0) /* "-0" would lose its sign in readers that take it for an integer */
        return signbit(value) ? put_text(out, "-0.0", 4) : put_text(out, "0", 1);
    if (value < 0)
        *out++ = '-';
    char room[3 * DIGIT_ROOM], *end = room + DIGIT_ROOM;
    memset(room, '0', sizeof room);
    int exponent = 0;
    const char *digits = put_digits(end, decimal_shortest(fabs(value), &exponent));
    int count = (int)(end - digits), before_point = count + exponent;
    if (before_point > MOST_PLAIN_DIGITS || before_point < -MOST_LEADING_ZEROS)
        return put_exponent(put_with_point(out, digits, count, 1), before_point - 1);
    if (before_point <= 0) /* the zeros on either side of the digits are in the room already */
        return put_with_point(out, digits + before_point - 1, count - before_point + 1, 1);
    return put_with_point(out, digits, exponent > 0 ? before_point : count, before_point);
}

static void add_piece(luaL_Buffer *buffer, Piece piece) {
    if (piece.length == 1)
        luaL_addchar(buffer, piece.start[0]);
    else
        luaL_addlstring(buffer, piece.start, piece.length);
}

static void add_number(luaL_Buffer *buffer, double value, const Style *style) {
    if (isfinite(value)) {
        char *start = luaL_prepbuffsize(buffer, NUMBER_ROOM);
        luaL_addsize(buffer, (size_t)(put_number(start, value) - start));
    } else {
        add_piece(buffer, isnan(value) ? style->missing
                          : value > 0  ? style->infinity
                                       : style->minus_infinity);
    }
}

/* The style's table keeps the string alive. */
static Piece style_piece(lua_State *L, const char *name) {
    Piece piece;
    luaL_argcheck(L, lua_getfield(L, 4, name) == LUA_TSTRING, 4, name);
    piece.start = lua_tolstring(L, -1, &piece.length);
    lua_pop(L, 1);
    return piece;
}

/* Pushes an array of the listed columns, each of which must reach row `last`. */
static const Column **push_columns(lua_State *L, size_t width, lua_Integer last) {
    const Column **columns = lua_newuserdatauv(L, width * sizeof(const Column *), 0);
    for (size_t i = 0; i < width; i++) {
        lua_rawgeti(L, 1, (lua_Integer)i + 1);
        columns[i] = column_check(L, -1);
        luaL_argcheck(L, last >= 0 && (size_t)last <= columns[i]->count, 3, "no such row");
        lua_pop(L, 1);
    }
    return columns;
}

/* rows_write(columns, first, last, style, file): whether those rows were written. Text goes in as
   it is. They never become Lua strings, whose garbage would pile up to the size of the table. */
static int rows_write(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    lua_Integer first = luaL_checkinteger(L, 2), last = luaL_checkinteger(L, 3);
    luaL_argcheck(L, first >= 1, 2, "no such row");
    luaL_checktype(L, 4, LUA_TTABLE);
    Style style = {style_piece(L, "first"),         style_piece(L, "before"),
                   style_piece(L, "between"),       style_piece(L, "after"),
                   style_piece(L, "missing"),       style_piece(L, "infinity"),
                   style_piece(L, "minus_infinity")};
    size_t width = lua_rawlen(L, 1);
    const Column **columns = push_columns(L, width, last);
    luaL_Buffer buffer;
    luaL_buffinit(L, &buffer);
    for (size_t row = (size_t)first - 1; row < (size_t)last; row++) {
        for (size_t i = 0; i < width; i++) {
            add_piece(&buffer, i > 0 ? style.between : row > 0 ? style.before : style.first);
            if (columns[i]->kind != COLUMN_TEXT) {
                add_number(&buffer, columns[i]->numbers[row], &style);
                continue;
            }
            lua_rawgeti(L, 1, (lua_Integer)i + 1);
            column_push_cell(L, -1, columns[i], row);
            lua_remove(L, -2);
            luaL_addvalue(&buffer);
        }
        add_piece(&buffer, style.after);
    }
    const luaL_Stream *file = luaL_checkudata(L, 5, LUA_FILEHANDLE);
    luaL_argcheck(L, file->closef, 5, "the file is closed");
    size_t size = luaL_bufflen(&buffer);
    lua_pushboolean(L, fwrite(luaL_buffaddr(&buffer), 1, size, file->f) == size);
    return 1;
}

/* number_text(number): its shortest exact form, or "NaN", "inf" or "-inf". */
static int number_text(lua_State *L) {
    double value = luaL_checknumber(L, 1);
    char text[NUMBER_ROOM];
    if (lua_isinteger(L, 1))
        lua_pushfstring(L, "%I", lua_tointeger(L, 1));
    else if (isfinite(value))
        lua_pushlstring(L, text, (size_t)(put_number(text, value) - text));
    else
        lua_pushstring(L, isnan(value) ? "NaN" : value > 0 ? "inf" : "-inf");
    return 1;
}

const luaL_Reg PRINTING_FUNCTIONS[] = {
    {"rows_write", rows_write}, {"number_text", number_text}, {NULL, NULL}};
