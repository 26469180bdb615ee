/* Long JSON lists of numbers, straight into columns. dkjson reads everything else. */
#include <math.h>
#include <string.h>

#include "column.h"
#include "core.h"
#include "decimal.h"
#include "interrupt.h"

static const char SPACES[] = " \t\r\n";
static const char NUMBER[] = "0123456789.-e+EnulNaIfity"; /* with null, NaN and Infinity */
static const double LARGEST_INTEGER = 1e9;

/* Reads an item and steps to what follows it. Clears `whole` unless it is a short integer. */
static bool read_item(const char **at, double *value, bool *whole) {
    const char *start = *at + strspn(*at, SPACES), *end = start + strspn(start, NUMBER);
    size_t length = (size_t)(end - start);
    *at = end + strspn(end, SPACES);
    if ((length == 4 && !memcmp(start, "null", 4)) || (length == 3 && !memcmp(start, "NaN", 3))) {
        *value = NAN;
        return true;
    }
    *value = length > 0 ? decimal_parse(start, end) : NAN;
    bool is_minus_zero = *value == 0 && signbit(*value);
    *whole = *whole && strspn(start, "-0123456789") == length && fabs(*value) < LARGEST_INTEGER &&
             !is_minus_zero;
    return !isnan(*value);
}

/* json_numbers(text, position after a "["): a column and the position after its "]"; nothing if
   the list holds anything but numbers. */
static int json_numbers(lua_State *L) {
    size_t size = 0, count = 1;
    const char *text = luaL_checklstring(L, 1, &size);
    lua_Integer position = luaL_checkinteger(L, 2);
    luaL_argcheck(L, position >= 1 && (size_t)position <= size + 1, 2, "out of range");
    const char *at = text + position - 1, *end = at + strcspn(at, "[]{}\"");
    if (*end != ']')
        return 0;
    for (const char *comma = at; (comma = memchr(comma, ',', (size_t)(end - comma))); comma++) {
        interrupt_check(L);
        count++;
    }
    Column *column = column_push_kind(L, count, COLUMN_FLOATS);
    bool whole = true;
    for (size_t i = 0; i < count; i++, at++) {
        interrupt_check(L);
        if (!read_item(&at, &column->numbers[i], &whole) || *at != (i + 1 < count ? ',' : ']'))
            return 0;
    }
    column->kind = whole ? COLUMN_INTEGERS : COLUMN_FLOATS;
    lua_pushinteger(L, at - text + 1);
    return 2;
}

const luaL_Reg JSON_FUNCTIONS[] = {{"json_numbers", json_numbers}, {NULL, NULL}};
