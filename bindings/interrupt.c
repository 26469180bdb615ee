#include "interrupt.h"

#include <stdatomic.h>

#include "core.h"
#include "errors.h"

/* How much Lua code may run for cleanup before it is stopped in turn: some tens of milliseconds. */
enum { CLEANUP_INSTRUCTIONS = 2000000 };

/* The set of functions that catch errors. */
static const char *const CATCHERS_KEY = "firn.catchers";

static atomic_bool interrupted;

void interrupt_set(bool pending) {
    interrupted = pending;
}

bool interrupt_pending(void) {
    return interrupted;
}

static bool returns_from_users_catch(lua_State *L, lua_Debug *returning) {
    lua_getfield(L, LUA_REGISTRYINDEX, CATCHERS_KEY);
    lua_getinfo(L, "f", returning);
    bool catches = lua_rawget(L, -2) != LUA_TNIL;
    lua_pop(L, 2);
    lua_Debug caller;
    return catches && lua_getstack(L, 1, &caller) && !is_library_frame(L, &caller);
}

static void hook(lua_State *L, lua_Debug *event) {
    if (!interrupt_pending())
        lua_sethook(L, NULL, 0, 0);
    else if (event->event == LUA_HOOKCOUNT || returns_from_users_catch(L, event))
        interrupt_check(L);
}

void interrupt_stop(lua_State *L) {
    lua_sethook(L, hook, LUA_MASKCOUNT, 1);
}

static void unwind(lua_State *L) {
    lua_sethook(L, hook, LUA_MASKCOUNT | LUA_MASKRET, CLEANUP_INSTRUCTIONS);
}

void interrupt_pass_on(lua_State *L, bool cleaning_up) {
    /* Setting the hook again would renew the allowance for cleanup, for ever in a loop. */
    if (!interrupt_pending() || lua_gethook(L) == hook)
        return;
    if (cleaning_up)
        unwind(L);
    else
        interrupt_stop(L);
}

void interrupt_check(lua_State *L) {
    if (!interrupt_pending())
        return;
    unwind(L);
    raise_error(L, "interrupted");
}

static int is_interrupted(lua_State *L) {
    lua_pushboolean(L, interrupt_pending());
    return 1;
}

static void list_catchers(lua_State *L) {
    static const char *const names[][2] = {{LUA_GNAME, "pcall"},
                                           {LUA_GNAME, "xpcall"},
                                           {"coroutine", "resume"},
                                           {"coroutine", "close"}};
    lua_newtable(L);
    int catchers = lua_gettop(L);
    luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (lua_getfield(L, catchers + 1, names[i][0]) == LUA_TTABLE &&
            lua_getfield(L, -1, names[i][1]) == LUA_TFUNCTION) {
            lua_pushboolean(L, true);
            lua_rawset(L, catchers);
        }
        lua_settop(L, catchers + 1);
    }
    lua_pop(L, 1);
    lua_setfield(L, LUA_REGISTRYINDEX, CATCHERS_KEY);
}

void open_interrupt(lua_State *L) {
    list_catchers(L);
    lua_pushcfunction(L, is_interrupted);
    lua_setfield(L, -2, "interrupted");
}
