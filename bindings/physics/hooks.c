#include "physics/hooks.h"

#include <lauxlib.h>
#include <string.h>

#include "errors.h"
#include "interrupt.h"

/* What a hook is to be given, and room for what `replay` returns. */
typedef struct {
    const char *hook;
    double number;
    const double *list;
    double *bytes;
    size_t count; /* of numbers in either */
} Message;

static int deliver(lua_State *L) {
    Message *message = lua_touserdata(L, 2);
    if (lua_getfield(L, 1, message->hook) == LUA_TNIL)
        return 0;
    lua_pushnumber(L, message->number);
    if (message->list) {
        lua_createtable(L, (int)message->count, 0);
        for (size_t i = 0; i < message->count; i++) {
            lua_pushnumber(L, message->list[i]);
            lua_rawseti(L, -2, (lua_Integer)i + 1);
        }
    }
    lua_call(L, message->list ? 2 : 1, 0);
    return 0;
}

static int replay(lua_State *L) {
    Message *message = lua_touserdata(L, 2);
    size_t size = message->count * sizeof(double), found = 0;
    lua_getfield(L, 1, "replay");
    lua_pushinteger(L, (lua_Integer)size);
    lua_call(L, 1, 1);
    const char *bytes = luaL_checklstring(L, -1, &found);
    luaL_argcheck(L, found <= size, 1, "too much was replayed");
    memcpy(message->bytes, bytes, found);
    message->count = found / sizeof(double);
    return 0;
}

static int keep(lua_State *L) {
    const Message *message = lua_touserdata(L, 2);
    lua_getfield(L, 1, "keep");
    lua_pushlstring(L, (const char *)message->list, message->count * sizeof(double));
    lua_call(L, 1, 0);
    return 0;
}

static bool send(Call *call, lua_CFunction courier, Message *message) {
    lua_pushcfunction(call->L, courier);
    lua_pushvalue(call->L, HOOKS);
    lua_pushlightuserdata(call->L, message);
    call->has_failed = lua_pcall(call->L, 2, 0, 0) != LUA_OK;
    return !call->has_failed;
}

bool on_progress(void *call, double fraction) {
    return send(call, deliver, &(Message){.hook = "progress", .number = fraction});
}

static bool send_row(Call *call, const char *hook, size_t row, int count, const double *values) {
    return send(
        call, deliver,
        &(Message){.hook = hook, .number = (double)row + 1, .list = values, .count = count});
}

bool on_jackknife(void *call, size_t row, int groups, const double *values) {
    return send_row(call, "jackknife", row, groups * ((Call *)call)->outputs, values);
}

bool on_jackknife_extras(void *call, size_t row, int groups, const double *values) {
    return send_row(call, "jackknife_extras", row, groups * ((Call *)call)->extras, values);
}

bool on_replay(void *call, double *numbers, size_t *count) {
    Message kept = {.bytes = numbers, .count = *count};
    bool is_read = send(call, replay, &kept);
    *count = kept.count;
    return is_read;
}

bool on_keep(void *call, const double *numbers, size_t count) {
    return send(call, keep, &(Message){.list = numbers, .count = count});
}

bool on_interrupted(void *call) {
    (void)call;
    return interrupt_pending();
}

void raise_unless_done(const Call *call, FirnStatus status, const char *problem) {
    if (call->has_failed && !interrupt_pending())
        lua_error(call->L);
    interrupt_check(call->L);
    if (status != FIRN_OK)
        raise_error(call->L, "%s", status == FIRN_INVALID ? problem : "not enough memory");
}

Packet *read_arguments(lua_State *L) {
    luaL_checktype(L, DESCRIPTION, LUA_TTABLE);
    luaL_checktype(L, HOOKS, LUA_TTABLE);
    lua_settop(L, HOOKS);
    return packet_push(L, DESCRIPTION);
}

bool open_journal(lua_State *L, const Packet *packet) {
    if (lua_getfield(L, HOOKS, "journal") == LUA_TNIL) {
        lua_pop(L, 1);
        return false;
    }
    lua_pushlstring(L, (const char *)packet, packet->size);
    lua_call(L, 1, 2);
    lua_setfield(L, HOOKS, "keep");
    lua_setfield(L, HOOKS, "replay");
    return true;
}
