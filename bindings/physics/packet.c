#include "physics/packet.h"

#include <lauxlib.h>
#include <string.h>

#include "methods/table.h"
#include "tables/column.h"

static int integer_field(lua_State *L, int table, const char *name) {
    lua_getfield(L, table, name);
    lua_Integer value = lua_isboolean(L, -1) ? lua_toboolean(L, -1) : lua_tointeger(L, -1);
    lua_pop(L, 1);
    return (int)value;
}

/* Pushes a field that is a list, and returns its length. */
static int push_list(lua_State *L, int table, const char *name, int longest) {
    luaL_argcheck(L, lua_getfield(L, table, name) == LUA_TTABLE, table, name);
    luaL_argcheck(L, lua_rawlen(L, -1) <= (size_t)longest, table, name);
    return (int)lua_rawlen(L, -1);
}

/* Member `member` of item `item` in the list on top of the stack, made to count from 0. */
static int index_in_list(lua_State *L, int item, int member) {
    lua_geti(L, -1, item + 1);
    lua_geti(L, -1, member);
    int index = (int)lua_tointeger(L, -1) - 1;
    lua_pop(L, 2);
    return index;
}

static void read_cell(lua_State *L, int description, Packet *packet) {
    LatticeCell *cell = &packet->cell;
    cell->sites = integer_field(L, description, "sites");
    cell->branches = integer_field(L, description, "branches");
    cell->coupling_count = integer_field(L, description, "couplings");
    cell->base_coupling = integer_field(L, description, "base_coupling") - 1;
    cell->copy_count = push_list(L, description, "copies", FIRN_MAX_COPIES);
    for (int i = 0; i < cell->copy_count; i++)
        packet->copies[i] = (FirnCopy){index_in_list(L, i, 1), index_in_list(L, i, 2)};
    cell->bond_count = push_list(L, description, "bonds", FIRN_MAX_CELL_BONDS);
    for (int i = 0; i < cell->bond_count; i++)
        packet->bonds[i] =
            (FirnBond){index_in_list(L, i, 1), index_in_list(L, i, 2), index_in_list(L, i, 3)};
    lua_pop(L, 2);
}

/* Item `item` of the list on top of the stack: a column, a number, a choice, or false for nothing.
 * Returns its count of values, and writes them unless `words` is NULL. */
static size_t read_argument(lua_State *L, int item, const Parameter *parameter, Word *words) {
    size_t count = lua_geti(L, -1, item + 1) != LUA_TBOOLEAN;
    const double *column = column_numbers(L, -1, &count);
    for (size_t i = 0; words && i < count; i++) {
        if (!holds_integers(parameter))
            words[i].number = column ? column[i] : lua_tonumber(L, -1);
        else if (parameter->choices)
            words[i].integer = luaL_checkoption(L, -1, NULL, parameter->choices);
        else if (column)
            words[i].integer = (int64_t)column[i] - (parameter->domain == IS_SITE);
        else
            words[i].integer = lua_tointeger(L, -1);
    }
    lua_pop(L, 1);
    return count;
}

Packet *packet_push(lua_State *L, int description) {
    Packet head;
    memset(&head, 0, sizeof head); /* padding too, since it is hashed */
    head.method = integer_field(L, description, "method") - 1;
    head.with_jackknife = integer_field(L, description, "with_jackknife");
    for (int i = 0; i <= head.method; i++)
        luaL_argcheck(L, METHODS[i], description, "method");
    luaL_argcheck(L, head.method >= 0, description, "method");
    if (METHODS[head.method]->has_cell)
        read_cell(L, description, &head);
    for (int i = push_list(L, description, "wanted", MOST_OUTPUTS); i > 0; i--) {
        lua_geti(L, -1, i);
        head.wanted[i - 1] = lua_toboolean(L, -1);
        lua_pop(L, 1);
    }
    lua_pop(L, 1);

    Request request = request_new(METHODS[head.method], head.cell);
    push_list(L, description, "arguments", request.count);
    head.size = sizeof head;
    for (int i = 0; i < request.count; i++) {
        head.counts[i] = read_argument(L, i, request.arguments[i].parameter, NULL);
        head.size += head.counts[i] * sizeof(Word);
    }
    Packet *packet = memcpy(lua_newuserdatauv(L, head.size, 0), &head, sizeof head);
    lua_insert(L, -2);
    Word *words = packet->words;
    for (int i = 0; i < request.count; i++)
        words += read_argument(L, i, request.arguments[i].parameter, words);
    lua_pop(L, 1);
    return packet;
}

Request packet_request(const Packet *packet) {
    Request request = request_new(METHODS[packet->method], packet->cell);
    request.cell.copies = packet->copies;
    request.cell.bonds = packet->bonds;
    request.with_jackknife = packet->with_jackknife;
    memcpy(request.wanted, packet->wanted, sizeof request.wanted);
    const Word *words = packet->words;
    for (int i = 0; i < request.count; words += packet->counts[i++])
        request.arguments[i] = (Argument){request.arguments[i].parameter, packet->counts[i], words};
    return request;
}
