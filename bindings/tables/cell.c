#include "cell.h"

#include <math.h>
#include <string.h>

#include "decimal.h"

enum { LONGEST_NUMBER = 800, GROUP = 3, MOST_INTEGER_DIGITS = 9 };

/* Lists end in NULL. Letters are in lower case, and match either case. */
static const char *const SPACES[] = {" ",      "\t",     "\f",     "\v",     "\u00A0", "\u2007",
                                     "\u2009", "\u200B", "\u202F", "\u3000", "\uFEFF", NULL};
static const char *const MINUSES[] = {"-", "\u2212", "\u2010", "\u2011", "\u2012", "\u2013", NULL};
static const char *const SPACERS[] = {" ", "'", "\u00A0", "\u2009", "\u202F", "\u2019", NULL};
static const char *const EXPONENTS[] = {"e",  "d",    "*^",        "*10^",   "x10^", " x 10^",
                                        " e", "·10^", "\u00D710^", " × 10^", NULL};
static const char *const INFINITIES[] = {"infinity", "inf", "1.#inf", "\u221E", NULL};
static const char *const NOT_NUMBERS[] = {"nan(ind)", "nan", "1.#qnan", "1.#ind", NULL};
static const char *const MISSING[] = {
    "----",   "---",    "--",     "-",      "\u2013",   "\u2014", "\u2212",  "n/a",
    "n.a.",   "na",     "<na>",   "null",   "none",     "nil",    "missing", "?",
    "#n/a",   "#nv",    "#n/d",   "#n/b",   "#num!",    "#ref!",  "#div/0!", "#value!",
    "#name?", "#null!", "#wert!", "#zahl!", "#valeur!", ".",      NULL};

/* A number on its way from a cell's spelling to C's. */
typedef struct {
    Span rest;
    char narrowed[LONGEST_NUMBER];
    char text[LONGEST_NUMBER + 2];
    int length;
} Reader;

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static bool starts_with_digit(Span span) {
    return span.start < span.end && is_digit(*span.start);
}

static bool is_visible_ascii(char c) {
    return (unsigned char)c > ' ' && (unsigned char)c < 0x7F;
}

/* Steps over the first of the words that the span starts with. */
static bool take(Span *span, const char *const *words) {
    for (; *words; words++) {
        const char *at = span->start, *letter = *words;
        for (; *letter && at < span->end; at++, letter++)
            if ((*at >= 'A' && *at <= 'Z' ? *at - 'A' + 'a' : *at) != *letter)
                break;
        if (!*letter) {
            span->start = at;
            return true;
        }
    }
    return false;
}

static bool is_one_of(Span span, const char *const *words) {
    return take(&span, words) && span.start == span.end;
}

static bool drop_last_space(Span *span) {
    if (span->end[-1] == '\0') { /* the padding of a field of fixed width */
        span->end--;
        return true;
    }
    for (int length = 1; length <= 3 && length <= span->end - span->start; length++)
        if (is_one_of((Span){span->end - length, span->end}, SPACES)) {
            span->end -= length;
            return true;
        }
    return false;
}

Span cell_trim(Span cell) {
    while (cell.start < cell.end && !is_visible_ascii(*cell.start) && take(&cell, SPACES))
        continue;
    while (cell.start < cell.end && !is_visible_ascii(cell.end[-1]) && drop_last_space(&cell))
        continue;
    return cell;
}

static int copy_digits(Reader *reader) {
    const char *at = reader->rest.start, *end = reader->rest.end;
    char *out = reader->text + reader->length;
    int count = 0;
    for (; at + count < end && is_digit(at[count]); count++)
        out[count] = at[count];
    reader->rest.start += count;
    reader->length += count;
    return count;
}

static bool copy_sign(Reader *reader) {
    if (starts_with_digit(reader->rest) || reader->rest.start == reader->rest.end)
        return false;
    if (*reader->rest.start == '+')
        reader->rest.start++;
    else if (take(&reader->rest, MINUSES))
        reader->text[reader->length++] = '-';
    else
        return false;
    return true;
}

/* The point or comma that comes next, or 0. */
static char next_mark(Span span) {
    return (char)(span.start < span.end && (*span.start == '.' || *span.start == ',') ? *span.start
                                                                                      : 0);
}

/* Steps over a separator and exactly three digits. `mark` is a point, a comma, or 0 for a space. */
static bool take_group(Span *span, char mark) {
    Span rest = *span;
    if (mark ? next_mark(rest) != mark : !take(&rest, SPACERS))
        return false;
    rest.start += mark != 0;
    for (int i = 0; i < GROUP; i++, rest.start++)
        if (!starts_with_digit(rest))
            return false;
    if (starts_with_digit(rest))
        return false;
    *span = rest;
    return true;
}

/* Copies the groups of thousands after a number's first digits, and says what their mark shows.
   A single group with nothing after it, as in 1,234, may be a fraction instead. */
static Shape copy_groups(Reader *reader, char thousands) {
    char mark = next_mark(reader->rest);
    Span after = reader->rest;
    if (!take_group(&after, mark))
        return SHAPE_INTEGER;
    Shape shape = mark == ',' ? SHAPE_POINT : mark == '.' ? SHAPE_COMMA : SHAPE_INTEGER;
    if (mark && !next_mark(after)) {
        if (after.start < after.end)
            return SHAPE_INTEGER;
        shape = mark == ',' ? SHAPE_COMMA_OR_GROUP : SHAPE_POINT_OR_GROUP;
        if (mark != thousands)
            return shape;
    }
    while (take_group(&reader->rest, mark)) {
        memcpy(reader->text + reader->length, reader->rest.start - GROUP, GROUP);
        reader->length += GROUP;
    }
    return shape;
}

/* Fortran leaves the letter out of a three-digit exponent, as in 0.1234-105. */
static bool copy_exponent(Reader *reader, int decimals) {
    bool lettered = take(&reader->rest, EXPONENTS);
    reader->text[reader->length++] = 'e';
    bool has_sign = copy_sign(reader);
    int digits = copy_digits(reader);
    return lettered ? digits > 0 : has_sign && digits == 3 && decimals > 3;
}

static Shape read_digits(Reader *reader, char thousands) {
    bool leading_zero = starts_with_digit(reader->rest) && *reader->rest.start == '0';
    int whole = copy_digits(reader), decimals = 0;
    bool may_group = whole >= 1 && whole <= GROUP && !leading_zero;
    Shape shape = may_group ? copy_groups(reader, thousands) : SHAPE_INTEGER;
    char mark = next_mark(reader->rest);
    if (mark) {
        Shape shown = mark == '.' ? SHAPE_POINT : SHAPE_COMMA;
        reader->rest.start++;
        reader->text[reader->length++] = '.';
        decimals = copy_digits(reader);
        if (shape == SHAPE_INTEGER)
            shape = shown;
        if ((shape <= SHAPE_COMMA && shape != shown) || (mark == ',' && decimals == 0))
            return SHAPE_WORD;
    }
    if (whole + decimals == 0)
        return SHAPE_WORD;
    bool has_exponent = reader->rest.start < reader->rest.end;
    if (has_exponent && (!copy_exponent(reader, decimals) || reader->rest.start < reader->rest.end))
        return SHAPE_WORD;
    bool is_long = reader->length > MOST_INTEGER_DIGITS;
    return shape == SHAPE_INTEGER && (has_exponent || is_long) ? SHAPE_FLOAT : shape;
}

/* Copies a cell with the full-width forms of East Asian keyboards made ASCII. */
static Span narrow(Span cell, char *room) {
    char *out = room;
    for (const char *at = cell.start; at < cell.end; at++) {
        bool wide = cell.end - at >= 3 && at[0] == '\xEF' && at[1] == '\xBC';
        at += wide ? 2 : 0;
        *out++ = (char)(wide ? (*at & 0x3F) + ' ' : *at);
    }
    return (Span){room, out};
}

static Shape read_cell(Reader *reader, Span cell, char thousands) {
    cell = cell_trim(cell);
    if (cell.start == cell.end)
        return SHAPE_EMPTY;
    if (cell.end - cell.start > LONGEST_NUMBER)
        return SHAPE_WORD;
    if (*cell.start == '\xEF')
        cell = narrow(cell, reader->narrowed);
    reader->rest = cell;
    reader->length = 0;
    copy_sign(reader);
    Span unsigned_part = reader->rest;
    int sign_length = reader->length;
    Shape shape = read_digits(reader, thousands);
    if (shape != SHAPE_WORD)
        return shape;
    if (is_one_of(unsigned_part, INFINITIES)) {
        memcpy(reader->text + sign_length, "inf", sizeof "inf");
        reader->length = sign_length + 3;
        return SHAPE_FLOAT;
    }
    bool missing = is_one_of(unsigned_part, NOT_NUMBERS) || is_one_of(cell, MISSING);
    return missing ? SHAPE_MISSING : SHAPE_WORD;
}

static const char *skip_digits(const char *at, const char *end) {
    while (at < end && is_digit(*at))
        at++;
    return at;
}

static const char *skip_minus(Span span) {
    return span.start + (span.start < span.end && *span.start == '-');
}

/* Most cells are such as -1.25 or 1.25e-3, and need no copy. 1.234 may have a group. */
static bool is_plain_decimal(Span cell) {
    const char *first = skip_minus(cell), *point = skip_digits(first, cell.end);
    if (point == first || point == cell.end || *point != '.' ||
        cell.end - cell.start > LONGEST_NUMBER)
        return false;
    const char *at = skip_digits(point + 1, cell.end);
    if (at == cell.end)
        return at - point != GROUP + 1;
    return cell.end - at > 2 && (*at == 'e' || *at == 'E') &&
           (at[1] == '-' || at[1] == '+' || is_digit(at[1])) &&
           skip_digits(at + 2, cell.end) == cell.end;
}

Shape cell_shape(Span cell) {
    Reader reader;
    return is_plain_decimal(cell) ? SHAPE_POINT : read_cell(&reader, cell, 0);
}

double cell_number(Span cell, char thousands) {
    if (thousands != '.' && cell.end - cell.start <= LONGEST_NUMBER) {
        double value = decimal_parse(cell.start, cell.end);
        if (!isnan(value))
            return value;
    }
    Reader reader;
    if (read_cell(&reader, cell, thousands) < SHAPE_INTEGER)
        return NAN;
    return decimal_parse(reader.text, reader.text + reader.length);
}
