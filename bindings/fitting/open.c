#include "core.h"

void open_fitting(lua_State *L) {
    (void)L;
}
