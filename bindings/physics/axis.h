#ifndef FIRN_AXIS_H
#define FIRN_AXIS_H

#include <lauxlib.h>

extern const luaL_Reg AXIS_FUNCTIONS[];

#endif
