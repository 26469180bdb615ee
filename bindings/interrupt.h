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

/* For a thread that is about to get control: hands it a pending Ctrl-C that it has not heard of.
 * It then stops at once, or else gets a short time for cleaning up. */
void interrupt_pass_on(lua_State *L, bool cleaning_up);

#endif
