/* Ctrl-C: the interpreter's signal handler sets a flag, and long work in C polls it. */
#ifndef FIRN_INTERRUPT_H
#define FIRN_INTERRUPT_H

#include <lua.h>
#include <stdbool.h>

/* Safe to call from a signal handler. */
void interrupt_set(bool pending);
bool interrupt_pending(void);

/* Raises "interrupted" if Ctrl-C is pending. */
void interrupt_check(lua_State *L);

#endif
