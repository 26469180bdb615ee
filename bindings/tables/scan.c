#include "scan.h"

#include "errors.h"
#include "interrupt.h"
#include "tables.h"
#include "text.h"

enum { BYTES_BETWEEN_REPORTS = 1 << 20 };

lua_Integer plan_integer(lua_State *L, const char *name) {
    luaL_argcheck(L, lua_getfield(L, PLAN, name) == LUA_TNUMBER, PLAN, name);
    lua_Integer value = lua_tointeger(L, -1);
    lua_pop(L, 1);
    return value;
}

const char *plan_string(lua_State *L, const char *name, int *length) {
    size_t size = 0;
    luaL_argcheck(L, lua_getfield(L, PLAN, name) == LUA_TSTRING, PLAN, name);
    const char *string = lua_tolstring(L, -1, &size);
    luaL_argcheck(L, size <= MOST_COLUMNS + 1, PLAN, name);
    *length = (int)size;
    return string;
}

Scan *scan_begin(lua_State *L) {
    const Text *text = text_check(L, TEXT);
    Dialect dialect = dialect_check(L, PLAN);
    lua_settop(L, PLAN);
    luaL_argcheck(L, lua_getfield(L, PLAN, "verdicts") == LUA_TTABLE, PLAN, "verdicts");
    Scan *scan = lua_newuserdatauv(L, sizeof *scan, 0);
    lua_getfield(L, PLAN, "position");
    scan->bytes = text->contents.bytes;
    scan->reported = text_position(L, -1, text);
    scan->cursor = (Cursor){.rest = {scan->reported, scan->bytes + text->contents.size},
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

bool scan_next(lua_State *L, Scan *scan) {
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

bool scan_apply_verdict(lua_State *L, Scan *scan) {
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
