#include "core.h"

void open_studies(lua_State *L) {
    (void)L;
}
