/* Ctrl-C. The interpreter's signal handler sets a flag, which long work in C polls, and a hook,
 * which stops Lua code. The error that follows runs __close handlers and firn's own cleanup, but
 * a user's pcall cannot hold it. */
#ifndef FIRN_INTERRUPT_H
#define FIRN_INTERRUPT_H

#include <lua.h>
#include <stdbool.h>

/* Safe to call from a signal handler, and from any thread. */
void interrupt_set(bool pending);
bool interrupt_pending(void);

/* Raises "interrupted" if Ctrl-C is pending. */
void interrupt_check(lua_State *L);

/* Makes a Lua thread raise at its next instruction. Safe to call from a signal handler. */
void interrupt_stop(lua_State *L);

/* For a thread that the error is about to reach from a coroutine: keeps it from being caught. */
void interrupt_unwind(lua_State *L);

#endif
