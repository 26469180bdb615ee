#include "interrupt.h"

#include <signal.h>

#include "core.h"
#include "errors.h"

static volatile sig_atomic_t interrupted;

void interrupt_set(bool pending) {
    interrupted = pending;
}

bool interrupt_pending(void) {
    return interrupted != 0;
}

void interrupt_check(lua_State *L) {
    if (interrupt_pending())
        raise_error(L, "interrupted");
}

static int is_interrupted(lua_State *L) {
    lua_pushboolean(L, interrupt_pending());
    return 1;
}

void open_interrupt(lua_State *L) {
    lua_pushcfunction(L, is_interrupted);
    lua_setfield(L, -2, "interrupted");
}
