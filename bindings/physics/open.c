#include "core.h"

void open_physics(lua_State *L) {
    (void)L;
}
